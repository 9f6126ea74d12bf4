#pragma once

#include "model/problem.hpp"

namespace denselp {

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

  /// The same rows, in the continuous columns alone. A row without any is free.
  SparseModel rest() const;

 private:
  const Problem& problem_;
  std::vector<double> row_lower_;
  std::vector<double> row_upper_;
  double integer_violation_ = 0;
  double continuous_violation_ = 0;
};

}  // namespace denselp
