#include "cuda/kernels.cuh"

namespace denselp::cuda {
namespace {

/// A block owns a slice of the candidates, and a thread every kBlockSize-th of those. The last block to finish
/// picks among the blocks' choices.
__global__ void __launch_bounds__(kBlockSize)
    reduced_cost_argmin_kernel(const __grid_constant__ DeviceTableau tableau) {
  const rules::SolveState& state = *tableau.view.state;
  if (state.event != rules::Event::kRunning) return;
  const BlockTeam team;
  const int count = tableau.variables_of(rules::priced_axis(state.mode)).count;
  const int blocks = static_cast<int>(gridDim.x);
  const int slice = rules::round_up((count + blocks - 1) / blocks, kWarpSize);
  const int begin = static_cast<int>(blockIdx.x) * slice;
  rules::Choice choice = rules::price(team, tableau.view, begin, begin + slice < count ? begin + slice : count);

  if (blocks > 1) {
    Handover& handover = *tableau.handover;
    if (threadIdx.x == 0) handover.candidates[blockIdx.x] = choice;
    if (!is_last_block(&handover.arrivals)) return;
    for (int block = BlockTeam::rank(); block < blocks; block += kBlockSize)
      choice = better(choice, handover.candidates[block]);
    choice = BlockTeam::best(choice.score, choice.index);
  }
  if (threadIdx.x == 0) rules::open_iteration(tableau.view, choice.index);
}

}  // namespace

void reduced_cost_argmin(const DeviceTableau& tableau, Queue queue) {
  constexpr int kCandidatesPerThread = 4;
  queue.run(reduced_cost_argmin_kernel, tableau.longest() / kCandidatesPerThread, tableau);
}

}  // namespace denselp::cuda
