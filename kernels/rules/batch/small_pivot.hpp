// The immediate update of a small tableau, for the primal and the dual simplex.
#pragma once

#include "rules/exchange.hpp"
#include "rules/team.hpp"

namespace denselp::rules {

/// Copies a column of the row-major body into `rows.pivot_vector`.
template <BatchSimplexTeam Team>
DENSELP_RULE void read_small_column(const Team& team, const TableauView& tableau, int column) {
  const VariableSet& rows = tableau.rows;
  for (int i = team.first(); i < rows.count; i += team.step())
    team.store(team.gather(tableau.body + i * rows.stride + column, rows.stride, rows.count - i),
               rows.pivot_vector + i);
}

/// T -= u v' from the two pivot vectors. The dual simplex has no use for the columns' weights.
template <BatchSimplexTeam Team>
DENSELP_RULE void eliminate_small(const Team& team, const TableauView& tableau) {
  const SolveState& state = *tableau.state;
  team.eliminate(RankOneUpdate<double>{tableau.body, static_cast<int>(tableau.rows.stride), tableau.rows.count,
                                       tableau.columns.count, tableau.rows.pivot_vector, tableau.columns.pivot_vector,
                                       state.mode == Mode::kDual ? nullptr : tableau.columns.weight,
                                       state.iterations % 2 == 1});
}

/// Applies the state's move, whose column is in `rows.pivot_vector`.
///
/// With T in cache, a plain rank-1 update is quicker than clearing the pivot's column first: v[column] carries an
/// extra 1 in its place. That loses digits if the pivot is huge, which the check then finds.
template <BatchSimplexTeam Team>
DENSELP_RULE void apply_small_move(const Team& team, const TableauView& tableau) {
  using Real = typename Team::Real;
  const Pivot pivot = tableau.state->pivot;
  const double drop = tableau.state->tolerances.drop;
  const VariableSet& rows = tableau.rows;
  for (int i = team.first(); i < rows.count; i += team.step()) {
    Real u = without_noise(team.load(rows.pivot_vector + i), drop);
    if (pivot.move == Move::kPivot) u = where(team.index(i) == static_cast<double>(pivot.row), Real(1.0), u);
    team.store(u, rows.pivot_vector + i);
    team.store(multiply_add(Real(pivot.step), u, team.load(rows.value + i)), rows.value + i);
  }
  if (pivot.move != Move::kPivot) return;
  double* const pivot_row = tableau.body + pivot.row * rows.stride;
  for (int j = team.first(); j < tableau.columns.count; j += team.step()) {
    const Real entry = team.load(pivot_row + j);
    const Real v = factor_entry(Axis::kColumns, pivot, entry, team.index(j), drop);
    const Real unit = where(team.index(j) == static_cast<double>(pivot.column), Real(1.0), Real(0.0));
    // A team that skips the zeros of u changes the weights row by row, so they must follow this change too.
    if constexpr (requires { Team::kSkipsZeroRows; })
      team.store(team.load(tableau.columns.weight + j) - entry * entry + unit, tableau.columns.weight + j);
    team.store(multiply_add(Real(-pivot.reduced_cost), v, team.load(tableau.reduced_cost + j)),
               tableau.reduced_cost + j);
    team.store(v + unit, tableau.columns.pivot_vector + j);
    team.store(unit, pivot_row + j);
  }
  team.sync();
  eliminate_small(team, tableau);
}

}  // namespace denselp::rules
