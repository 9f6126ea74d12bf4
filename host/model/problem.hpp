#pragma once

#include <memory>
#include <optional>

#include "buffer.hpp"
#include "cpu/matrix.hpp"
#include "model/validate.hpp"

namespace denselp {

/// A validated model, dense or sparse, as the stages of a solve see it. A copy shares the arrays.
class Problem {
 public:
  // These two borrow the caller's arrays.
  Problem(const ModelView& dense, int threads, const cpu::Kernels& simd = cpu::kernels());
  Problem(const SparseModelView& sparse, int threads);

  /// Borrows the costs and the bounds, which are valid.
  Problem(const ModelView& vectors, std::shared_ptr<const Matrix> entries)
      : model(vectors), matrix(std::move(entries)) {}
  /// Takes over a model that a stage has made.
  static Problem made_of(Model vectors, std::shared_ptr<const Matrix> entries);

  int rows() const { return model.rows(); }
  int columns() const { return model.columns(); }

  ModelView model;  ///< For the costs and the bounds.
  std::shared_ptr<const Matrix> matrix;

 private:
  std::shared_ptr<const Model> vectors_;
};

/// Whether a matrix with this many nonzeros takes less memory and time in dense storage.
inline bool suits_dense_storage(std::int64_t nonzeros, std::int64_t entries) { return 3 * nonzeros >= entries; }

}  // namespace denselp
