// Each reduction is applied wherever it holds, to rows and columns alike, and leaves its undo with the model.
#pragma once

#include "presolve/survey.hpp"

namespace denselp::presolve {

/// Nodes whose input is known: fixed, empty and dominated columns, and free, empty and redundant rows.
void remove_fixed(CurveModel& model, const Survey& survey);

/// Lines that are multiples of each other: split variables, opposite rows, duplicates.
void merge_parallel(CurveModel& model, const Survey& survey);

/// Lines with one entry: a row becomes a bound, and a column becomes a range or a penalty of its row.
void absorb_singletons(CurveModel& model, const Survey& survey);

/// A variable that only bounds a convex function of one expression, as in -t <= e <= t, becomes a penalty of one row.
void compose_epigraphs(CurveModel& model, const Survey& survey);

/// Equalities with two entries, or else free columns with two, also where that is only implied. It adds lines together,
/// and so outdates the survey.
void substitute_doubletons(CurveModel& model, const Survey& survey, bool rows_first);

}  // namespace denselp::presolve
