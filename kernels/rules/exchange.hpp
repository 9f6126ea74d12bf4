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
  return where(absolute(entry) <= drop, Real(0.0), entry);
}

/// The entries of u, or of v, from those of the pivot column or row. `position` is the entry's index.
template <class Real>
DENSELP_RULE Real factor_entry(Axis axis, const Pivot& pivot, Real entry, Real position, double drop) {
  if (axis == Axis::kRows)
    return where(position == static_cast<double>(pivot.row), Real(1.0), without_noise(entry, drop));
  return where(position == static_cast<double>(pivot.column), Real(-1.0), without_noise(entry, drop)) *
         (1 / pivot.element);
}

/// The array that follows a side's factor, and the multiple of the factor that it gains.
DENSELP_RULE double* follower(const TableauView& tableau, Axis axis) {
  return axis == Axis::kRows ? tableau.rows.value : tableau.reduced_cost;
}
DENSELP_RULE double follower_rate(const Pivot& pivot, Axis axis) {
  return axis == Axis::kRows ? pivot.step : -pivot.reduced_cost;
}
DENSELP_RULE int pivot_index(const Pivot& pivot, Axis axis) { return axis == Axis::kRows ? pivot.row : pivot.column; }

template <class T>
DENSELP_RULE void swap_entries(T& a, T& b) {
  const T kept = a;
  a = b;
  b = kept;
}

/// Swaps the variables of the pivot's row and column. The one that leaves comes to rest at `leaving_value`.
DENSELP_RULE void exchange(const TableauView& tableau, double leaving_value) {
  Pivot& pivot = tableau.record->pivot;
  const Side& rows = tableau.rows;
  const Side& columns = tableau.columns;
  const int r = pivot.row;
  const int q = pivot.column;
  pivot.move = Move::kPivot;
  pivot.reduced_cost = tableau.reduced_cost[q];
  tableau.reduced_cost[q] = 0;
  swap_entries(rows.variable[r], columns.variable[q]);
  swap_entries(rows.lower[r], columns.lower[q]);
  swap_entries(rows.upper[r], columns.upper[q]);
  rows.value[r] = columns.value[q];
  columns.value[q] = leaving_value;
}

DENSELP_RULE void count_iteration(Record& record, bool progressed) {
  ++record.iterations;
  record.degenerate = progressed ? 0 : record.degenerate + 1;
}

/// Puts the priced candidate aside if its pivot is risky, and says whether it did.
DENSELP_RULE bool put_aside(Record& record, double& weight, double element, double largest) {
  record.pivot.weight = weight;
  if (absolute(element) >= kRiskyPivot * larger(largest, 1.0)) return false;
  if (record.risks_allowed > 0) {
    --record.risks_allowed;
    return false;
  }
  weight = -weight;
  ++record.put_aside;
  return true;
}

}  // namespace denselp::rules
