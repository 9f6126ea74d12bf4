#include "start/sifting.hpp"

#include <algorithm>

namespace denselp {
namespace {

bool suits_sifting(const Problem& problem, const Options& options) {
  constexpr std::int64_t kLeastRatio = 30;
  constexpr int kShortestLongSide = 4000;
  const ModelView& model = problem.model;
  const int shorter = std::min(model.rows(), model.columns());
  if (options.method != Method::kAuto || is_watched(options) || shorter <= 0 ||
      std::max(model.rows(), model.columns()) < std::max<std::int64_t>(kLeastRatio * shorter, kShortestLongSide) ||
      has_empty_range(model))
    return false;
  if (model.rows() > model.columns()) return true;
  // Many boxed columns suit the dual simplex better: it flips thousands in one iteration.
  int boxed = 0;
  for (int j = 0; j < model.columns(); ++j)
    boxed += model.column_upper[j] - model.column_lower[j] <= rules::kDistantBound ? 1 : 0;
  return boxed <= model.columns() / 10;
}

/// The whole of the short side, or a random sample of the long one.
Selection first_selection(int count, int other_count) {
  constexpr int kMembersPerCrossing = 10;
  constexpr int kFewestMembers = 50;
  if (count <= other_count) return Selection::whole(count);
  std::vector<double> scores(count);
  for (int k = 0; k < count; ++k) scores[k] = rules::scatter(k, 0);
  return {std::move(scores), kMembersPerCrossing * other_count + kFewestMembers};
}

}  // namespace

Result sift(WorkingSet set, const SmallSolver& solve_small) {
  constexpr int kMostRounds = 30;
  for (int round = 0; round < kMostRounds; ++round) {
    const Problem part = set.restrict();
    set.expand(solve_small(part, set.part_basis()));
    if (!is_answer(set.result.status) || !set.reprice()) return std::move(set.result);
    if (set.has_outgrown_its_use()) break;
  }
  set.result.status = Status::kNumericalTrouble;
  set.result.ray.clear();
  return std::move(set.result);
}

std::optional<Result> sift(const Problem& problem, const Limits& limits, const SmallSolver& solve_small) {
  if (!suits_sifting(problem, limits.options())) return std::nullopt;
  return sift(WorkingSet(problem, first_selection(problem.rows(), problem.columns()),
                         first_selection(problem.columns(), problem.rows()), std::nullopt, limits.options()),
              solve_small);
}

}  // namespace denselp
