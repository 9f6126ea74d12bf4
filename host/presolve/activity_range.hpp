#pragma once

#include "presolve/matrix_scan.hpp"

namespace denselp::presolve {

/// The least and the greatest value of a sum, with its unbounded terms counted apart, so that one can be taken out
/// again.
struct SumRange {
  double ends[2] = {0, 0};
  int unbounded[2] = {0, 0};
  double magnitude = 0;

  void add(double entry, Interval value, int times = 1) {
    for (const int side : {0, 1}) {
      const double term = entry * ((entry > 0) == (side == 1) ? value.high : value.low);
      unbounded[side] += std::isinf(term) ? times : 0;
      ends[side] += std::isinf(term) ? 0 : times * term;
      magnitude += std::isinf(term) ? 0 : std::abs(term);
    }
  }
};

/// A longer vector seldom implies a bound by the sizes of its terms, so its range is followed only while they all have
/// one sign. A dense vector is then given up after a few entries.
constexpr double kLongestRangedVector = 64;

/// By variable: the minimum and maximum activity that the bounds on the neighbours' values allow, without the shift.
/// A `Range` is an Interval, or at more cost a SumRange.
template <class Range>
std::vector<Range> activity_ranges(const CurveModel& model, const MatrixScan& scan);

}  // namespace denselp::presolve
