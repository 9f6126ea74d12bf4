// Harris's ratio test. The first pass finds the longest step that keeps every basic variable within its bounds plus
// the tolerance. The second takes the largest pivot among the rows that block within that step.
#pragma once

#include "rules/exchange.hpp"
#include "rules/pricing.hpp"

namespace denselp::rules {

/// How far a variable that changes at `rate` can go.
template <class Real>
DENSELP_RULE Real room(Real rate, Real value, Real lower, Real upper) {
  return where(rate > 0.0, upper - value, value - lower);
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
  // A variable that is already past its bound leaves where it is, and the bound moves: the step is never backward.
  const double target = rate > 0 ? larger(rows.upper[row], value) : smaller(rows.lower[row], value);
  bool at_upper = rate > 0;
  pivot.row = row;
  pivot.element = rows.pivot_vector[row];
  pivot.step = (target - value) / pivot.element;
  exchange(tableau, target);

  const bool artificial = state.mode == Mode::kPhaseOne && tableau.cost[leaving] != 0;
  if (artificial) {  // It has reached zero, and the slot's own variable takes its place for good.
    tableau.reduced_cost[q] = -tableau.cost[leaving];
    tableau.cost[leaving] = 0;
    columns.lower[q] = tableau.model_lower[leaving];
    columns.upper[q] = tableau.model_upper[leaving];
    at_upper = !at_upper;
    --state.artificials;
  }
  const bool fixed = columns.lower[q] == columns.upper[q];
  if (fixed || at_upper) columns.upper[q] = target;
  if (fixed || !at_upper) columns.lower[q] = target;
  count_iteration(state, artificial || fixed || absolute(target - value) > state.tolerances.primal);
}

/// Decides the iteration for the entering column, whose entries are in `rows.pivot_vector`.
template <SimplexTeam Team>
DENSELP_RULE void primal_ratio_test(const Team& team, const TableauView& tableau) {
  using Real = typename Team::Real;
  SolveState& state = *tableau.state;
  const VariableSet& rows = tableau.rows;
  const VariableSet& columns = tableau.columns;
  const int q = state.pivot.column;
  const double direction = tableau.reduced_cost[q] < 0 ? 1 : -1;
  const double own_room = room(direction, columns.value[q], columns.lower[q], columns.upper[q]);
  const double noise = state.tolerances.pivot;
  const double tolerance = state.tolerances.primal;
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
  const double largest = team.max(sizes);

  Choice leaving;
  if (limit < own_room) {
    Real best_size = 0.0;
    Real best_row = -1.0;
    for (int i = team.first(); i < rows.count; i += team.step()) {
      const Real entry = team.load(rows.pivot_vector + i);
      const Real size = without_noise(absolute(entry), noise);
      const auto better = size > best_size && slack(i, entry) <= size * (limit * kRatioRounding);
      best_size = where(better, size, best_size);
      best_row = where(better, team.index(i), best_row);
    }
    leaving = team.best(best_size, best_row);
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

}  // namespace denselp::rules
