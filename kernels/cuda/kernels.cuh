// The kernels of the CUDA engine. Each function enqueues its work on the queue's stream and returns.
#pragma once

#include "cuda/grid_team.cuh"
#include "rules/variable_updates.hpp"
#include "rules/weights.hpp"

namespace denselp::cuda {

using rules::Axis;
using rules::TableauView;
using rules::VariableSet;

inline constexpr int kLongestDelay = 64;
/// From this many entries, the whole grid shares the ratio test of a pivot's vector. For fewer, its barriers would cost
/// more than one block's passes.
inline constexpr int kShortestLongVector = 8192;

/// What one kernel of an iteration leaves for the next.
struct Handover {
  unsigned arrivals;
  bool pivoted;  ///< Whether the last elimination had a pivot.
  rules::Choice candidates[kMostBlocks];
  FirstPass first_passes[kMostBlocks];
  rules::Tally tallies[kMostBlocks];
  GridScratch grid;
  double folded[kMostBlocks][rules::kSketchSize];
  double flip_factors[kLongestDelay];  ///< Each pending v times the flips.
  float sketch_sums[rules::kSketchSize];
};

/// A tableau on the device: the body minus the sum of u v' over the pending pairs.
struct DeviceTableau {
  TableauView view;
  double* row_factors = nullptr;     ///< One u after another.
  double* column_factors = nullptr;  ///< One v after another.
  double* spare_factors = nullptr;   ///< As many as `row_factors`, for a panel.
  double* slack = nullptr;           ///< By row: its room as the entering variable moves.
  double* signed_entries = nullptr;  ///< The tested vector, with the sketch's signs.
  float* sketch = nullptr;           ///< Sum 0 of every priced vector, then sum 1, and so on.
  int* flipped = nullptr;            ///< The columns that the dual ratio test flipped.
  /// For long rows: each block's flips times each row of the body, and then times each pending v.
  double* flip_sums = nullptr;
  Handover* handover = nullptr;

  DENSELP_RULE double* factor(Axis axis, int pair) const {
    return axis == Axis::kRows ? row_factors + std::int64_t{pair} * view.rows.count
                               : column_factors + std::int64_t{pair} * view.columns.count;
  }
  /// The body's entry at position `k` of `along`, and position `index` of the other axis.
  DENSELP_RULE double& entry(Axis along, int k, int index) const {
    return along == Axis::kRows ? view.at(k, index) : view.at(index, k);
  }
  /// A copy, since choosing between two references would move the kernel's argument to local memory.
  DENSELP_RULE VariableSet variables_of(Axis axis) const {
    if (axis == Axis::kRows) return view.rows;
    return view.columns;
  }
  /// What the pending pairs first, first + step, ... take from the entry at position `k` of `along`, and `index` of the
  /// other.
  __device__ double pending_share(Axis along, int k, int index, int pending, int first, int step) const {
    return partial_dot(first, pending, step, [&](int pair) {
      return Factors{factor(other(along), pair)[index], factor(along, pair)[k]};
    });
  }
  DENSELP_RULE int longest() const {
    return view.rows.count > view.columns.count ? view.rows.count : view.columns.count;
  }
};

// The three steps of an iteration, with `pending` pairs before it. Each returns at once if the run has ended.
// In the dual simplex the rows and columns change roles.
void reduced_cost_argmin(const DeviceTableau& tableau, Axis priced, Queue& queue);
/// `tested` is the axis along which it chooses.
void ratio_test(const DeviceTableau& tableau, Axis tested, int pending, Queue& queue);
/// Always writes pair number `pending`: zeros, if there was no pivot. The threads that update the reduced costs and
/// the weights then do the next iteration's argmin, which saves its launch.
void pivot_elimination_and_argmin(const DeviceTableau& tableau, Axis priced, int pending, Queue& queue);

/// Makes the next `width` columns of a rebuild basic, and leaves that many pairs pending. It needs none pending before.
void install_panel(const DeviceTableau& tableau, int width, Queue& queue);

/// Folds the pairs into the body, without cuBLAS.
void rank_k_update(const DeviceTableau& tableau, int pairs, Queue& queue);

void update_variables(const DeviceTableau& tableau, rules::VariableUpdate update, Queue& queue);
/// Needs nothing pending.
void reset_weights(const DeviceTableau& tableau, Axis priced, Pricing pricing, Queue& queue);

}  // namespace denselp::cuda
