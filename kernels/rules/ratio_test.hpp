// The second half of an iteration's decision, in any mode.
#pragma once

#include "rules/dual_ratio_test.hpp"
#include "rules/primal_ratio_test.hpp"

namespace denselp::rules {

/// A rebuild's bookkeeping for one column. `leaving` is its largest entry among the rows that are still to leave. If
/// that is too small, the column depends on the earlier ones, and stays nonbasic.
DENSELP_RULE void enter_in_rebuild(const TableauView& tableau, int column, Choice leaving) {
  tableau.columns.weight[column] = 0;
  if (!(leaving.score > kSingularPivot)) {
    ++tableau.state->dependent;
    return;
  }
  Pivot& pivot = tableau.state->pivot;
  pivot.row = leaving.index;
  pivot.column = column;
  pivot.step = 0;
  exchange(tableau, tableau.rows.value[leaving.index]);
  tableau.rows.weight[leaving.index] = 0;
}

/// A rebuild's partial pivoting.
template <SimplexTeam Team>
DENSELP_RULE void choose_rebuild_row(const Team& team, const TableauView& tableau) {
  const VariableSet& rows = tableau.rows;
  BestFraction<typename Team::Real> best;
  for (int i = team.first(); i < rows.count; i += team.step()) {
    best.offer(absolute(team.load(rows.pivot_vector + i)) * team.load(rows.weight + i), 1.0, team.index(i));
  }
  const Choice leaving = team.best(best.numerator, best.index);
  team.sync();
  if (team.rank() == 0) {
    Pivot& pivot = tableau.state->pivot;
    if (leaving.index >= 0) pivot.element = rows.pivot_vector[leaving.index];
    enter_in_rebuild(tableau, pivot.column, leaving);
  }
  team.sync();
}

/// Needs the priced candidate's vector. Leaves the decision in the state, and its bookkeeping done.
template <SimplexTeam Team>
DENSELP_RULE void ratio_test(const Team& team, const TableauView& tableau) {
  const Mode mode = tableau.state->mode;
  if (mode == Mode::kDual) {
    DualRatioTest<Team>(team, tableau).run();
  } else if (mode == Mode::kRebuild) {
    choose_rebuild_row(team, tableau);
  } else {
    primal_ratio_test(team, tableau);
  }
}

}  // namespace denselp::rules
