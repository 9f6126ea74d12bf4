// One problem of a batch with its tableau in single precision.
#pragma once

#include "rules/batch/small_arrays.hpp"

namespace denselp::rules {

/// An argmax packs a candidate's index into the low bits of its score, which loses a bit of the score for each. With
/// more rows than this, the ratio test would be too coarse; pricing can do with less.
inline constexpr int kMostSingleRows = 1024;
inline constexpr int kMostSingleColumns = 8192;

DENSELP_RULE bool fits_single(int rows, int columns) {
  return rows > 0 && rows <= kMostSingleRows && columns > 0 && columns <= kMostSingleColumns;
}

/// The members are those of TableauView, in floats.
struct SingleTableau : SmallArrays {
  struct Set {
    int* variable;
    float* value;
    float* lower;
    float* upper;
    float* pivot_vector;
    /// For refinement: the rows that hold a column of the model, or the columns that hold a logical variable.
    int* exchanged;
  };

  float* body;
  int stride;
  Set rows;
  Set columns;
  float* reduced_cost;
  float* weight;
  float* row_cost;  ///< Each row's cost in Phase I, which is 1 or -1 for an artificial variable.
  // The scaled value and price of each variable, from which refinement starts.
  double* value;
  double* price;
  std::int64_t size;  ///< The size of the whole block, in doubles.

  /// `lanes` and `single_lanes` are the team's widths. The rest is as for SmallTableau.
  DENSELP_RULE SingleTableau(double* block, int row_count, int column_count, int lanes, int single_lanes)
      : SmallArrays() {
    Cutter take = {block, lanes};
    const int m = round_up(row_count, single_lanes);
    const int n = round_up(column_count, single_lanes);
    stride = lanes == 1 ? n | 1 : n;
    take(body, std::int64_t{m} * stride);
    cut_set(take, rows, m);
    cut_set(take, columns, n);
    take(reduced_cost, n);
    take(weight, n);
    take(row_cost, m);
    take(value, m + n);
    take(price, m + n);
    cut_model(take, m, n);
    cut_answer(take, m, n);
    size = take.size;
  }

 private:
  static DENSELP_RULE void cut_set(Cutter& take, Set& set, int count) {
    take(set.variable, count);
    take(set.value, count);
    take(set.lower, count);
    take(set.upper, count);
    take(set.pivot_vector, count);
    take(set.exchanged, count + 1);
  }
};

}  // namespace denselp::rules
