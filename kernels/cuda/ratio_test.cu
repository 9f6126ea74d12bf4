#include "cuda/kernels.cuh"
#include "rules/ratio_test.hpp"

namespace denselp::cuda {
namespace {

/// Lists the flipped columns in order, and multiplies each pending v by the flips.
__device__ void list_flips(const DeviceTableau& tableau, int pending) {
  const int thread = BlockTeam::rank();
  const int n = tableau.view.columns.count;
  const double* const flip = tableau.view.flip;
  const int share = (n + kBlockSize - 1) / kBlockSize;
  const int end = (thread + 1) * share < n ? (thread + 1) * share : n;
  int* const counts = shared_memory<BlockScratch>()->counts;
  int count = 0;
  for (int j = thread * share; j < end; ++j) count += flip[j] != 0 ? 1 : 0;
  counts[thread] = count;
  __syncthreads();
  int position = 0;
  for (int earlier = 0; earlier < thread; ++earlier) position += counts[earlier];
  for (int j = thread * share; j < end; ++j) {
    if (flip[j] != 0) tableau.flipped[position++] = j;
  }
  __syncthreads();
  if (thread < pending) {
    const double* const v = tableau.factor(Axis::kColumns, thread);
    double sum = 0;
    for (int k = 0; k < tableau.view.state->pivot.flips; ++k) sum += v[tableau.flipped[k]] * flip[tableau.flipped[k]];
    tableau.handover->flip_factors[thread] = sum;
  }
}

/// The sums that the sketch loses in this pivot. Thread t only ever meets entries of bucket t modulo kSketchSize.
__device__ void fold_factor(const DeviceTableau& tableau, Axis tested) {
  static_assert(kBlockSize % rules::kSketchSize == 0);
  const rules::SolveState& state = *tableau.view.state;
  const VariableSet set = tableau.variables_of(tested);
  const int thread = BlockTeam::rank();
  double sum = 0;
  for (int k = thread; k < set.count; k += kBlockSize) {
    sum += rules::sketch_sign(k) *
           rules::factor_entry<double>(tested, state.pivot, set.pivot_vector[k], k, state.tolerances.drop);
  }
  double* const sums = shared_memory<BlockScratch>()->sums;
  sums[thread] = sum;
  __syncthreads();
  if (thread >= rules::kSketchSize) return;
  for (int k = thread + rules::kSketchSize; k < kBlockSize; k += rules::kSketchSize) sum += sums[k];
  const rules::SketchUpdate update = rules::sketch_update(state.pivot, other(tested));
  tableau.handover->sketch_sums[thread] = static_cast<float>(thread == update.bucket ? sum + update.extra : sum);
}

/// A thread owns entries of the priced candidate's vector, which it rebuilds from the body and the pending pairs. The
/// last block to finish reduces the ratios, and prepares what every thread of the elimination will need.
__global__ void __launch_bounds__(kBlockSize)
    ratio_test_kernel(const __grid_constant__ DeviceTableau tableau, int pending) {
  const rules::SolveState& state = *tableau.view.state;
  if (state.event != rules::Event::kRunning) return;
  const Axis priced = rules::priced_axis(state.mode);
  const Axis tested = other(priced);
  const VariableSet set = tableau.variables_of(tested);
  const int candidate = rules::pivot_index(state.pivot, priced);
  for (int k = grid_rank(); k < set.count; k += grid_size()) {
    double entry = tableau.entry(tested, k, candidate);
    for (int pair = 0; pair < pending; ++pair)
      entry = ::fma(-tableau.factor(priced, pair)[candidate], tableau.factor(tested, pair)[k], entry);
    set.pivot_vector[k] = entry;
  }
  if (!is_last_block(&tableau.handover->arrivals)) return;

  rules::ratio_test(BlockTeam(), tableau.view);
  if (state.pivot.move != rules::Move::kPivot) return;
  if (state.mode == rules::Mode::kDual && state.pivot.flips > 0) list_flips(tableau, pending);
  if (BlockTeam::rank() < pending) {
    const int pair = BlockTeam::rank();
    double& crossing = tableau.factor(tested, pair)[rules::pivot_index(state.pivot, tested)];
    tableau.handover->crossing_factors[pair] = crossing;
    crossing = 0;
    tableau.factor(priced, pair)[candidate] = 0;
  }
  if (state.pricing == Pricing::kSteepestEdge) fold_factor(tableau, tested);
}

}  // namespace

void ratio_test(const DeviceTableau& tableau, int pending, Queue queue) {
  queue.run(ratio_test_kernel, tableau.longest(), tableau, pending);
}

}  // namespace denselp::cuda
