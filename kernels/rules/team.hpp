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
  // The reductions give every member the same result, in a fixed order.
  { team.min(real) } -> std::same_as<double>;
  { team.max(real) } -> std::same_as<double>;
  { team.sum(real) } -> std::same_as<double>;
  { team.best(real, real) } -> std::same_as<Choice>;
};

/// A team that solves a whole problem of a batch.
template <class Team>
concept BatchSimplexTeam = SimplexTeam<Team> && requires(const Team& team, double* array, const TableauView& tableau) {
  // Loads entries a stride apart, of which a given number are available.
  { team.gather(array, std::int64_t{1}, 1) } -> std::same_as<typename Team::Real>;
  team.copy(array, array, std::int64_t{1});
  // T -= u v' from the two pivot vectors, after which each column's weight is 1 plus its squared length.
  team.eliminate(tableau);
};

}  // namespace denselp::rules
