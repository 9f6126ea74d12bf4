#include "start/sifting.hpp"

#include <algorithm>
#include <array>

namespace denselp {
namespace {

constexpr int kMembersPerCrossing = 5;
constexpr int kFewestMembers = 50;

/// The whole of the short side, or a random sample of the long one.
Selection first_selection(int count, int other_count) {
  if (count <= other_count) return Selection::whole(count);
  std::vector<double> scores(count);
  for (int k = 0; k < count; ++k) scores[k] = rules::scatter(k, 0);
  return {std::move(scores), kMembersPerCrossing * other_count + kFewestMembers};
}

/// In a sparse matrix a column serves few rows, and a random sample would offer each row only dear ones. So each row
/// names those of its columns that cost least for a unit of its activity. Those alone tend to fall into clusters that
/// cannot balance, so a random sample joins them.
Selection cheapest_for_each_row(const Problem& problem) {
  constexpr int kSampledPerRow = 3;
  using Offers = std::array<std::pair<double, int>, kMembersPerCrossing>;
  const Variables variables{problem.model};
  Offers none;
  none.fill({kInfinity, -1});
  std::vector<Offers> offers(problem.rows(), none);
  problem.matrix.for_each_nonzero([&](int i, int j, double entry) {
    const double cost = std::isinf(variables.lower(j)) ? -variables.cost(j) : variables.cost(j);
    if (cost >= offers[i].back().first * std::abs(entry)) return;
    offers[i].back() = {cost / std::abs(entry), j};
    std::sort(offers[i].begin(), offers[i].end());
  });
  std::vector<double> scores(problem.columns(), kInfinity);
  for (const Offers& own : offers) {
    for (int rank = 0; rank < kMembersPerCrossing && own[rank].second >= 0; ++rank)
      scores[own[rank].second] = std::min<double>(scores[own[rank].second], rank);
  }
  const double sampled_share = 1.0 * kSampledPerRow * problem.rows() / problem.columns();
  for (int j = 0; j < problem.columns(); ++j) {
    if (rules::scatter(j, 0) < sampled_share) scores[j] = 0;
  }
  return {std::move(scores), 2 * kSampledPerRow * problem.rows() + kFewestMembers};
}

}  // namespace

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

Result sift(WorkingSet set, const SmallSolver& solve_small) {
  constexpr int kMostRounds = 40;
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

Result sift_around(const Problem& problem, first_order::Guess guess, const Options& options,
                   const SmallSolver& solve_small) {
  const int size = guess.working_size();
  std::vector<double> row_scores(guess.scores.begin() + problem.columns(), guess.scores.end());
  guess.scores.resize(problem.columns());
  for (double& score : guess.scores) score = -score;
  return sift(WorkingSet(problem, {std::move(row_scores), size}, {std::move(guess.scores), size},
                         std::move(guess.basis), options),
              solve_small);
}

Result sift_sample(const Problem& problem, const Options& options, const SmallSolver& solve_small) {
  const bool wide_and_sparse = problem.matrix.is_sparse() && problem.columns() > problem.rows();
  return sift(
      WorkingSet(problem, first_selection(problem.rows(), problem.columns()),
                 wide_and_sparse ? cheapest_for_each_row(problem) : first_selection(problem.columns(), problem.rows()),
                 std::nullopt, options),
      solve_small);
}

}  // namespace denselp
