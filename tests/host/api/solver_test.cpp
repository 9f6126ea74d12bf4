#include "denselp/solver.hpp"

#include <numeric>

#include "bench/families.hpp"
#include "support/catch.hpp"

namespace denselp::test {
namespace {

TEST_CASE("A large re-solve agrees with a cold solve") {
  Solver solver(bench::make_problem("gauss", 320, 320, 1));
  for (int step = 0; step < 10; ++step) {
    const Result warm = solver.solve();
    REQUIRE(near(warm.objective, solve(solver.model()).objective));
    solver.add_row(warm.values, -kInfinity,
                   0.9 * std::inner_product(warm.values.begin(), warm.values.end(), warm.values.begin(), 0.0));
  }
}

TEST_CASE("A change that leaves the optimum alone takes no iterations") {
  Solver solver(bench::make_problem("gauss", 30, 40, 1));
  solver.solve();
  SECTION("row") { solver.add_row(std::vector(40, 1.0), 1, kInfinity); }
  SECTION("column") { solver.add_column(std::vector(30, 1.0), -1); }
  SECTION("bound") { solver.set_column_bounds(0, 0, 1000); }
  REQUIRE(solver.solve().iterations == 0);
}

TEST_CASE("A singular or mismatched basis is repaired") {
  using enum BasisStatus;
  Model model(0, 2);
  model.cost = {-1, -2};
  model.add_row(std::vector{1.0, 1.0}, -kInfinity, 4);
  model.add_row(std::vector{2.0, 2.0}, -kInfinity, 10);
  for (const auto& [basis, warning] : {std::pair(Basis{{kBasic, kBasic}, {kAtUpper, kAtUpper}}, "singular"),
                                       {Basis{{kBasic}, {}}, "does not match"}}) {
    Solver solver(model);
    solver.set_basis(basis);
    const Result result = solver.solve();
    REQUIRE(result.objective == -8);
    REQUIRE_THAT(result.warnings.at(0), says(warning));
  }
}

}  // namespace
}  // namespace denselp::test
