#pragma once

#include "cuda/kernels.cuh"

namespace denselp::cuda {

/// A block owns a slice of the candidates, and a thread every kBlockSize-th of those. The last block to finish picks
/// among the blocks' choices, and opens the iteration.
__device__ inline void argmin_over_grid(const DeviceTableau& tableau) {
  const Slice slice(tableau.variables_of(rules::priced_axis(tableau.view.state->mode)).count);
  rules::Choice choice = rules::price(BlockTeam(), tableau.view, slice.begin, slice.end);
  if (gridDim.x > 1) {
    Handover& handover = *tableau.handover;
    if (threadIdx.x == 0) handover.candidates[blockIdx.x] = choice;
    if (!is_last_block(&handover.arrivals)) return;
    for (unsigned block = threadIdx.x; block < gridDim.x; block += kBlockSize)
      choice = better(choice, handover.candidates[block]);
    choice = BlockTeam::best(choice.score, choice.index);
  }
  if (threadIdx.x == 0) rules::open_iteration(tableau.view, choice.index);
}

}  // namespace denselp::cuda
