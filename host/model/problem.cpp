#include "model/problem.hpp"

#include "model/sparse_matrix.hpp"
#include "stages.hpp"

namespace denselp {

Problem::Problem(const ModelView& dense, int threads, const cpu::Kernels& simd) : model(dense) {
  const InStage stage(Stage::kValidation);
  validate(dense);
  matrix =
      std::make_shared<cpu::Matrix>(cpu::DenseMatrix{model.matrix.data(), rows(), columns()}, threads, nullptr, simd);
  if (!matrix->is_finite()) require_finite_matrix(model);
}

Problem::Problem(const SparseModelView& sparse, int threads) : model(sparse.model) {
  std::shared_ptr<const cpu::Matrix> entries;
  if (validate(sparse)) {
    entries = std::make_shared<cpu::Matrix>(rows(), columns(), sparse.matrix, threads);
  } else {
    SparseMatrix summed = summed_without_zeros(sparse);
    validate(SparseModelView{model, summed});  // A sum may have overflowed.
    entries = cpu::Matrix::of(rows(), columns(), std::move(summed), threads);
  }
  matrix = suits_dense_storage(entries->nonzeros(), entries->entries()) ? entries->dense() : entries;
}

Problem Problem::made_of(Model vectors, std::shared_ptr<const Matrix> entries) {
  const auto owned = std::make_shared<const Model>(std::move(vectors));
  Problem problem(*owned, std::move(entries));
  problem.vectors_ = owned;
  return problem;
}

}  // namespace denselp
