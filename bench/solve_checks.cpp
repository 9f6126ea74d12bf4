// The self-test of whole solves and batches.
#include <fmt/core.h>

#include "bench/families.hpp"
#include "bench/selftest.hpp"
#include "denselp/solver.hpp"
#include "simplex/session.hpp"

namespace denselp::bench {
namespace {

constexpr double kAgreement = 1e-7;

double against_reference(const ModelView& model, Status status, double objective) {
  const Options options;
  Context limits(options);
  const Result wanted =
      Session(Problem(model, 0, *cpu::supported_kernels().back()), limits, Backend::kCpu).solve(limits);
  if (status != wanted.status || !is_answer(status)) return kInfinity;
  return status == Status::kOptimal ? largest_difference({&objective, 1}, {&wanted.objective, 1}) : 0;
}

double solve_difference(const Model& model, const Options& options) {
  const Result result = solve(model, options);
  return against_reference(model, result.status, result.objective);
}

double certificates(const Options& options) {
  Model model = make_problem("equality", 10, 20, 1);
  model.add_row(std::vector(20, 1.0), -kInfinity, -1);
  const double infeasible = solve_difference(model, options);
  model = make_problem("game", 10, 20, 1);
  model.add_column(std::vector(10, -1.0), 1);
  return std::max(infeasible, solve_difference(model, options));
}

double warm_starts(const Options& options) {
  Solver solver(make_problem("gauss", 30, 40, 1), options);
  const Result first = solver.solve();
  solver.set_basis(first.basis);
  if (solver.solve().iterations != 0) return kInfinity;
  solver.add_row(solver.model().cost, -kInfinity, first.objective - 1);
  solver.add_column(std::vector(31, 0.5), 2);
  const Result result = solver.solve();
  return against_reference(solver.model(), result.status, result.objective);
}

/// Doubles the size for as long as that is quick, so that a fast device sees a large problem.
double growing_solves(const Options& options) {
  constexpr double kQuick = 1;
  double largest = 0;
  const Stopwatch clock;
  for (int size = 100; size <= 1600 && clock.seconds() < kQuick; size *= 2)
    largest = std::max(largest, solve_difference(make_problem("gauss", size, size, 1), options));
  return largest;
}

double batch_difference(const BatchView& batch, const Options& options) {
  BatchResult result(batch.count, batch.rows, batch.columns);
  // A problem that was handed back would hide a broken kernel behind the CPU's answer.
  if (solve_batch(batch, result.output(), {options, {options.device}, 0, {}}).solved_again > 0) return kInfinity;
  double largest = 0;
  for (std::int64_t k = 0; k < batch.count; ++k)
    largest = std::max(largest, against_reference(member_of(batch, k), result.status[k], result.objective[k]));
  return largest;
}

}  // namespace

std::vector<SelfCheck> solve_checks(const Options& options) {
  std::vector<SelfCheck> checks;
  using Shape = std::tuple<const char*, int, int>;
  for (const Shape& shape : {Shape{"game", 40, 40}, {"equality", 20, 40}, {"minimax", 600, 8}, {"quantile", 8, 600}}) {
    for (const Method method : {Method::kPrimal, Method::kDual}) {
      const char* const family = std::get<0>(shape);
      const int rows = std::get<1>(shape);
      const int columns = std::get<2>(shape);
      Options chosen = options;
      chosen.method = method;
      checks.push_back(
          {fmt::format("solve {} {} x {}, {}", family, rows, columns, method == Method::kDual ? "dual" : "primal"),
           kAgreement, [=] { return solve_difference(make_problem(family, rows, columns, 1), chosen); }});
    }
  }
  checks.push_back({"infeasible and unbounded models", kAgreement, [=] { return certificates(options); }});
  checks.push_back({"rebuild and warm starts", kAgreement, [=] { return warm_starts(options); }});
  checks.push_back({"solve gauss, from 100 x 100 up", kAgreement, [=] { return growing_solves(options); }});
  // On a GPU: columns in registers for each size of team, a tableau in shared and in global memory, the shared Phase I,
  // the dual simplex with flips, and sifting along each side.
  for (const Shape& shape : {Shape{"gauss", 7, 5},
                             {"gauss", 13, 15},
                             {"gauss", 29, 19},
                             {"gauss", 60, 45},
                             {"gauss", 70, 101},
                             {"equality", 6, 12},
                             {"game", 24, 1300},
                             {"support", 30, 5},
                             {"quantile", 3, 301},
                             {"game", 5, 1701},
                             {"gauss", 1701, 3}}) {
    checks.push_back({fmt::format("batch of {} {} x {}", std::get<0>(shape), std::get<1>(shape), std::get<2>(shape)),
                      kAgreement, [=] {
                        const auto [family, rows, columns] = shape;
                        return batch_difference(
                            FamilyBatch(family, rows * columns < 1000 ? 40 : 3, rows, columns).view(), options);
                      }});
  }
  checks.push_back({"batch from a shared optimum", kAgreement, [=] {
                      const FamilyBatch problems("game", 20, 12, 12);
                      BatchView batch = problems.view();
                      batch.row_upper = {batch.matrix.data, batch.matrix.problem_stride};
                      batch.matrix.problem_stride = batch.cost.problem_stride = 0;
                      return batch_difference(batch, options);
                    }});
  return checks;
}

}  // namespace denselp::bench
