// Uses every public C++ name of release 0.1.0, and fills its structs by position as well as by name.
#include <array>
#include <cmath>
#include <cstdio>
#include <denselp/batch.hpp>
#include <denselp/io.hpp>
#include <denselp/solver.hpp>
#include <denselp/transform.hpp>

using namespace denselp;

namespace {

int failures = 0;

void expect(bool holds, const char* what) {
  if (!holds) std::printf("failed: %s\n", what);
  failures += holds ? 0 : 1;
}

bool near(double found, double wanted) { return std::abs(found - wanted) < 1e-9; }

void solve_and_check(const Model& model) {
  const ModelView view = {
      Sense::kMaximize, 0, model.matrix, model.cost, model.column_lower, model.column_upper, model.row_lower,
      model.row_upper};
  int steps = 0;
  const Options options = {Backend::kCpu,
                           Method::kPrimal,
                           Pricing::kDantzig,
                           1,
                           0,
                           2e6,
                           1e-7,
                           kInfinity,
                           100,
                           true,
                           [] { return false; },
                           [](const Progress&) {},
                           0.1,
                           [&](const TraceStep&) { ++steps; }};
  auto* const solve_pointer = &solve;
  const Result result = solve_pointer(view, options);
  expect(is_answer(result.status) && to_string(result.status) == "optimal" && near(result.objective, 7), "solve");
  expect(steps > 0 && result.backend == Backend::kCpu && result.warnings.empty(), "options");
  expect(result.basis == Basis{{BasisStatus::kBasic, BasisStatus::kAtUpper}, {BasisStatus::kAtUpper}}, "basis");
  expect(near(result.duals[0], 1) && near(result.reduced_costs[1], 1) && near(result.activities[0], 4), "duals");
  const auto [passed, residuals, reason] = check(view, result, 1e-7);
  expect(passed && residuals.gap < 1e-9 && reason.empty(), "check");
  expect(near(solve(dual_of(model)).objective, 7) && near(solve(standard_form(model)).objective, -7), "transforms");
}

void solve_again(const Model& model) {
  Solver solver(model, {.method = Method::kDual});
  solver.set_basis(solver.solve().basis);
  expect(solver.solve().iterations == 0, "set_basis");
  const Ranging ranging = solver.ranging();
  expect(near(ranging.cost[0].high, 2) && to_string(ranging.other_optima) == "none", "ranging");
  expect(solver.basic_variables() == std::vector{0} && solver.nonbasic_variables().size() == 2, "variables");
  expect(solver.tableau_row(0).size() == 2 && solver.tableau_column(0).size() == 1, "tableau");
  expect(near(solver.basis_inverse_row(0)[0], solver.basis_inverse_column(0)[0]), "inverse");
  solver.set_cost(0, 3);
  solver.set_column_bounds(0, 0, 2);
  solver.add_column(std::array{1.0}, 0.5, 0, 1, "z");
  expect(near(solver.solve().objective, 10), "changes");
  solver.set_row_bounds(solver.add_row(std::array{1.0, 1.0, 1.0}, 0, 1, "cap"), 5, 6);
  const Result result = solver.solve();
  expect(result.status == Status::kInfeasible && find_conflict(solver.model(), result.ray).size() == 2, "conflict");
}

void solve_batches(const Model& model) {
  const std::array costs = {1.0, 2.0, 3.0, 2.0};
  const BatchView batch = {2,
                           1,
                           2,
                           Sense::kMaximize,
                           {model.matrix.data(), 0, 1, 2},
                           {costs.data(), 2},
                           {model.column_lower.data()},
                           {model.column_upper.data()},
                           {model.row_lower.data()},
                           {model.row_upper.data()}};
  BatchResult result(2, 1, 2);
  const BatchSummary summary = solve_batch(batch, result.output(), BatchOptions{{}, {}, 0, [](std::int64_t) {}});
  expect(summary.solved_again == 0 && near(result.objective[0], 7) && near(result.objective[1], 12), "batch");
  expect(near(solve_batch(std::vector<ModelView>{model})[0].objective, 7), "mixed batch");
}

void use_files(const Model& model) {
  std::vector<std::string> warnings;
  write_model("written.mps", model, FileFormat::kMps, &warnings);
  const Model read = read_model("written.mps", ReadOptions{false, 1000, 100}, &warnings);
  write_basis("written.bas", read, solve(read).basis);
  expect(read.matrix == model.matrix && read_basis("written.bas", read) == solve(read).basis, "files");
  try {
    read_model("absent.mps");
    expect(false, "InputError");
  } catch (const InputError&) {
  }
}

}  // namespace

int main() {
  Model model(0, 2);
  model.sense = Sense::kMaximize;
  model.cost = {1, 2};
  model.column_upper[1] = 3;
  model.add_row(std::array{1.0, 1.0}, -kInfinity, 4, "total");
  expect(model.at(0, 1) == 1 && model.row_name(0) == "total" && model.column_name(1) == "x2", "model");
  solve_and_check(model);
  solve_again(model);
  solve_batches(model);
  use_files(model);
  return failures;
}
