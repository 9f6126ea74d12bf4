// The second half of an iteration's decision, in any mode.
#pragma once

#include "rules/dual_ratio_test.hpp"
#include "rules/primal_ratio_test.hpp"

namespace denselp::rules {

/// A rebuild's partial pivoting: the entering column's largest entry among the rows that are still to leave.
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
    tableau.columns.weight[pivot.column] = 0;
    if (leaving.score > kSingularPivot) {
      pivot.row = leaving.index;
      pivot.element = rows.pivot_vector[pivot.row];
      pivot.step = 0;
      rows.weight[pivot.row] = 0;
      exchange(tableau, rows.value[pivot.row]);
    } else {
      ++tableau.state->dependent;
    }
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
