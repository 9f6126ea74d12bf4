// The scaling of one problem of a batch, for pivots in either precision.
#pragma once

#include "rules/batch/small_arrays.hpp"

namespace denselp::rules {

template <class Real>
DENSELP_RULE auto lies_between(Real size, double least, double most) {
  return is_within(Real(least), size) && is_within(size, most);
}

/// The power of two for a row, a column or the costs with this largest size.
template <class Real>
DENSELP_RULE Real equilibrating_scale(Real largest) {
  const auto fine = is_zero(largest) || lies_between(largest, 1 / kWellScaled, kWellScaled);
  return where(fine, Real(1.0), inverse_power_of_two(largest));
}

/// A column with this weight, which is 1 plus its squared length, has an entry that is large enough to need no scaling.
DENSELP_RULE double weight_of_long_column(int rows) { return 1 + rows / (kWellScaled * kWellScaled); }

template <class Real>
DENSELP_RULE auto is_moderate(Real scale) {
  return lies_between(scale, 1 / kWidestBatchScale, kWidestBatchScale);
}

/// The size of a bound that the values can be expected to have.
template <class Real>
DENSELP_RULE Real telling_size(Real lower, Real upper) {
  return larger_size(where(is_within(absolute(lower), kDistantBound), absolute(lower), Real(0.0)),
                     where(is_within(absolute(upper), kDistantBound), absolute(upper), Real(0.0)));
}

/// The factor on all the values of a problem whose `largest` bound is so small that the tolerances would swamp it.
template <class Real>
DENSELP_RULE Real value_scale(Real largest) {
  return where(exceeds(largest, kSmallestUnit) && exceeds(Real(1 / kWellScaled), largest),
               inverse_power_of_two(largest), Real(1.0));
}

/// The costs may have any unit that keeps their scale factor in range.
template <class Real>
DENSELP_RULE auto is_usable_cost_scale(Real scale) {
  return lies_between(scale, kSmallestUnit, 1 / kSmallestUnit);
}

/// Scales one problem's bounds into `model_lower` and `model_upper`. Returns the largest size that says something of
/// the values, or infinity if some pair admits no value.
template <BatchSimplexTeam Team>
DENSELP_STEP double load_model_bounds(const Team& team, const BatchView& batch, const SmallArrays& arrays,
                                      std::int64_t problem) {
  using Real = typename Team::Real;
  const int m = batch.rows;
  const int n = batch.columns;
  Real largest = 0.0;
  const auto set = [&](int variable, Real lower, Real upper) {
    const auto admits_value = upper - lower >= 0.0;  // Two infinities of one sign leave NaN.
    largest = larger_size(largest, where(admits_value, telling_size(lower, upper), Real(kUnlimited)));
    team.store(lower, arrays.model_lower + variable);
    team.store(upper, arrays.model_upper + variable);
  };
  for (int j = team.first(); j < n; j += team.step()) {
    const Real inverse = inverse_power_of_two(team.load(arrays.column_scale + j));
    set(j, read(team, batch.column_lower, problem, j, n) * inverse,
        read(team, batch.column_upper, problem, j, n) * inverse);
  }
  for (int i = team.first(); i < m; i += team.step()) {
    const Real scale = team.load(arrays.row_scale + i);
    set(n + i, read(team, batch.row_lower, problem, i, m) * scale, read(team, batch.row_upper, problem, i, m) * scale);
  }
  return largest_size(team, largest);
}

/// The same, after scaling all the values up if they are tiny. That leaves the scaled matrix as it is. Returns whether
/// each pair of bounds admits a value.
template <BatchSimplexTeam Team>
DENSELP_RULE bool scale_bounds(const Team& team, const BatchView& batch, const SmallArrays& arrays,
                               std::int64_t problem) {
  for (;;) {
    const double largest = load_model_bounds(team, batch, arrays, problem);
    const double scale = value_scale(largest);
    if (is_within(scale, 1.0)) return exceeds(kUnlimited, largest);
    for (int i = team.first(); i < batch.rows; i += team.step())
      team.store(team.load(arrays.row_scale + i) * scale, arrays.row_scale + i);
    for (int j = team.first(); j < batch.columns; j += team.step())
      team.store(team.load(arrays.column_scale + j) * inverse_power_of_two(scale), arrays.column_scale + j);
  }
}

/// Gives the scaled costs of the columns, for minimising, to `take(costs, j)`. Returns their scale factor.
template <BatchSimplexTeam Team, class Take>
DENSELP_RULE double scale_costs(const Team& team, const BatchView& batch, const SmallArrays& arrays,
                                std::int64_t problem, Take take) {
  const int n = batch.columns;
  const auto scaled = [&](int j) { return read(team, batch.cost, problem, j, n) * team.load(arrays.column_scale + j); };
  typename Team::Real largest = 0.0;
  for (int j = team.first(); j < n; j += team.step()) largest = larger_size(largest, absolute(scaled(j)));
  const double scale = equilibrating_scale(largest_size(team, largest));
  const double factor = batch.sense == Sense::kMaximize ? -scale : scale;
  for (int j = team.first(); j < n; j += team.step()) take(scaled(j) * factor, j);
  return scale;
}

}  // namespace denselp::rules
