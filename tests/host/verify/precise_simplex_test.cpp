#include "verify/precise_simplex.hpp"

#include "support/catch.hpp"
#include "support/random_lp.hpp"

namespace denselp::test {
namespace {

/// A result with the right sizes and the slack basis.
Result unsolved(const Model& model) {
  Result result;
  result.values.resize(model.columns());
  result.duals.resize(model.rows());
  result.basis = slack_basis(model);
  return result;
}

TEST_CASE("The precise simplex has GLPK's answer, from the slack basis or an optimal one") {
  const Options options;
  for (int seed = 0; seed < 700; ++seed) {
    CAPTURE(seed);
    const RandomLp random = random_lp(seed, 10);
    const Problem problem(random.model, 1);
    Limits cold(options);
    Result result = unsolved(random.model);
    REQUIRE(solve_precisely(problem, cold, result) == random.answer.status);
    REQUIRE(check(random.model, result).reason == "");
    if (result.status != Status::kOptimal) continue;
    REQUIRE(near(result.objective, random.answer.objective));
    Limits warm(options);
    REQUIRE(solve_precisely(problem, warm, result) == Status::kOptimal);
    REQUIRE(warm.iterations() == 0);
  }
}

TEST_CASE("The precise simplex keeps to the limits, and then leaves the result alone") {
  const Model model = random_model(0, 12, 12);
  Options options;
  options.iteration_limit = 2;
  Limits limits(options);
  Result result = unsolved(model);
  REQUIRE(solve_precisely(Problem(model, 1), limits, result) == Status::kIterationLimit);
  REQUIRE(limits.iterations() == 2);
  REQUIRE(result.basis == slack_basis(model));
}

}  // namespace
}  // namespace denselp::test
