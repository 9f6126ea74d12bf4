// One step of reflected Halpern PDHG, in single precision, for min c'x with bounds on x and on Ax:
//
//     x+ = clamp(x - tau (c - A'y))                      T(x, y) = (x+, y+)
//     y+ = sigma (clamp(s) - s),  s = A (2 x+ - x) - y / sigma
//     (x, y) <- w (2 T(x, y) - (x, y)) + (1 - w) anchor,  w = (k + 1) / (k + 2) at step k since the last restart
//
// A'y is linear in y, and so is carried along. One pass over the matrix then gives both A (2 x+ - x) and A'y+.
#pragma once

#include "rules/lanes.hpp"

namespace denselp::rules {

/// The matrix in 16 bits an entry. Word w of a row has column w in its high half and column `words` + w in its low
/// half, each a signed multiple of the row's unit.
struct PackedMatrix {
  int rows = 0;   ///< With padding, a multiple of kPackedBlock.
  int words = 0;  ///< In each row, a multiple of kPackedBlock. There are twice as many columns, with padding.
  std::int32_t* entries = nullptr;
  float* units = nullptr;
};

inline constexpr int kPackedBlock = 16;
/// A row's largest entry, in its units. That leaves room for the low half's share of the high one.
inline constexpr float kLargestPackedEntry = 32766;
/// A row whose squared length is less stays all zeros.
inline constexpr float kLeastPackedSquare = 0x1p-100F;

/// What is packed is the matrix [A - P Q', P; Q', -I], where P and Q have `rank` columns, with its rows and columns
/// scaled.
struct Deflation {
  int rank;
  const double* left;   ///< P, one column after another.
  const double* right;  ///< Q, likewise.
  const double* column_scale;
  double* row_scale;
};

// Both are 65,536 times the half. The low half is part of the high one's value, and the packing allows for that.
DENSELP_RULE float high_entry(std::int32_t word) { return static_cast<float>(word); }
DENSELP_RULE float low_entry(std::int32_t word) {
  return static_cast<float>(static_cast<std::int32_t>(static_cast<std::uint32_t>(word) << 16U));
}

/// The arrays of the columns (x), or of the rows (y).
struct FirstOrderIterates {
  float* lower;
  float* upper;
  float* point;
  float* anchor;
  float* next;         ///< x+ or y+
  float* reflected;    ///< 2 x+ - x, or 2 y+ - y
  float* unprojected;  ///< The column's value, or the row's activity s, before it was clamped.
};

struct FirstOrderSettings {
  float tau = 0;
  float sigma = 0;
  int first_step = 0;  ///< Since the last restart.
};

struct FirstOrderView {
  PackedMatrix matrix;
  FirstOrderIterates columns;
  FirstOrderIterates rows;
  float* cost;
  float* dual_activity;  ///< A'y, by column, and the same for the anchor and for y+.
  float* anchor_dual_activity;
  float* next_dual_activity;
  FirstOrderSettings* settings;
};

/// The steps between two looks at the iterates.
inline constexpr int kFirstOrderBurst = 10;

DENSELP_RULE float clamped(float value, float lower, float upper) {
  const float raised = value > lower ? value : lower;
  return raised < upper ? raised : upper;
}

DENSELP_RULE float halpern_weight(const FirstOrderSettings& settings, int step) {
  return 1 - 1 / static_cast<float>(settings.first_step + step + 2);
}

DENSELP_RULE void step_column(const FirstOrderView& view, int j, float tau, float weight) {
  const FirstOrderIterates& x = view.columns;
  const float unprojected = x.point[j] - tau * (view.cost[j] - view.dual_activity[j]);
  const float next = clamped(unprojected, x.lower[j], x.upper[j]);
  const float reflected = 2 * next - x.point[j];
  x.unprojected[j] = unprojected;
  x.next[j] = next;
  x.reflected[j] = reflected;
  x.point[j] = weight * reflected + (1 - weight) * x.anchor[j];
}

/// `activity` is the row times the columns' reflected point. Returns y+.
DENSELP_RULE float step_row(const FirstOrderIterates& y, int i, float activity, float sigma, float weight) {
  const float unprojected = activity - y.point[i] / sigma;
  const float next = sigma * (clamped(unprojected, y.lower[i], y.upper[i]) - unprojected);
  const float reflected = 2 * next - y.point[i];
  y.unprojected[i] = unprojected;
  y.next[i] = next;
  y.reflected[i] = reflected;
  y.point[i] = weight * reflected + (1 - weight) * y.anchor[i];
  return next;
}

DENSELP_RULE void step_dual_activity(const FirstOrderView& view, int j, float next_dual_activity, float weight) {
  view.next_dual_activity[j] = next_dual_activity;
  view.dual_activity[j] =
      weight * (2 * next_dual_activity - view.dual_activity[j]) + (1 - weight) * view.anchor_dual_activity[j];
}

}  // namespace denselp::rules
