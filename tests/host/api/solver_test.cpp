#include "denselp/solver.hpp"

#include <numeric>
#include <random>

#include "bench/families.hpp"
#include "emulator.hpp"
#include "support/catch.hpp"
#include "support/random_lp.hpp"

namespace denselp::test {
namespace {

void change_at_random(Solver& solver, std::mt19937& random) {
  const auto draw = [&](int lowest, int highest) {
    return std::uniform_int_distribution<int>(lowest, highest)(random);
  };
  const int m = solver.model().rows();
  const int n = solver.model().columns();
  const int kind = draw(0, 4);
  const double lower = draw(0, 2) == 0 ? -kInfinity : draw(-30, 1);
  const double upper = draw(0, 2) == 0 ? kInfinity : draw(0, 30);
  std::vector<double> line(kind == 3 ? n : m);
  for (double& entry : line) entry = draw(-5, 5);
  if (kind == 0) solver.set_cost(draw(0, n - 1), draw(-9, 9));
  if (kind == 1) solver.set_column_bounds(draw(0, n - 1), lower, upper);
  if (kind == 2) solver.set_row_bounds(draw(0, m - 1), lower, upper);
  if (kind == 3) solver.add_row(line, lower, upper);
  if (kind == 4) solver.add_column(line, draw(-9, 9), lower, upper);
}

/// The inverse times B must be the identity, whether it is read by rows or by columns.
void require_inverse(const Solver& solver) {
  const Model& model = solver.model();
  const std::vector<int> basic = solver.basic_variables();
  const std::vector<double> first_column = solver.basis_inverse_column(0);
  for (int r = 0; r < model.rows(); ++r) {
    const std::vector<double> inverse = solver.basis_inverse_row(r);
    REQUIRE(near(inverse[0], first_column[r]));
    for (int k = 0; k < model.rows(); ++k) {
      double sum = basic[k] < model.columns() ? 0 : -inverse[basic[k] - model.columns()];
      for (int i = 0; i < model.rows() && basic[k] < model.columns(); ++i) sum += inverse[i] * model.at(i, basic[k]);
      REQUIRE(near(sum, r == k ? 1 : 0, 1e-8));
    }
  }
}

void test_changes(Backend backend, int models) {
  Options options;
  options.backend = backend;
  for (int seed = 0; seed < models; ++seed) {
    std::mt19937 random(seed);
    Solver solver(random_model(7 * seed + seed % 3, 1 + seed % 11, 1 + seed % 8), options);
    for (int step = 0; step < 12; ++step) {
      CAPTURE(seed, step);
      const Result warm = solver.solve();
      const Result cold = solve(solver.model());
      REQUIRE(is_answer(warm.status));
      REQUIRE(warm.status == cold.status);
      if (warm.status == Status::kOptimal) {
        REQUIRE(near(warm.objective, cold.objective, 1e-7));
        Solver restarted(solver.model(), options);
        restarted.set_basis(warm.basis);
        REQUIRE(restarted.solve().iterations == 0);
      }
      change_at_random(solver, random);
    }
    require_inverse(solver);
  }
}

TEST_CASE("A re-solve agrees with a cold solve on the CPU") { test_changes(Backend::kCpu, 400); }

TEST_CASE("A re-solve agrees with a cold solve on the emulated GPU", "[gpu][long]") {
  emulator::reset();
  test_changes(Backend::kCuda, 15);
}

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
