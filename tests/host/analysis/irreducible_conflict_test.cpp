#include "model/validate.hpp"
#include "support/catch.hpp"
#include "support/random_lp.hpp"

namespace denselp::test {
namespace {

/// The model with no costs, and no bounds but those of the members other than `left_out`.
Model with_only(Model model, const std::vector<ConflictMember>& members, std::size_t left_out) {
  const int n = model.columns();
  std::ranges::fill(model.cost, 0);
  for (auto* lower : {&model.column_lower, &model.row_lower}) std::ranges::fill(*lower, -kInfinity);
  for (auto* upper : {&model.column_upper, &model.row_upper}) std::ranges::fill(*upper, kInfinity);
  for (std::size_t k = 0; k < members.size(); ++k) {
    const auto [variable, bound, multiplier] = members[k];
    if (k == left_out) continue;
    if (variable < n) (multiplier > 0 ? model.column_lower : model.column_upper)[variable] = bound;
    if (variable >= n) (multiplier > 0 ? model.row_lower : model.row_upper)[variable - n] = bound;
  }
  return model;
}

TEST_CASE("Each member of an irreducible conflict is needed") {
  int conflicts = 0;
  for (int seed = 0; seed < 400; ++seed) {
    const Model model = random_lp(seed, 12).model;
    const Result result = solve(model);
    if (result.status != Status::kInfeasible) continue;
    bool irreducible = false;
    const std::vector<ConflictMember> members = find_irreducible_conflict(model, result.ray, {}, &irreducible);
    INFO("seed " << seed);
    REQUIRE(irreducible);
    REQUIRE(solve(with_only(model, members, members.size())).status == Status::kInfeasible);
    for (std::size_t k = 0; k < members.size(); ++k)
      REQUIRE(solve_with_glpk(with_only(model, members, k)).status == Status::kOptimal);
    ++conflicts;
  }
  REQUIRE(conflicts > 50);
}

TEST_CASE("A ray that uses two conflicts shrinks to one, unless a limit comes first") {
  Model model(0, 2);
  model.add_row(std::array{1.0, 0.0}, -kInfinity, -1);
  model.add_row(std::array{0.0, 1.0}, -kInfinity, -1);
  const std::array ray = {-1.0, -1.0};
  REQUIRE(find_irreducible_conflict(model, ray).size() == 2);
  Options options;
  options.time_limit = 0;
  bool irreducible = true;
  REQUIRE(find_irreducible_conflict(model, ray, options, &irreducible).size() == 4);
  REQUIRE_FALSE(irreducible);
}

}  // namespace
}  // namespace denselp::test
