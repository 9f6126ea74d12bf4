#pragma once

#include <functional>

#include "presolve/curve.hpp"
#include "presolve/skew_matrix.hpp"

namespace denselp::presolve {

/// A basic solution by variable, or a ray. A variable that is not in the model at this stage has zeros.
struct Solution {
  std::vector<Point> points;
  bool is_ray = false;

  std::vector<double> values() const;
};

/// A model as variables with curves (see curve.hpp), and the way back from it to the original.
class CurveModel {
 public:
  explicit CurveModel(const Problem& problem);

  int count() const { return static_cast<int>(curves.size()); }
  bool is_row(int variable) const { return variable >= original_.columns(); }
  int remaining() const { return remaining_; }
  void remove(int variable) {
    is_present[variable] = 0;
    --remaining_;
  }
  void restore(int variable) {
    is_present[variable] = 1;
    ++remaining_;
  }
  /// Moves the activities that these constant values give into `shifts`.
  void absorb_values(std::span<const double> values);

  /// Runs every undo, the latest first.
  void undo(Solution& solution) const;
  /// The original model's values, duals and basis, from a solution that has been through undo().
  Result result_of(const Solution& solution) const;
  /// Likewise its ray: an improving one in the columns' values, or a Farkas ray in the rows'.
  std::vector<double> ray_of(const Solution& ray, Status status) const;

  CurveStore store;
  std::vector<Curve> curves;
  std::vector<double> shifts;  ///< A variable's activity is its entry of M times the values, plus this.
  std::vector<char> is_present;
  std::shared_ptr<const SkewMatrix> matrix;  ///< It may still hold the vectors of variables that are gone.
  std::vector<std::function<void(Solution&)>> undos;

 private:
  ModelView original_;
  std::vector<Curve> original_curves_;
  int remaining_;
};

}  // namespace denselp::presolve
