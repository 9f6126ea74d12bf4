#include "denselp/solve.hpp"

#include <array>
#include <thread>

#include "bench/families.hpp"
#include "support/catch.hpp"

namespace denselp {
namespace {

Model textbook_model() {
  Model model(0, 3);
  model.sense = Sense::kMaximize;
  model.cost = {3, 1, 3};
  model.add_row(std::array{2.0, 1.0, 1.0}, -kInfinity, 2);
  model.add_row(std::array{1.0, 2.0, 3.0}, -kInfinity, 5);
  model.add_row(std::array{2.0, 2.0, 1.0}, -kInfinity, 6);
  return model;
}

bool all_near(const std::vector<double>& found, const std::vector<double>& wanted) {
  return std::equal(found.begin(), found.end(), wanted.begin(), wanted.end(),
                    [](double a, double b) { return near(a, b, 1e-14); });
}

TEST_CASE("A result holds the whole answer") {
  using enum BasisStatus;
  const Result result = solve(textbook_model());
  REQUIRE(near(result.objective, 5.4, 1e-15));
  REQUIRE(all_near(result.values, {0.2, 0, 1.6}));
  REQUIRE(all_near(result.activities, {2, 5, 2}));
  REQUIRE(all_near(result.duals, {1.2, 0.6, 0}));
  REQUIRE(all_near(result.reduced_costs, {0, -1.4, 0}));
  REQUIRE(result.basis == Basis{{kBasic, kAtLower, kBasic}, {kAtUpper, kAtUpper, kBasic}});
}

TEST_CASE("The check refuses each kind of wrong answer") {
  Model model = textbook_model();
  Result result = solve(model);
  std::string reason;
  SECTION("infeasible point") { result.values[0] += 1e-5, reason = "primal residual"; }
  SECTION("wrong dual") { result.duals[2] = 1e-5, reason = "dual residual"; }
  SECTION("feasible, but not optimal") { result.values = {0, 0, 0}, reason = "dual residual"; }
  SECTION("NaN") { result.values[1] = NAN, reason = "primal residual"; }
  SECTION("wrong objective") { result.objective = 6, reason = "objective"; }
  SECTION("false Farkas ray") {
    result.status = Status::kInfeasible, result.ray = {-1, 0, 0}, reason = "no contradiction";
  }
  SECTION("Farkas ray on a missing bound") {
    result.status = Status::kInfeasible, result.ray = {1, 0, 0}, reason = "lacks";
  }
  SECTION("blocked ray") { result.status = Status::kUnbounded, result.ray = {1, 0, 0}, reason = "runs into a bound"; }
  SECTION("idle ray") { result.status = Status::kUnbounded, result.ray = {0, 0, 0}, reason = "does not improve"; }
  const Verdict verdict = check(model, result);
  REQUIRE_FALSE(verdict.passed);
  REQUIRE_THAT(verdict.reason, says(reason));
}

TEST_CASE("A conflict names its rows and bounds") {
  Model model = textbook_model();
  model.column_lower[0] = 2;
  std::vector<int> variables;
  for (const ConflictMember& member : find_conflict(model, solve(model).ray)) variables.push_back(member.variable);
  REQUIRE(variables == std::vector{3, 0, 1, 2});
}

TEST_CASE("A malformed model names the place") {
  Model model = textbook_model();
  std::string place;
  SECTION("matrix") { model.at(1, 2) = NAN, place = "matrix[1][2]"; }
  SECTION("cost") { model.cost[1] = kInfinity, place = "cost[1]"; }
  SECTION("bound") { model.row_upper[2] = NAN, place = "row_upper[2]"; }
  SECTION("size") { model.column_upper.pop_back(), place = "column_upper has 2 entries"; }
  REQUIRE_THROWS_WITH(solve(model), says(place));
}

TEST_CASE("Several threads may solve at once") {
  const Model model = bench::make_problem("equality", 60, 120, 1);
  std::array<Result, 4> results;
  {
    std::array<std::jthread, 4> threads;
    for (std::size_t k = 0; k < threads.size(); ++k) threads[k] = std::jthread([&, k] { results[k] = solve(model); });
  }
  for (const Result& result : results) REQUIRE(result.values == solve(model).values);
}

}  // namespace
}  // namespace denselp
