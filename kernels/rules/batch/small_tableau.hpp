// One problem of a batch, or one node of a search, in a team's own memory.
#pragma once

#include "rules/batch/small_arrays.hpp"

namespace denselp::rules {

/// The arrays of one problem, cut from a block of doubles. The body is row-major.
struct SmallTableau : SmallArrays {
  TableauView view;
  double* cost_scale;
  std::int64_t state_size;  ///< The doubles that a copy of the tableau needs.
  std::int64_t size;        ///< Those of the whole block.

  /// `lanes` is the team's vector width. With one lane the stride is odd, which keeps a column off a single bank of
  /// shared memory. Padding must start as zeros. With a null `block`, only the sizes are of use.
  DENSELP_RULE SmallTableau(double* block, int rows, int columns, int lanes) : SmallArrays() {
    Cutter take = {block, lanes};
    const int m = round_up(rows, lanes);
    const int n = round_up(columns, lanes);
    view.rows.count = rows;
    view.rows.stride = lanes == 1 ? n | 1 : n;
    view.columns.count = columns;
    view.columns.stride = 1;
    take(view.body, rows * view.rows.stride);
    cut_set(take, view.rows, m);
    cut_set(take, view.columns, n);
    take(view.state, 1);
    take(view.reduced_cost, n);
    take(view.cost, m + n);
    take(cost_scale, 1);
    cut_model(take, m, n);
    state_size = take.size;
    cut_answer(take, m, n);
    size = take.size;
    view.model_lower = model_lower;
    view.model_upper = model_upper;
    view.breakpoint = aty;  // The ratio test is over before the check begins.
    view.flip = aty_terms;
  }

 private:
  static DENSELP_RULE void cut_set(Cutter& take, VariableSet& set, int count) {
    take(set.variable, count);
    take(set.value, count);
    take(set.lower, count);
    take(set.upper, count);
    take(set.weight, count);
    take(set.pivot_vector, count);
  }
};

}  // namespace denselp::rules
