// Presolve treats each row and each column as a variable with two coordinates, a value and an activity. Its bounds, its
// cost and complementary slackness together say that the pair lies on one staircase, its characteristic curve:
//
//                 value      activity     its curve
//     column j    x[j]       (A'y)[j]     x = lower, then A'y = cost, then x = upper
//     row i       -y[i]      (Ax)[i]      Ax = lower, then y = 0, then Ax = upper
//
// A curve is the subdifferential of a convex piecewise-linear function, so it never falls. The activities are a
// skew-symmetric matrix M times the values, and a point is optimal exactly when each variable lies on its curve. Rows
// and columns then obey the same rules, so that each reduction is written once, and holds for the dual as well.
// docs/presolve.md draws a curve and works through an example.
#pragma once

#include <cassert>
#include <memory_resource>
#include <span>

#include "denselp/model.hpp"

namespace denselp::presolve {

enum Coordinate : int { kValue, kActivity };

inline Coordinate other(Coordinate coordinate) { return coordinate == kValue ? kActivity : kValue; }

struct Interval {
  double low = -kInfinity;
  double high = kInfinity;
};

/// A straight part of a curve: the segments first, first + 2, ..., last, with only segments of zero length between
/// them.
struct Piece {
  int first;
  int last;
};

/// Segment k holds one coordinate constant at levels[k], while the other goes from levels[k - 1] to levels[k + 1]. The
/// two take turns, and a curve has a segment of each kind. A segment of zero length stands for a degenerate basis.
struct Curve {
  const double* levels = nullptr;
  int size = 0;
  Coordinate first = kValue;  ///< What segment 0 holds.

  Coordinate holds(int segment) const { return segment % 2 == 0 ? first : other(first); }
  int first_holding(Coordinate coordinate) const { return first == coordinate ? 0 : 1; }
  /// The values that a coordinate takes on the whole curve.
  Interval domain(Coordinate coordinate) const {
    return {first == coordinate ? levels[0] : -kInfinity, holds(size - 1) == coordinate ? levels[size - 1] : kInfinity};
  }

  /// The piece that begins with a segment. The next of its kind begins at its `last` + 2.
  Piece piece_from(int segment) const {
    int last = segment;
    while (last + 2 < size && levels[last + 2] == levels[segment]) last += 2;
    return {segment, last};
  }
  /// The values that the moving coordinate takes along a piece.
  Interval extent(Piece piece) const {
    return {piece.first > 0 ? levels[piece.first - 1] : -kInfinity,
            piece.last + 1 < size ? levels[piece.last + 1] : kInfinity};
  }
  /// The segment of a piece on which the moving coordinate is nearest to `value`.
  int segment_at(Piece piece, double value) const {
    int segment = piece.first;
    while (segment < piece.last && levels[segment + 1] < value) segment += 2;
    return segment;
  }
};

/// A variable's place on its curve, or its part of a ray. A segment that holds the activity means a basic column,
/// or a row at one of its bounds. A basis has as many of the one as of the other, and each undo must keep that so.
struct Point {
  double at[2] = {0, 0};  ///< By Coordinate.
  int segment = 0;
};

/// Owns the levels of every curve, those that an undo still needs included.
class CurveStore {
 public:
  Curve make(std::span<const double> levels, Coordinate first) {
    assert(levels.size() >= 2 && "a curve has a segment of each kind");
    auto* const stored = static_cast<double*>(memory_.allocate(levels.size_bytes(), alignof(double)));
    std::copy(levels.begin(), levels.end(), stored);
    return {stored, static_cast<int>(levels.size()), first};
  }

 private:
  std::pmr::monotonic_buffer_resource memory_;
};

}  // namespace denselp::presolve
