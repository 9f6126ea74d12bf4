#include "start/sifting.hpp"

#include <algorithm>
#include <array>

namespace denselp {
namespace {

/// A basis needs one member for each row or column of the short side. A few times that leave the simplex a choice, and
/// keep the rounds few.
constexpr int kMembersPerCrossing = 5;

/// The whole of the short side, or a random sample of the long one.
Selection first_selection(int count, int other_count, bool is_long) {
  if (!is_long) return Selection::whole(count);
  std::vector<double> scores(count);
  for (int k = 0; k < count; ++k) scores[k] = rules::scatter(k, 0);
  return {std::move(scores), std::min(kMembersPerCrossing * other_count + first_order::kLeastMargin, (count + 1) / 2)};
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
  problem.matrix->on_host()->for_each_nonzero([&](int i, int j, double entry) {
    const double cost = std::abs(variables.upper(j)) < std::abs(variables.lower(j)) || std::isinf(variables.lower(j))
                            ? -variables.cost(j)
                            : variables.cost(j);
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
  return {std::move(scores), 2 * kSampledPerRow * problem.rows() + first_order::kLeastMargin};
}

/// Marks the columns of each row that lets only a tenth of them, by weight, go to their other bound.
std::vector<char> held_back_columns(const Problem& problem) {
  constexpr double kMostShare = 0.1;
  const ModelView& model = problem.model;
  struct Reach {
    double at_rest = 0;
    double rise = 0;
    double fall = 0;
  };
  std::vector<Reach> reaches(model.rows());
  problem.matrix->on_host()->for_each_nonzero([&](int i, int j, double entry) {
    const double value = rules::resting_value(0.0, model.column_lower[j], model.column_upper[j]);
    reaches[i].at_rest += entry * value;
    for (const double bound : {model.column_lower[j], model.column_upper[j]}) {
      const double change = entry * (bound - value);
      (change > 0 ? reaches[i].rise : reaches[i].fall) += std::abs(change);
    }
  });
  std::vector<char> held_back(model.columns());
  problem.matrix->on_host()->for_each_nonzero([&](int i, int j, double) {
    const auto [at_rest, rise, fall] = reaches[i];
    if (model.row_upper[i] - at_rest + fall < kMostShare * rise ||
        at_rest - model.row_lower[i] + rise < kMostShare * fall)
      held_back[j] = 1;
  });
  return held_back;
}

}  // namespace

bool flips_in_bulk(const Problem& problem) {
  const ModelView& model = problem.model;
  std::vector<int> boxed;
  for (int j = 0; j < model.columns(); ++j) {
    if (model.column_upper[j] - model.column_lower[j] <= rules::kDistantBound) boxed.push_back(j);
  }
  const auto are_few = [&] { return std::ssize(boxed) <= model.columns() / 10; };
  if (!are_few() && problem.matrix->is_sparse())
    std::erase_if(boxed, [held_back = held_back_columns(problem)](int j) { return held_back[j] != 0; });
  return !are_few();
}

Result sift(WorkingSet set, const SmallSolver& solve_small) {
  const InStage stage(Stage::kSifting);
  for (int round = 0; round < rules::kMostSiftingRounds; ++round) {
    const Problem part = set.restrict();
    set.expand(solve_small(part, set.part_basis()));
    if (!is_answer(set.result.status) || !set.reprice()) return std::move(set.result);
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
  const bool tall = problem.rows() > problem.columns();
  const bool wide_and_sparse = problem.matrix->is_sparse() && problem.columns() > problem.rows();
  return sift(WorkingSet(problem, first_selection(problem.rows(), problem.columns(), tall),
                         wide_and_sparse ? cheapest_for_each_row(problem)
                                         : first_selection(problem.columns(), problem.rows(), !tall),
                         std::nullopt, options),
              solve_small);
}

}  // namespace denselp
