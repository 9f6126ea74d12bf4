// Uses the public C++ names that release 0.3.0 added.
#include <array>
#include <denselp/batch.hpp>
#include <denselp/io.hpp>
#include <denselp/solver.hpp>

using namespace denselp;

static_assert(static_cast<int>(Start::kSifting) == 3 && static_cast<int>(TableauForm::kFactored) == 2);

int main() {
  SparseModel sparse = {Model(0, 2), {Storage::kByRows, {0, 2}, {0, 1}, {2, 2}}};
  sparse.model.cost = {-1, -2};
  sparse.model.column_upper[1] = 3;
  sparse.model.row_lower = {-kInfinity};
  sparse.model.row_upper = {9};
  write_sparse_model("written.mps", sparse, FileFormat::kMps);

  Options options;
  options.tableau = TableauForm::kFactored;
  Solver solver = Solver::from_sparse(read_sparse_model("written.mps"), options);
  const Result result = solver.solve();
  if (result.objective != -7.5 || to_string(result.solved.tableau) != "factored" || !solver.sparse_matrix()) return 1;

  const std::array<float, 2> sides = {9, 4};
  BatchView batch = {.count = 2, .rows = 1, .columns = 2};
  batch.sparse_matrix = sparse.matrix;
  batch.cost = {sparse.model.cost.data()};
  batch.column_lower = {sparse.model.column_lower.data()};
  batch.column_upper = {sparse.model.column_upper.data()};
  batch.row_lower = {sparse.model.row_lower.data()};
  batch.row_upper = {.problem_stride = 1, .singles = sides.data()};
  BatchResult results(2, 1, 2);
  solve_batch(batch, results.output());
  return results.objective == std::vector{-7.5, -4.0} ? 0 : 2;
}
