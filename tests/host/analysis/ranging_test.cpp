#include <array>

#include "bench/families.hpp"
#include "denselp/solver.hpp"
#include "emulator.hpp"
#include "model/validate.hpp"
#include "support/catch.hpp"
#include "support/random_lp.hpp"

namespace denselp::test {
namespace {

/// Whether `basis` is still optimal for a changed model.
bool stays_optimal(const Model& model, const Basis& basis) {
  Options options;
  options.method = Method::kPrimal;
  Solver solver(model, options);
  solver.set_basis(basis);
  const Result result = solver.solve();
  return result.status == Status::kOptimal && result.iterations == 0;
}

/// Moves one number to just inside and just outside each end of its range. Inside, the objective must follow `rate`.
template <class Move>
void confirm(const Model& model, const Result& optimum, Range range, double now, double rate, Move move) {
  REQUIRE(range.low <= now);
  REQUIRE(range.high >= now);
  for (const double outward : {-1.0, 1.0}) {
    const double end = outward < 0 ? range.low : range.high;
    const double inside = std::isinf(end) ? now + 1000 * outward : now + 0.999 * (end - now);
    Model changed = model;
    move(changed, inside);
    CAPTURE(now, end);
    REQUIRE(stays_optimal(changed, optimum.basis));
    REQUIRE(near(solve(changed).objective, optimum.objective + rate * (inside - now), 1e-7));
    if (std::isinf(end)) continue;
    move(changed, end + outward * 1e-3 * std::max(1.0, std::abs(end)));
    REQUIRE_FALSE(stays_optimal(changed, optimum.basis));
  }
}

/// Returns whether the model has an optimum to range.
bool confirm_ranges(const Model& model, Backend backend) {
  Options options;
  options.backend = backend;
  Solver solver(model, options);
  const Result optimum = solver.solve();
  REQUIRE(is_answer(optimum.status));
  REQUIRE(optimum.backend == backend);
  if (optimum.status != Status::kOptimal) return false;
  const Ranging ranging = solver.ranging();
  for (int j = 0; j < model.columns(); ++j) {
    CAPTURE(j);
    confirm(model, optimum, ranging.cost[j], model.cost[j], optimum.values[j],
            [&](Model& changed, double cost) { changed.cost[j] = cost; });
  }
  for (int i = 0; i < model.rows(); ++i) {
    CAPTURE(i);
    const double lower = model.row_lower[i];
    const double upper = model.row_upper[i];
    if (std::isinf(lower) && std::isinf(upper)) continue;
    const bool at_upper = upper - optimum.activities[i] <= optimum.activities[i] - lower;
    if (lower < upper && near(upper - optimum.activities[i], optimum.activities[i] - lower) &&
        upper - lower < kInfinity)
      continue;  // Rounding decides which bound is the nearer.
    confirm(model, optimum, ranging.bound[i], at_upper ? upper : lower, optimum.duals[i],
            [&](Model& changed, double bound) {
              if (at_upper || lower == upper) changed.row_upper[i] = bound;
              if (!at_upper || lower == upper) changed.row_lower[i] = bound;
            });
  }
  return true;
}

/// The optimum is unique if no column can move while the objective stays where it is.
bool is_unique(Model model, const Result& optimum) {
  model.add_row(model.cost, optimum.objective - model.offset, optimum.objective - model.offset);
  for (int j = 0; j < model.columns(); ++j) {
    for (const double sign : {-1, 1}) {
      std::fill(model.cost.begin(), model.cost.end(), 0);
      model.cost[j] = sign;
      const Result result = solve(model);
      if (result.status == Status::kUnbounded || !near(result.values[j], optimum.values[j], 1e-5)) return false;
    }
  }
  return true;
}

Ranging ranging_of(const Model& model) {
  Solver solver(model);
  solver.solve();
  return solver.ranging();
}

TEST_CASE("Each range holds just inside its ends, and fails just outside") {
  for (int seed = 0; seed < 700; ++seed) {
    CAPTURE(seed);
    if (seed % 7 != 3) confirm_ranges(random_lp(seed, 8).model, Backend::kCpu);  // A fixed step suits no wild scale.
  }
  for (const char* family : {"gauss", "equality", "quantile"})
    confirm_ranges(bench::make_problem(family, 12, 30, 1), Backend::kCpu);
  Model tall = bench::make_problem("minimax", 40, 5, 1);
  for (int i = 0; i < tall.rows(); ++i) tall.at(i, 2) *= 300;
  confirm_ranges(tall, Backend::kCpu);
}

TEST_CASE("The GPU's tableau gives the same ranges", "[gpu]") {
  emulator::reset();
  for (const int seed : {0, 1, 2, 7, 14}) REQUIRE(confirm_ranges(random_lp(seed, 8).model, Backend::kCuda));
}

TEST_CASE("Other optima are found exactly when they exist") {
  std::array<int, 4> seen = {};
  for (int seed = 0; seed < 1400; ++seed) {
    const RandomLp problem = random_lp(seed, 7);
    if (problem.answer.status != Status::kOptimal || seed % 7 == 3) continue;
    CAPTURE(seed);
    Solver solver(problem.model);
    Result result = solver.solve();
    const Ranging ranging = solver.ranging();
    ++seen[static_cast<int>(ranging.other_optima)];
    REQUIRE((ranging.other_optima == OtherOptima::kNone) == is_unique(problem.model, result));
    const std::vector<double> first = result.values;
    if (ranging.other_optima == OtherOptima::kVertex) result.values = ranging.other_optimum;
    for (std::size_t j = 0; j < ranging.optimal_ray.size(); ++j) result.values[j] += 100 * ranging.optimal_ray[j];
    REQUIRE((result.values == first) == (ranging.other_optima == OtherOptima::kNone));
    REQUIRE(check(problem.model, result).reason == "");
  }
  REQUIRE(std::min({seen[0], seen[1], seen[2]}) > 20);
  REQUIRE(seen[3] == 0);
}

TEST_CASE("Redundant equalities are as many as the rank lacks") {
  Model model(0, 4);
  model.cost = {1, 2, 3, 4};
  model.add_row(std::array{1.0, -1.0, 0.0, 0.0}, 0, 0);  // Degenerate at the origin, but independent.
  model.add_row(std::array{0.0, 1.0, -1.0, 0.0}, 0, 0);
  model.add_row(std::array{0.0, 0.0, 1.0, 1.0}, 0, kInfinity);
  REQUIRE(ranging_of(model).redundant_equalities.empty());
  model.add_row(std::array{2.0, 1.0, -3.0, 0.0}, 0, 0);
  REQUIRE(ranging_of(model).redundant_equalities == std::vector{3});
  REQUIRE(ranging_of(model).degenerate);
  model.row_lower[2] = 1;
  model.add_row(std::array{0.0, 0.0, 0.0, 0.0}, 0, 0);
  REQUIRE(ranging_of(model).redundant_equalities.size() == 2);
}

TEST_CASE("Ranging refuses a stale optimum") {
  Solver solver(bench::make_problem("gauss", 3, 3, 1));
  REQUIRE_THROWS_AS(solver.ranging(), InputError);
  solver.solve();
  REQUIRE_FALSE(solver.ranging().degenerate);
  solver.set_cost(0, 1);
  REQUIRE_THROWS_WITH(solver.ranging(), says("no change since"));
}

}  // namespace
}  // namespace denselp::test
