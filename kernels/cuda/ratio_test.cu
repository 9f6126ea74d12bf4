#include "cuda/kernels.cuh"
#include "rules/ratio_test.hpp"

namespace denselp::cuda {
namespace {

/// One block lists the flipped columns of [begin, end) in order, from flipped[begin] on. Returns how many there are.
__device__ int list_flips(const DeviceTableau& tableau, int begin, int end) {
  const int thread = BlockTeam::rank();
  const double* const flip = tableau.view.flip;
  const int share = (end - begin + kBlockSize - 1) / kBlockSize;
  const int first = begin + thread * share;
  const int last = first + share < end ? first + share : end;
  int* const counts = shared_memory<BlockScratch>()->counts;
  int count = 0;
  for (int j = first; j < last; ++j) count += flip[j] != 0 ? 1 : 0;
  counts[thread] = count;
  __syncthreads();
  int position = begin;
  for (int earlier = 0; earlier < thread; ++earlier) position += counts[earlier];
  for (int j = first; j < last; ++j) {
    if (flip[j] != 0) tableau.flipped[position++] = j;
  }
  return static_cast<int>(BlockTeam::sum(count));
}

/// For short rows: multiplies each pending v by the flips, and leaves the rest to the elimination.
__device__ void prepare_flips(const DeviceTableau& tableau, int pending) {
  const int count = list_flips(tableau, 0, tableau.view.columns.count);
  if (BlockTeam::rank() >= pending) return;
  const double* const v = tableau.factor(Axis::kColumns, BlockTeam::rank());
  double sum = 0;
  for (int k = 0; k < count; ++k) sum += v[tableau.flipped[k]] * tableau.view.flip[tableau.flipped[k]];
  tableau.handover->flip_factors[BlockTeam::rank()] = sum;
}

/// For long rows: adds the tableau times the flips to the basic values. A block owns a slice of the columns, and a warp
/// one row, or one pending v, at a time.
__device__ void apply_flips_over_grid(const DeviceTableau& tableau, int pending) {
  const TableauView& view = tableau.view;
  Handover& handover = *tableau.handover;
  const int m = view.rows.count;
  const std::int64_t stride = m + kLongestDelay;
  const Slice slice(view.columns.count);
  const int count = list_flips(tableau, slice.begin, slice.end);
  if (threadIdx.x == 0) handover.flip_counts[blockIdx.x] = count;
  for (int line = BlockTeam::rank() / kWarpSize; line < m + pending && count > 0; line += kWarpsPerBlock) {
    double sum = 0;
    for (int k = WarpTeam::rank(); k < count; k += kWarpSize) {
      const int j = tableau.flipped[slice.begin + k];
      sum += (line < m ? view.at(line, j) : tableau.factor(Axis::kColumns, line - m)[j]) * view.flip[j];
    }
    sum = WarpTeam::sum(sum);
    if (WarpTeam::rank() == 0) tableau.flip_sums[blockIdx.x * stride + line] = sum;
  }
  const auto total = [&](int line) {
    double sum = 0;
    for (unsigned block = 0; block < gridDim.x; ++block)
      sum += handover.flip_counts[block] > 0 ? tableau.flip_sums[block * stride + line] : 0;
    return sum;
  };
  grid_sync();
  if (grid_rank() < pending) handover.flip_factors[grid_rank()] = total(m + grid_rank());
  grid_sync();
  for (int i = grid_rank(); i < m; i += grid_size()) {
    double change = total(i);
    for (int pair = 0; pair < pending; ++pair)
      change -= tableau.factor(Axis::kRows, pair)[i] * handover.flip_factors[pair];
    if (i != view.state->pivot.row) view.rows.value[i] += change;
  }
  if (grid_rank() == 0) view.state->pivot.flips = 0;  // Nothing is left for the elimination.
  grid_sync();
}

/// A block's part of the sums that the sketch loses in this pivot, in its first kSketchSize threads. Thread t only ever
/// meets entries of bucket t modulo kSketchSize.
__device__ double fold_factor(const DeviceTableau& tableau, Axis tested, int first, int step) {
  static_assert(kBlockSize % rules::kSketchSize == 0);
  const rules::SolveState& state = *tableau.view.state;
  const VariableSet set = tableau.variables_of(tested);
  const int thread = BlockTeam::rank();
  double sum = 0;
  for (int k = first; k < set.count; k += step) {
    sum += rules::sketch_sign(k) *
           rules::factor_entry<double>(tested, state.pivot, set.pivot_vector[k], k, state.tolerances.drop);
  }
  double* const sums = shared_memory<BlockScratch>()->sums;
  sums[thread] = sum;
  __syncthreads();
  for (int k = thread + rules::kSketchSize; k < kBlockSize && thread < rules::kSketchSize; k += rules::kSketchSize)
    sum += sums[k];
  return sum;
}

/// One block prepares what every thread of the elimination will need. `folded` is from fold_factor().
__device__ void hand_over(const DeviceTableau& tableau, int pending, double folded) {
  const rules::SolveState& state = *tableau.view.state;
  const Axis priced = rules::priced_axis(state.mode);
  const int thread = BlockTeam::rank();
  if (thread < pending) {
    double& crossing = tableau.factor(other(priced), thread)[rules::pivot_index(state.pivot, other(priced))];
    tableau.handover->crossing_factors[thread] = crossing;
    crossing = 0;
    tableau.factor(priced, thread)[rules::pivot_index(state.pivot, priced)] = 0;
  }
  if (thread >= rules::kSketchSize) return;
  const rules::SketchUpdate update = rules::sketch_update(state.pivot, priced);
  tableau.handover->sketch_sums[thread] = static_cast<float>(thread == update.bucket ? folded + update.extra : folded);
}

/// A thread owns entries of the priced candidate's vector, which it rebuilds from the body and the pending pairs.
__device__ void read_candidate(const DeviceTableau& tableau, int pending) {
  const rules::SolveState& state = *tableau.view.state;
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
}

__device__ bool has_flips(const rules::SolveState& state) {
  return state.mode == rules::Mode::kDual && state.pivot.flips > 0;
}

/// The last block to finish reading the vector reduces its ratios.
__global__ void __launch_bounds__(kBlockSize, 2)
    ratio_test_kernel(const __grid_constant__ DeviceTableau tableau, int pending) {
  const rules::SolveState& state = *tableau.view.state;
  if (state.event != rules::Event::kRunning) return;
  read_candidate(tableau, pending);
  if (!is_last_block(&tableau.handover->arrivals)) return;
  rules::ratio_test(BlockTeam(), tableau.view);
  if (state.pivot.move != rules::Move::kPivot) return;
  if (has_flips(state)) prepare_flips(tableau, pending);
  const Axis tested = other(rules::priced_axis(state.mode));
  hand_over(tableau, pending, fold_factor(tableau, tested, BlockTeam::rank(), kBlockSize));
}

/// For a long vector, in a cooperative launch: the same rules, with the whole grid as their team.
__global__ void __launch_bounds__(kBlockSize, 1)
    long_ratio_test_kernel(const __grid_constant__ DeviceTableau tableau, int pending) {
  const rules::SolveState& state = *tableau.view.state;
  Handover& handover = *tableau.handover;
  if (state.event != rules::Event::kRunning) return;
  read_candidate(tableau, pending);  // Each thread goes on with its own entries, so no barrier is needed.
  rules::ratio_test(GridTeam(&handover.grid), tableau.view);
  if (state.pivot.move != rules::Move::kPivot) return;
  if (has_flips(state)) apply_flips_over_grid(tableau, pending);
  double folded = fold_factor(tableau, other(rules::priced_axis(state.mode)), grid_rank(), grid_size());
  if (threadIdx.x < rules::kSketchSize) handover.folded[blockIdx.x][threadIdx.x] = folded;
  grid_sync();
  if (blockIdx.x != 0) return;
  for (unsigned block = 1; block < gridDim.x && threadIdx.x < rules::kSketchSize; ++block)
    folded += handover.folded[block][threadIdx.x];
  hand_over(tableau, pending, folded);
}

}  // namespace

void ratio_test(const DeviceTableau& tableau, Axis tested, int pending, Queue& queue) {
  const int length = tableau.variables_of(tested).count;
  if (length >= kShortestLongVector && queue.cooperating_blocks() > 1) {
    queue.run_cooperatively(long_ratio_test_kernel, tableau, pending);
  } else {
    queue.run(ratio_test_kernel, length, tableau, pending);
  }
}

}  // namespace denselp::cuda
