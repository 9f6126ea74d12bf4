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

  /// Takes over a model that a stage has made. Its matrix is `sparse` if that is given, and `dense` otherwise.
  static Problem made_of(Model vectors, Buffer dense, std::optional<SparseMatrix> sparse, int threads);

  int rows() const { return model.rows(); }
  int columns() const { return model.columns(); }

  ModelView model;  ///< For the costs and the bounds. The entries are in `matrix`.
  cpu::Matrix matrix;

 private:
  Problem(const ModelView& vectors, cpu::Matrix entries, std::shared_ptr<const void> storage)
      : model(vectors), matrix(std::move(entries)), storage_(std::move(storage)) {}
  static Problem from_sparse(const SparseModelView& sparse, int threads);

  std::shared_ptr<const void> storage_;
};

/// Whether a matrix with this many nonzeros takes less memory and time in dense storage.
inline bool suits_dense_storage(std::int64_t nonzeros, std::int64_t entries) { return 3 * nonzeros >= entries; }

/// Zeros for a dense matrix. Throws a ResourceError that names `purpose` if they cannot fit.
Buffer allocate_matrix(int rows, int columns, std::string_view purpose);

}  // namespace denselp
