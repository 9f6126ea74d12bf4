// The ratio test rebuilds the priced candidate's vector from the body and the pending pairs, and chooses the pivot in
// it.
#include "cuda/flips.cuh"
#include "rules/dual_ratio_test.hpp"

namespace denselp::cuda {
namespace {

static_assert(rules::kSketchSize == kWarpSize, "a lane meets the entries of one sum of the sketch");

/// Each thread of a block copies a word. It needs a barrier before the copy is read.
__device__ void copy_state(rules::SolveState* to, const rules::SolveState* from) {
  static_assert(sizeof(rules::SolveState) % sizeof(double) == 0);
  if (threadIdx.x < sizeof(rules::SolveState) / sizeof(double))
    reinterpret_cast<std::uint64_t*>(to)[threadIdx.x] = reinterpret_cast<const std::uint64_t*>(from)[threadIdx.x];
}

/// Stores entry k of the vector, and returns it with the sketch's sign.
template <Axis Tested>
__device__ double store_entry(const DeviceTableau& tableau, int k, double entry, double drop) {
  tableau.variables_of(Tested).pivot_vector[k] = entry;
  return rules::sketch_sign(k, rules::without_noise(entry, drop));
}

/// Leaves the sketch of the new factor for the elimination. `folded` is one of the vector's own sums, in the first
/// warp. The factor differs from the vector in its scale and at the pivot, as rules::factor_entry has it.
template <Axis Tested>
__device__ void hand_over_sketch(const DeviceTableau& tableau, const rules::SolveState& state, double folded) {
  if (warp_in_block() != 0) return;
  const rules::Pivot& pivot = state.pivot;
  const rules::SketchUpdate update = rules::sketch_update(pivot, other(Tested));
  const bool has_pivot = WarpTeam::rank() == update.bucket;
  const double sign = rules::sketch_sign(rules::pivot_index(pivot, Tested));
  if (has_pivot)
    folded += sign * ((Tested == Axis::kRows ? 1 : -1) - rules::without_noise(pivot.element, state.tolerances.drop));
  if (Tested == Axis::kColumns) folded /= pivot.element;
  tableau.handover->sketch_sums[WarpTeam::rank()] = static_cast<float>(has_pivot ? folded + update.extra : folded);
}

/// A block owns 32 entries at a time, one for each lane, and its warps share out the pending pairs. In the primal its
/// first warp goes on with Harris's first pass over them.
template <Axis Tested>
__device__ void read_tiles(const DeviceTableau& tableau, int pending, int candidate,
                           const rules::Tolerances& tolerances) {
  const VariableSet set = tableau.variables_of(Tested);
  const bool rises = Tested == Axis::kRows && rules::is_negative(tableau.view.reduced_cost[candidate]);
  rules::HarrisLimit<double> harris;
  double largest = 0;
  const Slice slice(set.count);
  for (int first = slice.begin; first < slice.end; first += kWarpSize) {
    const int k = first + WarpTeam::rank();
    const bool writes = k < slice.end && warp_in_block() == 0;
    const bool tests = writes && Tested == Axis::kRows;
    const double value = tests ? set.value[k] : 0;
    const double lower = tests ? set.lower[k] : 0;
    const double upper = tests ? set.upper[k] : 0;
    const double stored = writes ? tableau.entry(Tested, k, candidate) : 0;
    const double share =
        k < slice.end ? tableau.pending_share(Tested, k, candidate, pending, warp_in_block(), kWarpsPerBlock) : 0;
    if (first > slice.begin) __syncthreads();
    const double taken = sum_over_warps(share);
    if (!writes) continue;
    const double entry = stored - taken;
    tableau.signed_entries[k] = store_entry<Tested>(tableau, k, entry, tolerances.drop);
    if (!tests) continue;
    const double size = rules::without_noise(rules::absolute(entry), tolerances.pivot);
    harris.offer(tableau.slack[k] = rules::room(rises ? entry : -entry, value, lower, upper), size, tolerances.primal);
    largest = rules::larger_size(largest, size);
  }
  if (Tested != Axis::kRows || warp_in_block() != 0) return;
  const FirstPass own = WarpTeam::summarise(FirstPass{::fabs(harris.step()), largest});
  if (threadIdx.x == 0) tableau.handover->first_passes[blockIdx.x] = own;
}

/// One block joins the first passes, and does the rest.
__device__ void finish_primal(const DeviceTableau& tableau, const TableauView& view) {
  FirstPass first;
  for_each_loaded<kSharesPerLane>(
      WarpTeam::rank(), static_cast<int>(gridDim.x), kWarpSize,
      [&](int block) { return tableau.handover->first_passes[block]; },
      [&](int, FirstPass other) { first = joined(first, other); });
  first = WarpTeam::summarise(first);
  const double noise = view.state->tolerances.pivot;
  rules::finish_primal_ratio_test(BlockTeam(), view, first.limit, first.largest, [&] {
    rules::LargestBlocking<double> blocking;
    for_each_loaded(
        BlockTeam::rank(), view.rows.count, kBlockSize,
        [&](int i) {
          return Factors{tableau.slack[i], view.rows.pivot_vector[i]};
        },
        [&](int i, Factors row) {
          blocking.offer(row.a, rules::without_noise(rules::absolute(row.b), noise), i, first.limit);
        });
    return blocking;
  });
}

/// The last block to finish reading the vector decides the iteration. It works on a copy of the state in shared memory,
/// which spares its leader a chain of trips to device memory.
template <Axis Tested>
__global__ void __launch_bounds__(kBlockSize, 2)
    ratio_test_kernel(const __grid_constant__ DeviceTableau tableau, int pending) {
  const rules::SolveState before = *tableau.view.state;
  TableauView view = tableau.view;
  view.state = &shared_memory<BlockScratch>()->state;
  copy_state(view.state, tableau.view.state);
  if (before.event != rules::Event::kRunning) return;
  read_tiles<Tested>(tableau, pending, rules::pivot_index(before.pivot, other(Tested)), before.tolerances);
  if (!is_last_block(&tableau.handover->arrivals)) return;

  double folded = 0;
  for_each_loaded(
      BlockTeam::rank(), tableau.variables_of(Tested).count, kBlockSize,
      [&](int k) { return tableau.signed_entries[k]; }, [&](int, double entry) { folded += entry; });
  if constexpr (Tested == Axis::kRows) {
    finish_primal(tableau, view);
  } else {
    rules::DualRatioTest<BlockTeam>(BlockTeam(), view).run();
  }
  copy_state(tableau.view.state, view.state);
  if (view.state->pivot.move != rules::Move::kPivot) return;
  if (Tested == Axis::kColumns && view.state->pivot.flips > 0) prepare_flips(tableau, pending);
  hand_over_sketch<Tested>(tableau, *view.state, sum_over_warps(folded));
}

/// For a long vector, in a cooperative launch: the whole grid is the rules' team, and a thread owns entries.
template <Axis Tested>
__global__ void __launch_bounds__(kBlockSize, 1)
    long_ratio_test_kernel(const __grid_constant__ DeviceTableau tableau, int pending) {
  const rules::SolveState& state = *tableau.view.state;
  Handover& handover = *tableau.handover;
  if (state.event != rules::Event::kRunning) return;
  const int candidate = rules::pivot_index(state.pivot, other(Tested));
  double folded = 0;
  for (int k = grid_rank(); k < tableau.variables_of(Tested).count; k += grid_size()) {
    const double entry =
        tableau.entry(Tested, k, candidate) - tableau.pending_share(Tested, k, candidate, pending, 0, 1);
    folded += store_entry<Tested>(tableau, k, entry, state.tolerances.drop);
  }
  folded = sum_over_warps(folded);
  if (warp_in_block() == 0) handover.folded[blockIdx.x][threadIdx.x] = folded;
  const GridTeam team(&handover.grid);  // Each thread goes on with its own entries, so no barrier is needed.
  if constexpr (Tested == Axis::kRows) {
    rules::primal_ratio_test(team, tableau.view);
  } else {
    rules::DualRatioTest<GridTeam>(team, tableau.view).run();
  }
  if (state.pivot.move != rules::Move::kPivot) return;
  if (Tested == Axis::kColumns && state.pivot.flips > 0) apply_flips_over_grid(tableau, pending);
  if (blockIdx.x != 0) return;
  const double share = partial_dot(warp_in_block(), static_cast<int>(gridDim.x), kWarpsPerBlock, [&](int block) {
    return Factors{handover.folded[block][WarpTeam::rank()], 1};
  });
  hand_over_sketch<Tested>(tableau, state, sum_over_warps(share));
}

template <Axis Tested>
void ratio_test_along(const DeviceTableau& tableau, int pending, Queue& queue) {
  const int length = tableau.variables_of(Tested).count;
  if (length >= kShortestLongVector && queue.cooperating_blocks() > 1) {
    queue.run_cooperatively(long_ratio_test_kernel<Tested>, length, tableau, pending);
  } else {
    queue.run(ratio_test_kernel<Tested>, std::int64_t{length} * kWarpsPerBlock, tableau, pending);
  }
}

}  // namespace

void ratio_test(const DeviceTableau& tableau, Axis tested, int pending, Queue& queue) {
  (tested == Axis::kRows ? ratio_test_along<Axis::kRows> : ratio_test_along<Axis::kColumns>)(tableau, pending, queue);
}

}  // namespace denselp::cuda
