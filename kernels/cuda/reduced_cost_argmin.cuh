#pragma once

#include "cuda/kernels.cuh"

namespace denselp::cuda {

/// A block owns a slice of the candidates. The last block to finish picks among the blocks' choices, opens the
/// iteration, and returns true.
template <Axis Priced>
__device__ bool argmin_over_grid(const DeviceTableau& tableau, Slice slice) {
  Handover& handover = *tableau.handover;
  rules::Choice choice;
  if (slice.end - slice.begin > kWarpSize) {
    choice = rules::best_candidate<Priced>(BlockTeam(), tableau.view, slice.begin, slice.end);
  } else if (warp_in_block() == 0 && slice.begin < slice.end) {
    choice = rules::best_candidate<Priced>(WarpTeam(), tableau.view, slice.begin, slice.end);
  }
  if (threadIdx.x == 0) handover.candidates[blockIdx.x] = choice;
  if (!is_last_block(&handover.arrivals)) return false;
  if (warp_in_block() != 0) return true;
  for_each_loaded<kSharesPerLane>(
      WarpTeam::rank(), static_cast<int>(gridDim.x), kWarpSize, [&](int block) { return handover.candidates[block]; },
      [&](int, rules::Choice other) { choice = better(choice, other); });
  choice = WarpTeam::best(choice.score, choice.index);
  if (threadIdx.x == 0) rules::open_iteration(tableau.view, choice.index);
  return true;
}

}  // namespace denselp::cuda
