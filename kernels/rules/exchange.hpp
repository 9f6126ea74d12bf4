// The bookkeeping of a pivot. The team's leader does it, before the elimination.
//
// With u the pivot column but u[row] = 1, and v the pivot row over the pivot but v[column] = -1 / pivot, the engine
// then clears the pivot's row and column of T and applies
//
//     T -= u v',      basic values += step * u,      reduced costs -= entering reduced cost * v.
//
// Clearing first avoids the cancellation that a plain rank-1 formula suffers in that row and column.
#pragma once

#include "rules/tableau_view.hpp"

namespace denselp::rules {

template <class Real>
DENSELP_RULE Real without_noise(Real entry, double drop) {
  return where(is_within(absolute(entry), drop), Real(0.0), entry);
}

/// The entries of u, or of v, from those of the pivot column or row. `position` is the entry's index.
template <class Real>
DENSELP_RULE Real factor_entry(Axis axis, const Pivot& pivot, Real entry, Real position, double drop) {
  if (axis == Axis::kRows)
    return where(position == static_cast<double>(pivot.row), Real(1.0), without_noise(entry, drop));
  return where(position == static_cast<double>(pivot.column), Real(-1.0), without_noise(entry, drop)) *
         (1 / pivot.element);
}

/// The rim vector of the rows (the basic values) or of the columns (the reduced costs), and the multiple of u or v
/// that a pivot adds to it.
DENSELP_RULE double* rim(const TableauView& tableau, Axis axis) {
  return axis == Axis::kRows ? tableau.rows.value : tableau.reduced_cost;
}
DENSELP_RULE double rim_rate(const Pivot& pivot, Axis axis) {
  return axis == Axis::kRows ? pivot.step : -pivot.reduced_cost;
}
DENSELP_RULE int pivot_index(const Pivot& pivot, Axis axis) { return axis == Axis::kRows ? pivot.row : pivot.column; }

/// Swaps the variables of the pivot's row and column. The one that leaves comes to rest at `leaving_value`. Everything
/// is read before anything is written, so that on a GPU the loads go out together.
DENSELP_RULE void exchange(const TableauView& tableau, double leaving_value) {
  struct Variable {
    int number;
    double lower;
    double upper;
  };
  Pivot& pivot = tableau.state->pivot;
  const VariableSet& rows = tableau.rows;
  const VariableSet& columns = tableau.columns;
  const int r = pivot.row;
  const int q = pivot.column;
  const Variable leaving = {rows.variable[r], rows.lower[r], rows.upper[r]};
  const Variable entering = {columns.variable[q], columns.lower[q], columns.upper[q]};
  const double entering_value = columns.value[q];
  pivot.reduced_cost = tableau.reduced_cost[q];
  pivot.move = Move::kPivot;
  tableau.reduced_cost[q] = 0;
  rows.variable[r] = entering.number, rows.lower[r] = entering.lower, rows.upper[r] = entering.upper;
  columns.variable[q] = leaving.number, columns.lower[q] = leaving.lower, columns.upper[q] = leaving.upper;
  rows.value[r] = entering_value;
  columns.value[q] = leaving_value;
}

DENSELP_RULE void count_iteration(SolveState& state, bool progressed) {
  ++state.iterations;
  state.degenerate = progressed ? 0 : state.degenerate + 1;
}

/// Whether a pivot is large enough beside the `largest` entry that the ratio test chose from.
template <class Real>
DENSELP_RULE auto is_sound_pivot(Real element, Real largest) {
  return absolute(element) >= larger(largest, Real(1.0)) * kSmallPivotShare;
}

/// Rejects the priced candidate if its pivot is small, and says whether it did.
DENSELP_RULE bool reject_small_pivot(SolveState& state, double& weight, double element, double largest) {
  state.pivot.weight = weight;
  if (is_sound_pivot(element, largest)) return false;
  if (state.small_pivots_allowed > 0) {
    --state.small_pivots_allowed;
    return false;
  }
  weight = -weight;
  ++state.rejected_candidates;
  return true;
}

}  // namespace denselp::rules
