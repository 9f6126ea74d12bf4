// Presolve sees each row and each column as a node with an input, an output and a curve that ties them.
//
//                 input      output           its curve
//     column j    x[j]       (A'y)[j]         x = lower, then A'y = cost, then x = upper
//     row i       -y[i]      (Ax)[i]          Ax = lower, then y = 0, then Ax = upper
//
// A curve is the subdifferential of a convex piecewise-linear function: a staircase that never falls. The outputs are
// a skew-symmetric matrix M times the inputs, and a point is optimal exactly when each node lies on its curve. Rows
// and columns then obey the same rules, so that each reduction is written once, and holds for the dual as well.
#pragma once

#include <memory_resource>
#include <span>

#include "denselp/model.hpp"

namespace denselp::presolve {

enum Coordinate : int { kInput, kOutput };

inline Coordinate other(Coordinate coordinate) { return coordinate == kInput ? kOutput : kInput; }

struct Interval {
  double low = -kInfinity;
  double high = kInfinity;
};

/// Segments first, first + 2, ..., last of a curve, which hold the same coordinate at the same level.
struct Run {
  int first;
  int last;
};

/// Segment k holds one coordinate at levels[k], while the other goes from levels[k - 1] to levels[k + 1]. The two take
/// turns, and a curve has a segment of each kind. One of zero length stands for a degenerate basis.
struct Curve {
  const double* levels = nullptr;
  int size = 0;
  Coordinate first = kInput;  ///< What segment 0 holds.

  Coordinate holds(int segment) const { return segment % 2 == 0 ? first : other(first); }
  int first_holding(Coordinate coordinate) const { return first == coordinate ? 0 : 1; }
  /// The values that a coordinate takes on the whole curve.
  Interval domain(Coordinate coordinate) const {
    return {first == coordinate ? levels[0] : -kInfinity, holds(size - 1) == coordinate ? levels[size - 1] : kInfinity};
  }

  /// The run that begins with a segment. The next of its kind begins at its `last` + 2.
  Run run_from(int segment) const {
    int last = segment;
    while (last + 2 < size && levels[last + 2] == levels[segment]) last += 2;
    return {segment, last};
  }
  /// The values that the moving coordinate takes along a run.
  Interval extent(Run run) const {
    return {run.first > 0 ? levels[run.first - 1] : -kInfinity, run.last + 1 < size ? levels[run.last + 1] : kInfinity};
  }
  /// The segment of a run on which the moving coordinate is nearest to `value`.
  int segment_at(Run run, double value) const {
    int segment = run.first;
    while (segment < run.last && levels[segment + 1] < value) segment += 2;
    return segment;
  }
};

/// A node's place on its curve, or its part of a ray. The node is in the basic block of the matrix if its segment holds
/// the output.
struct Point {
  double at[2] = {0, 0};  ///< By Coordinate.
  int segment = 0;
};

/// Owns the levels of every curve, those that an undo still needs included.
class CurveStore {
 public:
  Curve make(std::span<const double> levels, Coordinate first) {
    auto* const stored = static_cast<double*>(memory_.allocate(levels.size_bytes(), alignof(double)));
    std::copy(levels.begin(), levels.end(), stored);
    return {stored, static_cast<int>(levels.size()), first};
  }

 private:
  std::pmr::monotonic_buffer_resource memory_;
};

}  // namespace denselp::presolve
