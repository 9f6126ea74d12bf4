// Each reduction is applied wherever it holds, to rows and columns alike, and leaves its undo with the model.
#pragma once

#include "presolve/activity_range.hpp"

namespace denselp::presolve {

/// Variables whose value is known: fixed, empty and dominated columns, and free, empty and redundant rows.
void remove_fixed(CurveModel& model, std::span<const Interval> ranges);

/// Rows that hold only with all their columns on a bound, and the columns that do the same to their rows' duals.
void remove_forcing(CurveModel& model, std::span<const Interval> ranges);

/// Vectors that are multiples of each other: split variables, opposite rows, duplicates.
void merge_parallel(CurveModel& model, const MatrixScan& scan);

/// Vectors with one entry: a row becomes a bound, and a column becomes a range or a penalty of its row.
void absorb_singletons(CurveModel& model, const MatrixScan& scan);

/// A variable that only bounds a convex function of one expression, as in -t <= e <= t, becomes a penalty of one row.
void compose_epigraphs(CurveModel& model, const MatrixScan& scan);

/// Equalities with two entries, or else free columns with two, also where that is only implied. It adds vectors
/// together, and so outdates the scan.
void substitute_doubletons(CurveModel& model, const MatrixScan& scan, bool rows_first);

}  // namespace denselp::presolve
