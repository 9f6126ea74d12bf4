// The arrays of a batch, for code that treats them all alike.
#pragma once

#include <algorithm>

#include "rules/batch/small_tableau.hpp"

namespace denselp {

/// Calls `visit(name, vectors, length, array...)` for each input, with that array from every view.
template <class Visit, class View, class... Views>
void for_each_input(Visit visit, View& view, Views&... views) {
  visit("matrix", view.rows, view.columns, view.matrix, views.matrix...);
  visit("cost", 1, view.columns, view.cost, views.cost...);
  visit("column_lower", 1, view.columns, view.column_lower, views.column_lower...);
  visit("column_upper", 1, view.columns, view.column_upper, views.column_upper...);
  visit("row_lower", 1, view.rows, view.row_lower, views.row_lower...);
  visit("row_upper", 1, view.rows, view.row_upper, views.row_upper...);
}

/// Calls `visit(name, entries for each problem, array...)` for each output.
template <class Visit, class... Outputs>
void for_each_output(Visit visit, std::int64_t rows, std::int64_t columns, Outputs&... outputs) {
  constexpr std::int64_t kOne = 1;
  visit("status", kOne, outputs.status...);
  visit("objective", kOne, outputs.objective...);
  visit("iterations", kOne, outputs.iterations...);
  visit("values", columns, outputs.values...);
  visit("duals", rows, outputs.duals...);
  visit("column_basis", columns, outputs.column_basis...);
  visit("row_basis", rows, outputs.row_basis...);
}

/// The same, with those of the optional outputs that `wanted` asks for.
template <class Visit, class... Outputs>
void for_each_wanted_output(Visit visit, std::int64_t rows, std::int64_t columns, const BatchOutput& wanted,
                            Outputs&... outputs) {
  for_each_output(visit, rows, columns, outputs...);
  if (wanted.slacks != nullptr) visit("slacks", rows, outputs.slacks...);
  if (wanted.reduced_costs != nullptr) visit("reduced_costs", columns, outputs.reduced_costs...);
  if (wanted.rays != nullptr) visit("rays", std::max(rows, columns), outputs.rays...);
  if (wanted.confirmations != nullptr) visit("confirmations", std::int64_t{1}, outputs.confirmations...);
}

inline const double* row_of(const BatchArray& array, std::int64_t problem, int vector) {
  return array.data + problem * array.problem_stride + vector * array.row_stride;
}

/// The problem whose start a batch in host memory shares.
inline std::int64_t choose_reference(const BatchView& batch) {
  rules::ReferenceRank best;
  for (std::int64_t k = 0; k < batch.count && rules::sharing(batch) == rules::Sharing::kOptimum; ++k)
    best = std::min(best, rules::ReferenceRank(batch, k));
  return best.problem;
}

/// Copies one problem's part of an array, without gaps.
inline void pack(const BatchArray& array, std::int64_t problem, int vectors, int length, double* to) {
  for (int vector = 0; vector < vectors && length > 0; ++vector) {
    const double* const from = row_of(array, problem, vector);
    for (int k = 0; k < length; ++k) *to++ = from[k * array.entry_stride];
  }
}

}  // namespace denselp
