// The rule for rounded data. Rounding makes dependent rows independent in their last digits, and a model is not meant
// to be infeasible, or to have a worse optimum, because of that. So row i, with the bound b, may be missed by
//
//     w = 0.95 t max(|b|, min(1, 8 * largest entry * |x|_1))  +  u max(|b|, sum of the rounded |a[j] x[j]|),
//
// its allowance, where t is the tolerance, and u is kSingleRounding for data in single precision and otherwise 0. The
// minimum keeps the meaning of a model whose numbers are all tiny. A row has no allowance if its entries, its bound and
// the bounds of its columns are all whole numbers.
#pragma once

#include "denselp/model.hpp"
#include "rules/lanes.hpp"
#include "rules/tolerances.hpp"

namespace denselp::rules {

/// The u of that formula.
DENSELP_RULE double data_rounding(Precision precision) { return precision == Precision::kSingle ? kSingleRounding : 0; }

/// Whether a number is finite, and not a whole number that its precision is sure to hold exactly.
template <class Real>
DENSELP_RULE auto is_rounded(Real number, Precision precision) {
  const Real size = absolute(number);
  const double exact_below = precision == Precision::kSingle ? 0x1p24 : 0x1p52;
  return size < kUnlimited && (size >= exact_below || !((size + 0x1p52) - 0x1p52 == size));
}

/// A distant bound stands for none, so it does not count.
template <class Real>
DENSELP_RULE auto has_rounded_bound(Real lower, Real upper, Precision precision) {
  return (absolute(lower) <= kDistantBound && is_rounded(lower, precision)) ||
         (absolute(upper) <= kDistantBound && is_rounded(upper, precision));
}

/// Gathers one row's entries, for its allowance at a point.
template <class Real>
struct RowAllowance {
  Precision precision;
  Real largest = 0.0;
  Real rounded_entries = 0.0;  ///< The sum of the sizes of those that are rounded, or whose columns' bounds are.
  Real rounded_terms = 0.0;    ///< The same for their products with the point.
  Real terms = 0.0;

  template <class Mask>
  DENSELP_RULE void add(Real entry, Real value, Mask column_is_rounded) {
    const Real rounded = where(column_is_rounded || is_rounded(entry, precision), absolute(entry), Real(0.0));
    largest = larger(largest, absolute(entry));
    rounded_entries = rounded_entries + rounded;
    rounded_terms = multiply_add(rounded, absolute(value), rounded_terms);
    terms = terms + absolute(entry * value);
  }

  /// The w of the formula, for a finite `bound`. `size` is |x|_1.
  DENSELP_RULE Real of(Real bound, Real size, double tolerance) const {
    const auto rounded = is_rounded(bound, precision);
    const Real unit = larger(absolute(bound), smaller(largest * size * kTinyRow, Real(1.0)));
    const Real single = larger(where(rounded, absolute(bound), Real(0.0)), rounded_terms) * data_rounding(precision);
    return where(rounded || rounded_entries > 0.0, unit * (kAllowanceShare * tolerance) + single, Real(0.0));
  }
  /// The part of it that can be put down to rounding at this point. No more is used to improve on an optimum.
  DENSELP_RULE Real explained(Real bound, Real size, double tolerance) const {
    return smaller(of(bound, size, tolerance), terms * (kWidestRounding * tolerance + data_rounding(precision)));
  }
};

/// Whether a row that misses its bound by this much, in a plain sum of these terms, needs no allowance for it.
template <class Real>
DENSELP_RULE auto is_noise(Real miss, Real terms, Real bound, double tolerance) {
  return miss <= terms * kRounding && miss + terms * kTypicalRounding <= larger(absolute(bound), Real(1.0)) * tolerance;
}

/// No row with this bound and these terms has a larger allowance.
template <class Real>
DENSELP_RULE Real widest_allowance(Real bound, Real terms, double tolerance, Precision precision) {
  return larger(absolute(bound), Real(1.0)) * tolerance + larger(absolute(bound), terms) * data_rounding(precision);
}

/// Whether an optimum may hold the rounding of the data as one more constraint. Rows that are independent only by e
/// enforce a loss L in the objective with duals of about L / e. Such duals are far above the costs that they come from,
/// y = c_B B^-1, and they put a high price on the tolerance.
template <class Real>
struct Conditioning {
  Real price = 0.0;  ///< The sum of |y[i]| max(1, |activity|), which times t bounds what the allowances could gain.
  Real dual = 0.0;   ///< The largest, for a row whose largest entry is about 1.
  Real cost = 0.0;   ///< The largest of a column that has no reduced cost.

  DENSELP_RULE void add_price(Real activity, Real multiplier) {
    price = multiply_add(absolute(multiplier), larger_size(Real(1.0), absolute(activity)), price);
  }
  DENSELP_RULE auto has_high_price(Real objective) const {
    return exceeds(price, absolute(objective) * kWellConditioned);
  }

  // The rest is needed only if the price is high.
  DENSELP_RULE void add_row(Real multiplier, Real largest_entry) {
    dual = larger(dual, absolute(multiplier) * largest_entry);
  }
  /// `unit` is the amount of the column that makes about one unit of such a row.
  DENSELP_RULE void add_column(Real own_cost, Real reduced_cost, Real unit) {
    cost = larger(cost, where(absolute(reduced_cost) * 2.0 < absolute(own_cost), absolute(own_cost) * unit, Real(0.0)));
  }
  DENSELP_RULE auto magnifies_costs() const { return dual > cost * kWellConditioned; }
};

}  // namespace denselp::rules
