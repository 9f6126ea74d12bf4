// Uses the public C++ names that release 0.2.0 added.
#include <array>
#include <cstdlib>
#include <denselp/batch.hpp>
#include <denselp/error.hpp>
#include <denselp/io.hpp>
#include <denselp/solve.hpp>
#include <denselp/solver.hpp>
#include <denselp/sparse.hpp>
#include <iostream>
#include <type_traits>

using namespace denselp;

static_assert(std::is_base_of_v<ResourceError, OutOfMemory>);
static_assert(static_cast<int>(Start::kFirstOrder) == 2 && static_cast<int>(Status::kNodeLimit) == 8);

void require(bool holds, const char* what) {
  if (holds) return;
  std::cerr << what << '\n';
  std::exit(1);
}

int main() {
  SparseModel sparse = {Model(0, 2), {Storage::kByRows, {0, 2}, {0, 1}, {2, 2}}};
  sparse.model.cost = {-1, -2};
  sparse.model.column_upper = {kInfinity, 3};
  sparse.model.row_lower = {-kInfinity};
  sparse.model.row_upper = {9};
  Options options;
  options.exact = options.decimal_data = true;
  options.presolve = Presolve::kOff;
  options.start = Start::kFirstOrder;
  const Result proved = solve_sparse(sparse, options);
  require(proved.exact.objective == "-15/2" && to_string(proved.confirmation) == "exact", "the exact optimum");
  require(check_sparse(sparse, proved).passed && proved.solved.rows == 1 && !proved.solved.dualised, "the check");

  Model model = to_dense(sparse);
  write_model("written.lp", model, FileFormat::kLp);
  require(read_sparse_model("written.lp").matrix.values.size() == 2, "the sparse reader");
  Solver solver(model);
  require(!solver.basis() && solver.solve().first_order_steps == 0 && solver.basis(), "the solver's basis");

  const std::array<double, 2> own = {1, 4};
  const std::array<Varying, 1> varying = {Varying{0, {own.data(), 1}}};
  BatchView batch;
  batch.count = batch.columns = 2;
  batch.rows = 1;
  batch.matrix = {model.matrix.data(), 0, 1, 2};
  batch.cost = {model.cost.data()};
  batch.column_lower = {model.column_lower.data()};
  batch.column_upper = {model.column_upper.data()};
  batch.row_lower = {model.row_lower.data()};
  batch.row_upper = {model.row_upper.data()};
  batch.varying_columns = varying;
  BatchResult results(2, 1, 2);
  std::array<Confirmation, 2> confirmations = {Confirmation::kSuspect, Confirmation::kExtended};
  BatchOutput output = results.output();
  output.confirmations = confirmations.data();
  solve_batch(batch, output);
  require(results.objective[0] == -9 && results.objective[1] == -6.75 && confirmations[1] < Confirmation::kExtended,
          "a varying column");

  model.integer = {1, 1};
  Options searching;
  searching.gap = 0;
  searching.node_limit = 100;
  searching.node_memory = 1e6;
  const Result whole = solve(model, searching);
  require(whole.objective == -7 && whole.search && whole.search->has_solution && whole.search->gap == 0,
          "the integer optimum");

  sparse.model.row_upper = {-1};
  const Result infeasible = solve_sparse(sparse);
  bool irreducible = false;
  require(find_sparse_conflict(sparse, infeasible.ray).size() == 3, "the conflict");
  require(find_irreducible_conflict(to_dense(sparse), infeasible.ray, {}, &irreducible).size() == 3 && irreducible,
          "the irreducible conflict");
}
