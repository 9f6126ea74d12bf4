// Harris's ratio test. The first pass finds the longest step that keeps every basic variable within its bounds plus
// the tolerance. The second takes the largest pivot among the rows that block within that step.
#pragma once

#include "rules/exchange.hpp"
#include "rules/pricing.hpp"

namespace denselp::rules {

/// How far a variable that changes at `rate` can go.
template <class Real>
DENSELP_RULE Real room(Real rate, Real value, Real lower, Real upper) {
  return where(exceeds(rate, 0.0), upper - value, value - lower);
}

/// The room that the first pass grants a variable.
template <class Real>
DENSELP_RULE Real relaxed_room(Real exact_room, double tolerance) {
  return larger(exact_room + kHarrisShare * tolerance, Real(kHarrisSliver * tolerance));
}

/// The first pass, for one member: the smallest (slack + tolerance) / size.
template <class Real>
struct HarrisLimit {
  Real slack = 1.0;
  Real size = 0.0;

  DENSELP_RULE void offer(Real exact_slack, Real entry_size, double tolerance) {
    const Real relaxed = relaxed_room(exact_slack, tolerance);
    const auto tighter = relaxed * size < slack * entry_size;
    slack = where(tighter, relaxed, slack);
    size = where(tighter, entry_size, size);
  }
  DENSELP_RULE Real step() const { return slack / size; }
};

/// Bland's tie-break: the lowest-numbered variable for which `ties(k)` holds and whose pivot is not much too small.
template <SimplexTeam Team, class Ties>
DENSELP_RULE int lowest_variable(const Team& team, const VariableSet& among, double largest_pivot, Ties ties) {
  double score = 0;
  double index = -1;
  for (int k = team.rank(); k < among.count; k += team.size()) {
    const double inverse = 1 / (among.variable[k] + 1.0);
    if (inverse > score && absolute(among.pivot_vector[k]) >= kBlandPivotShare * largest_pivot && ties(k)) {
      score = inverse;
      index = k;
    }
  }
  return team.best(score, index).index;
}

/// Pivots on `row`, whose variable the entering one pushes in the direction of `rate`.
DENSELP_RULE void leave_primal(const TableauView& tableau, int row, double rate) {
  SolveState& state = *tableau.state;
  Pivot& pivot = state.pivot;
  const VariableSet& rows = tableau.rows;
  const VariableSet& columns = tableau.columns;
  const int leaving = rows.variable[row];
  const int q = pivot.column;
  const double value = rows.value[row];
  const bool artificial = state.mode == Mode::kPhaseOne && tableau.cost[leaving] != 0;
  // An artificial variable has reached zero, and the slot's own variable takes its place for good.
  const double lower = artificial ? tableau.model_lower[leaving] : rows.lower[row];
  const double upper = artificial ? tableau.model_upper[leaving] : rows.upper[row];
  const bool at_upper = (rate > 0) != artificial;
  // A variable that is already past its bound leaves where it is, and the bound moves: the step is never backward.
  const double target = rate > 0 ? larger(rows.upper[row], value) : smaller(rows.lower[row], value);
  pivot.row = row;
  pivot.element = rows.pivot_vector[row];
  exchange(tableau, target);
  pivot.step = (target - value) / pivot.element;

  if (artificial) {
    tableau.reduced_cost[q] = -tableau.cost[leaving];
    tableau.cost[leaving] = 0;
    --state.artificials;
  }
  const bool fixed = lower == upper;
  columns.upper[q] = fixed || at_upper ? target : upper;
  columns.lower[q] = fixed || !at_upper ? target : lower;
  count_iteration(state, artificial || fixed || absolute(target - value) > state.tolerances.primal);
}

/// The way that the entering variable moves, 1 or -1.
DENSELP_RULE double entering_direction(const TableauView& tableau, int column) {
  return is_negative(tableau.reduced_cost[column]) ? 1 : -1;
}

/// The second pass, for one member: the largest pivot among the rows that block within the first pass's limit.
template <class Real>
struct LargestBlocking {
  Real size = 0.0;
  Real row = -1.0;

  DENSELP_RULE void offer(Real slack, Real entry_size, Real position, double limit) {
    const auto better = exceeds(entry_size, size) && is_within(slack, entry_size * (limit * kRatioRounding));
    size = where(better, entry_size, size);
    row = where(better, position, row);
  }
};

/// The rest of the test, after a first pass that found `limit`, and the `largest` entry. `second_pass()` gives a
/// member's LargestBlocking.
template <SimplexTeam Team, class SecondPass>
DENSELP_RULE void finish_primal_ratio_test(const Team& team, const TableauView& tableau, double limit, double largest,
                                           SecondPass second_pass) {
  SolveState& state = *tableau.state;
  const VariableSet& rows = tableau.rows;
  const VariableSet& columns = tableau.columns;
  const int q = state.pivot.column;
  const double direction = entering_direction(tableau, q);
  const double own_room = room(direction, columns.value[q], columns.lower[q], columns.upper[q]);
  Choice leaving;
  if (exceeds(own_room, limit)) {
    const auto blocking = second_pass();
    leaving = team.best(blocking.size, blocking.row);
    if (state.pricing == Pricing::kBland && leaving.index >= 0) {
      leaving.index = lowest_variable(team, rows, leaving.score, [&](int i) {
        const double entry = rows.pivot_vector[i];
        return i == leaving.index ||
               room(entry * direction, rows.value[i], rows.lower[i], rows.upper[i]) <= absolute(entry) * limit;
      });
    }
  }

  team.sync();
  if (team.rank() == 0) {
    if (leaving.index >= 0) {
      const double entry = rows.pivot_vector[leaving.index];
      if (!reject_small_pivot(state, columns.weight[q], entry, largest))
        leave_primal(tableau, leaving.index, entry * direction);
    } else if (own_room < kUnlimited) {
      state.pivot.move = Move::kFlip;
      state.pivot.row = -1;
      state.pivot.step = direction * own_room;
      columns.value[q] = direction > 0 ? columns.upper[q] : columns.lower[q];
      count_iteration(state, true);
    } else {
      state.event = Event::kUnblocked;
    }
  }
  team.sync();
}

/// Decides the iteration for the entering column, whose entries are in `rows.pivot_vector`.
template <SimplexTeam Team>
DENSELP_RULE void primal_ratio_test(const Team& team, const TableauView& tableau) {
  using Real = typename Team::Real;
  const VariableSet& rows = tableau.rows;
  const double direction = entering_direction(tableau, tableau.state->pivot.column);
  const double noise = tableau.state->tolerances.pivot;
  const double tolerance = tableau.state->tolerances.primal;
  const auto slack = [&](int i, Real entry) {
    return room(entry * direction, team.load(rows.value + i), team.load(rows.lower + i), team.load(rows.upper + i));
  };

  HarrisLimit<Real> harris;
  Real sizes = 0.0;
  for (int i = team.first(); i < rows.count; i += team.step()) {
    const Real entry = team.load(rows.pivot_vector + i);
    const Real size = without_noise(absolute(entry), noise);
    harris.offer(slack(i, entry), size, tolerance);
    sizes = larger(sizes, size);
  }
  const double limit = team.min(harris.step());
  finish_primal_ratio_test(team, tableau, limit, team.max(sizes), [&] {
    LargestBlocking<Real> blocking;
    for (int i = team.first(); i < rows.count; i += team.step()) {
      const Real entry = team.load(rows.pivot_vector + i);
      blocking.offer(slack(i, entry), without_noise(absolute(entry), noise), team.index(i), limit);
    }
    return blocking;
  });
}

}  // namespace denselp::rules
