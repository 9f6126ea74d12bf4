#pragma once

#include "first_order_engine.hpp"
#include "model/problem.hpp"

namespace denselp::first_order {

/// Dominant directions of a matrix: A = R + P Q', with P and Q stored one column after another.
struct Directions {
  int rank = 0;
  std::vector<double> left;
  std::vector<double> right;
};

/// A dense problem as the first-order steps see it: in low precision, with rows of unit length and columns of equal
/// length. Each direction is taken out of the matrix by a free column z and the row q'x - z = 0, which come last.
class PackedProblem {
 public:
  /// `earlier` is the same problem without directions, if there are any. It gives up its matrix.
  explicit PackedProblem(const Problem& problem, const Directions& directions = {}, PackedProblem* earlier = nullptr);

  int rows() const { return static_cast<int>(row_scale.size()); }
  int columns() const { return static_cast<int>(column_scale.size()); }
  FirstOrderEngine& engine() { return *engine_; }

  rules::FirstOrderView view = {};
  /// The packed entry is row_scale[i] * entry * column_scale[j].
  std::vector<double> row_scale;
  std::vector<double> column_scale;

 private:
  void load_vectors(const ModelView& model, const Directions& directions);

  Buffer vectors_;
  std::unique_ptr<FirstOrderEngine> engine_;
};

}  // namespace denselp::first_order
