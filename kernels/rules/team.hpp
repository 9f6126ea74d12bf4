// A team is whatever works on one tableau together: the lanes of a SIMD vector, a warp or a block.
#pragma once

#include <concepts>

#include "rules/tableau_view.hpp"

namespace denselp::rules {

/// The highest positive score, with ties going to the lowest index. The index is -1 if no score is positive.
struct Choice {
  double score = 0;
  int index = -1;
};

/// What the rules ask of a team. Every member makes each call to sync() or to a reduction.
template <class Team>
concept SimplexTeam = requires(const Team& team, typename Team::Real real, double* array) {
  // In a loop over Reals, a member visits the indices first(), first() + step(), ... A Real is one entry on a GPU,
  // and a SIMD vector of them on the CPU.
  { team.first() } -> std::same_as<int>;
  { team.step() } -> std::same_as<int>;
  { team.load(array) } -> std::same_as<typename Team::Real>;
  { team.index(0) } -> std::same_as<typename Team::Real>;
  team.store(real, array);
  // In a loop over single entries, it visits rank(), rank() + size(), ... The member of rank 0 is the leader.
  { team.rank() } -> std::same_as<int>;
  { team.size() } -> std::same_as<int>;
  // After this barrier, each member sees what the others wrote before it.
  team.sync();
  // The reductions give every member the same result, in a fixed order. Each is a barrier too.
  { team.min(real) } -> std::same_as<double>;
  { team.max(real) } -> std::same_as<double>;
  { team.sum(real) } -> std::same_as<double>;
  { team.best(real, real) } -> std::same_as<Choice>;
};

/// The largest of the members' sizes, for which a team may have a quicker way than for other numbers.
template <SimplexTeam Team>
DENSELP_RULE double largest_size(const Team& team, typename Team::Real sizes) {
  if constexpr (requires { team.max_size(sizes); }) {
    return team.max_size(sizes);
  } else {
    return team.max(sizes);
  }
}

struct Summary {
  double sum;
  double min;
  double max;
};

/// Up to three reductions. A team for which each is slow has `summarise`, and does them together. Any other does only
/// those that are asked for.
template <SimplexTeam Team>
class Reductions {
  using Real = typename Team::Real;
  static constexpr bool kTogether = requires(const Team& team) { team.summarise(Summary()); };

 public:
  DENSELP_RULE Reductions(const Team& team, Real for_sum, Real for_min, Real for_max)
      : team_(team), sum_(for_sum), min_(for_min), max_(for_max) {
    if constexpr (kTogether) all_ = team.summarise({for_sum, for_min, for_max});
  }
  DENSELP_RULE double sum() const { return kTogether ? all_.sum : team_.sum(sum_); }
  DENSELP_RULE double min() const { return kTogether ? all_.min : team_.min(min_); }
  DENSELP_RULE double max() const { return kTogether ? all_.max : team_.max(max_); }

 private:
  const Team& team_;
  Real sum_;
  Real min_;
  Real max_;
  Summary all_ = {};
};

/// The operands of T -= u v', for a row-major T in either precision.
template <class Number>
struct RankOneUpdate {
  Number* body;
  int stride;
  int rows;
  int columns;
  const Number* u;
  const Number* v;
  Number* weight;  ///< Each column's becomes 1 plus its squared length, unless this is null.
  bool odd;        ///< Whether this is an odd pivot, for a team that sweeps to and fro.
};

/// A member's part in a pass over the rows: it takes rows `row`, `row` + `row_step`, ..., and in each the entries from
/// `first` on in steps of `step`. The team's sum_along() and max_along() join the members of one row.
struct RowSharing {
  int row;
  int row_step;
  int first;
  int step;
};

/// A team that solves a whole problem of a batch.
template <class Team>
concept BatchSimplexTeam = SimplexTeam<Team> && requires(const Team& team, typename Team::Real real, double* array) {
  // A member that goes along a row takes this many entries at a time.
  { Team::kWidth } -> std::convertible_to<int>;
  { team.max_lanes(real) } -> std::same_as<double>;
  // Where there are few rows, several members can share each. See RowSharing.
  { team.share_rows(1) } -> std::same_as<RowSharing>;
  { team.sum_along(RowSharing(), real) } -> std::same_as<double>;
  { team.max_along(RowSharing(), real) } -> std::same_as<double>;
  // It may also go along kWidth rows at once. These give one lane for each.
  { team.sum_each(&real) } -> std::same_as<typename Team::Real>;
  { team.max_each(&real) } -> std::same_as<typename Team::Real>;
  // Loads entries a stride apart, or stores adjacent ones, of which a given number are available.
  { team.gather(array, std::int64_t{1}, 1) } -> std::same_as<typename Team::Real>;
  team.store_up_to(real, array, 1);
  team.copy(array, array, std::int64_t{1});
  // Afterwards each member sees the weights of the columns that it visits in a loop.
  team.eliminate(RankOneUpdate<double>());
};

/// One that can also pivot in single precision. A Single is to floats what a Real is to doubles.
template <class Team>
concept SingleSimplexTeam = BatchSimplexTeam<Team> &&
    requires(const Team& team, typename Team::Real real, typename Team::Single single, float* array) {
  { Team::kSingleWidth } -> std::convertible_to<int>;
  { team.single_step() } -> std::same_as<int>;
  { team.single_index(0) } -> std::same_as<typename Team::Single>;
  // Whether this member visits that index in a loop.
  { team.owns(0) } -> std::same_as<bool>;
  { team.load(array) } -> std::same_as<typename Team::Single>;
  { team.gather(array, 1) } -> std::same_as<typename Team::Single>;
  team.store(single, array);
  team.store_rounded(real, array);
  // A Real whose lanes have the same sum.
  { team.widen(single) } -> std::same_as<typename Team::Real>;
  { team.max(single) } -> std::same_as<double>;
  // A key is a score of 0 or more whose lowest bits, those of a mask, name its index. So one reduction finds the index
  // of the highest score, or -1 if none is positive.
  { team.key(single, 0, 1) } -> std::same_as<typename Team::Single>;
  { team.best_key(single, 1) } -> std::same_as<int>;
  team.eliminate(RankOneUpdate<float>());
};

}  // namespace denselp::rules
