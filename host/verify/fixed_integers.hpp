#pragma once

#include "model/problem.hpp"

namespace denselp {

/// The size of a term, or 0 if it is a product of whole numbers, which no decimal rounding has touched.
inline double size_if_rounded(double entry, double value) {
  return entry == std::round(entry) && value == std::round(value) ? 0 : std::abs(entry * value);
}

/// What is left of an integer program once its integer columns are given: a linear program in the other columns.
///
/// The integers' share of each row is moved into its bounds. The check allows for an error in proportion to a bound, so
/// a big M that stayed in the row could hide a violation there.
class FixedIntegers {
 public:
  /// The integer entries of `values` must be whole numbers.
  FixedIntegers(const Problem& problem, std::span<const double> values);

  /// By how much `values` as a whole violate a bound or a row, at most, relative to what is left of that bound.
  double violation() const { return std::max(integer_violation_, continuous_violation_); }
  /// The same for the integer columns, and the rows that hold nothing else.
  double integer_violation() const { return integer_violation_; }

  /// The same rows, in the continuous columns alone. A row without any is free. With a `tolerance`, a row gives way
  /// by the rounding of the integers' share, and as far as `values` need if they violate it by no more than that.
  Problem rest(double tolerance = 0) const;

 private:
  const Problem& problem_;
  struct Remainder {
    double lower;
    double upper;
    double activity;
    double violation;
    double rounding;
  };
  std::vector<Remainder> remainders_;  ///< By row.
  double integer_violation_ = 0;
  double continuous_violation_ = 0;
};

}  // namespace denselp
