#include "support/catch.hpp"
#include "support/random_lp.hpp"
#include "verify/exact/exact_simplex.hpp"

namespace denselp::test {
namespace {

exact::Fractions solved_precisely(const Model& model, const Basis& start, Limits& limits, double work = kInfinity) {
  exact::Budget budget = {work, limits};
  return exact::solve_precisely(Problem(model, 1), start, budget);
}

TEST_CASE("The precise simplex has GLPK's answer, from the slack basis or an optimal one") {
  const Options options;
  for (int seed = 0; seed < 700; ++seed) {
    CAPTURE(seed);
    const RandomLp random = random_lp(seed, 10);
    Limits cold(options);
    const exact::Fractions answer = solved_precisely(random.model, slack_basis(random.model), cold);
    REQUIRE(answer.status == random.answer.status);
    Result result;
    result.status = answer.status;
    result.objective = answer.objective.get_d();
    for (const mpq_class& value : answer.values) result.values.push_back(value.get_d());
    for (const mpq_class& dual : answer.duals) result.duals.push_back(dual.get_d());
    for (const mpq_class& entry : answer.ray) result.ray.push_back(entry.get_d());
    REQUIRE(check(random.model, result).reason == "");
    if (result.status != Status::kOptimal) continue;
    REQUIRE(near(result.objective, random.answer.objective));
    Limits warm(options);
    REQUIRE(solved_precisely(random.model, answer.basis, warm).status == Status::kOptimal);
    REQUIRE(warm.iterations() == 0);
  }
}

TEST_CASE("The precise simplex keeps to the limits and to its budget") {
  const Model model = random_model(0, 12, 12);
  Options options;
  options.iteration_limit = 2;
  Limits limits(options);
  REQUIRE(solved_precisely(model, slack_basis(model), limits, 200).status == Status::kNumericalTrouble);
  REQUIRE(solved_precisely(model, slack_basis(model), limits).status == Status::kIterationLimit);
  REQUIRE(limits.iterations() == 2);
}

}  // namespace
}  // namespace denselp::test
