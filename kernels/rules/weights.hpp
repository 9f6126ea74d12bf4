// The pricing weights, and how a pivot changes them.
//
// Steepest edge weighs a vector by 1 plus its squared length, which would take a pass over the tableau for each pivot.
// The sketch estimates that length from kSketchSize sums: entry k of the vector goes, with a random sign, into sum
// k modulo kSketchSize. A pivot gives the sums a rank-1 update of their own. They are exact for short vectors.
#pragma once

#include "rules/exchange.hpp"

namespace denselp::rules {

/// The estimate's relative error is about sqrt(2 / kSketchSize), a quarter, which is enough for pricing.
inline constexpr int kSketchSize = 32;

/// `entry` times the sign of its index.
DENSELP_RULE double sketch_sign(int index, double entry = 1) {
  return from_bits(bits_of(entry) ^ (~scattered_bits(index, 0) & bits_of(-0.0)));
}

/// A pivot takes factor[k] * f from the sums of vector k, where f is the sketch of the other factor with
/// `extra` added at `bucket`. The pivot's own vector starts over, from `seed` at `bucket` and zero elsewhere.
struct SketchUpdate {
  int bucket;
  double extra;
  double seed;
};

DENSELP_RULE SketchUpdate sketch_update(const Pivot& pivot, Axis priced) {
  const int index = pivot_index(pivot, other(priced));
  const double sign = sketch_sign(index);
  if (priced == Axis::kColumns) return {index % kSketchSize, sketch_sign(index, pivot.element), -sign};
  return {index % kSketchSize, sign, sign};
}

DENSELP_RULE double sketch_weight(float sum_of_squares) {
  return sum_of_squares < kLargestSketchWeight ? 1.0 + sum_of_squares : kLargestSketchWeight;
}

/// A rejected candidate has a negative weight. It stays out until the weights are reset, since its pivot is likely to
/// be as small after the next iteration, and finding that out costs a ratio test.
DENSELP_RULE double keeping_rejection(double weight, double earlier) { return is_negative(earlier) ? -weight : weight; }

/// Bland's weight is the variable's number. The others start at 1.
DENSELP_RULE double initial_weight(Pricing pricing, int variable) {
  return pricing == Pricing::kBland ? variable + 1.0 : 1.0;
}

/// The weight of vector `index` after a pivot, for the rules without a sketch. `factor` is its entry of u or v.
DENSELP_RULE double updated_weight(const SolveState& state, const VariableSet& priced, int index, double factor) {
  const Pivot& pivot = state.pivot;
  if (state.pricing != Pricing::kDevex || pivot.weight > kStaleWeight) {
    return initial_weight(state.pricing, priced.variable[index]);
  }
  const double ratio = state.mode == Mode::kDual ? factor / pivot.element : factor;
  const double old = index == pivot_index(pivot, priced_axis(state.mode)) ? 1 : absolute(priced.weight[index]);
  return larger(old, ratio * ratio * pivot.weight);
}

}  // namespace denselp::rules
