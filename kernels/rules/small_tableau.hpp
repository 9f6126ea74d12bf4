// One problem of a batch, in a team's own memory.
#pragma once

#include "denselp/batch.hpp"
#include "rules/tableau_view.hpp"

namespace denselp::rules {

/// What a batch engine leaves as the status of a problem that the single-problem engine must solve again.
inline constexpr Status kHandedBack = Status::kNumericalTrouble;

/// A batch engine hands back a problem that needs a scale factor beyond this, or its inverse: one pass of scaling
/// is too rough for it.
inline constexpr double kWidestBatchScale = 4096;

struct BatchJob {
  BatchView batch;
  BatchOutput output;
  double tolerance;  ///< Of the check, with its margin taken off.
  Tolerances tolerances;
  std::int64_t iteration_limit;
  /// If only the costs differ: the memory of a SmallTableau after Phase I, from which every problem starts.
  double* start;
};

DENSELP_RULE bool only_costs_differ(const BatchView& batch) {
  return batch.matrix.problem_stride == 0 && batch.column_lower.problem_stride == 0 &&
         batch.column_upper.problem_stride == 0 && batch.row_lower.problem_stride == 0 &&
         batch.row_upper.problem_stride == 0;
}

/// The power of two for a row, a column or the costs with this largest size.
template <class Real>
DENSELP_RULE Real equilibrating_scale(Real largest) {
  const auto fine = largest == 0.0 || (largest >= 1 / kWellScaled && largest <= kWellScaled);
  return where(fine, Real(1.0), inverse_power_of_two(largest));
}

template <class Real>
DENSELP_RULE auto is_moderate(Real scale) {
  return scale <= kWidestBatchScale && scale >= 1 / kWidestBatchScale;
}

/// The arrays of one problem, cut from a block of doubles. The body is row-major.
struct SmallTableau {
  TableauView view;
  double* row_scale;
  double* column_scale;
  double* x;  ///< The unscaled answer, and its products with the matrix.
  double* y;
  double* ax;
  double* ax_terms;
  double* aty;
  double* aty_terms;
  std::int64_t state_size;  ///< The doubles that a shared start copies.
  std::int64_t size;

  /// `lanes` is the team's vector width. With one lane the stride is odd, which keeps a column off a single bank of
  /// shared memory. Padding must start as zeros. A null `block` only measures.
  DENSELP_RULE SmallTableau(double* block, int rows, int columns, int lanes) : size(0) {
    const int m = round_up(rows, lanes);
    const int n = round_up(columns, lanes);
    const int variables = round_up(columns + m, lanes) + lanes;
    view.rows.count = rows;
    view.rows.stride = lanes == 1 ? n | 1 : n;
    view.columns.count = columns;
    view.columns.stride = 1;
    view.body = take(block, rows * view.rows.stride);
    take_side(block, view.rows, m);
    take_side(block, view.columns, n);
    view.record = reinterpret_cast<Record*>(take(block, round_up(sizeof(Record) / sizeof(double), lanes)));
    view.reduced_cost = take(block, n);
    view.cost = take(block, variables);
    view.model_lower = take(block, variables);
    view.model_upper = take(block, variables);
    row_scale = take(block, m);
    column_scale = take(block, n);
    state_size = size;
    x = take(block, n);
    aty = take(block, n);
    aty_terms = take(block, n);
    y = take(block, m);
    ax = take(block, m);
    ax_terms = take(block, m);
  }

 private:
  DENSELP_RULE double* take(double* block, std::int64_t count) {
    size += count;
    return block != nullptr ? block + (size - count) : nullptr;
  }
  DENSELP_RULE void take_side(double* block, Side& side, int count) {
    side.variable = reinterpret_cast<int*>(take(block, count));
    side.value = take(block, count);
    side.lower = take(block, count);
    side.upper = take(block, count);
    side.weight = take(block, count);
    side.line = take(block, count);
  }
};

/// Entries from `first` on of one problem's vector, or of row `row` of its matrix. Lanes past `count` are zero.
template <class Team>
DENSELP_RULE typename Team::Real read(const Team& team, const BatchArray& array, std::int64_t problem, int first,
                                      int count, int row = 0) {
  return team.gather(array.data + problem * array.problem_stride + row * array.row_stride + first * array.entry_stride,
                     array.entry_stride, count - first);
}

}  // namespace denselp::rules
