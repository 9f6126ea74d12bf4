#include "model/problem.hpp"

#include <fmt/core.h>

#include "model/memory.hpp"
#include "model/sparse_matrix.hpp"

namespace denselp {

Problem::Problem(const ModelView& dense, int threads, const cpu::Kernels& simd)
    : model((validate(dense), dense)), matrix(model, threads, simd) {
  if (!matrix.is_finite()) require_finite_matrix(model);
}

Problem::Problem(const SparseModelView& sparse, int threads) : Problem(from_sparse(sparse, threads)) {}

Problem Problem::from_sparse(const SparseModelView& sparse, int threads) {
  const ModelView& model = sparse.model;
  const bool canonical = validate(sparse);
  const std::size_t entries = model.row_lower.size() * model.cost.size();
  if (suits_dense_storage(sparse.matrix.starts.back(), static_cast<std::int64_t>(entries))) {
    const auto dense = std::make_shared<Buffer>(allocate_matrix(model.rows(), model.columns(), "matrix"));
    scatter(sparse, dense->as<double>());
    ModelView filled = model;
    filled.matrix = {dense->as<double>(), entries};
    Problem problem(filled, threads);
    problem.storage_ = dense;
    return problem;
  }
  if (canonical) return {model, cpu::Matrix(sparse, threads), nullptr};
  const auto summed = std::make_shared<SparseMatrix>(summed_without_zeros(sparse));
  validate(SparseModelView{model, *summed});  // A sum may have overflowed.
  return {model, cpu::Matrix(SparseModelView{model, *summed}, threads), summed};
}

Problem Problem::made_of(Model vectors, Buffer dense, std::optional<SparseMatrix> sparse, int threads) {
  struct Parts {
    Model vectors;
    Buffer dense;
    std::optional<SparseMatrix> sparse;
  };
  const auto parts = std::make_shared<Parts>(Parts{std::move(vectors), std::move(dense), std::move(sparse)});
  ModelView model = parts->vectors;
  if (parts->sparse) return {model, cpu::Matrix(SparseModelView{model, *parts->sparse}, threads), parts};
  model.matrix = {parts->dense.as<double>(), model.row_lower.size() * model.cost.size()};
  return {model, cpu::Matrix(model, threads), parts};
}

Buffer allocate_matrix(int rows, int columns, std::string_view purpose) {
  const std::size_t bytes = sizeof(double) * rows * columns;
  require_host_memory(static_cast<double>(bytes), fmt::format("the {} x {} {}", rows, columns, purpose));
  return Buffer(bytes);
}

}  // namespace denselp
