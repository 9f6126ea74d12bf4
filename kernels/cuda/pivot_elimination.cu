// The elimination moves the pivot's row and column from the body into a new pair. The ratio test has read one of the
// two. The other, which runs along the priced variables, is rebuilt here from the body and the pending pairs.
#include "cuda/reduced_cost_argmin.cuh"

namespace denselp::cuda {
namespace {

constexpr int kBucketsPerWarp = rules::kSketchSize / kWarpsPerBlock;

/// A thread owns entries of the vector that the ratio test has read. `first` and `step` are among the threads for it.
template <Axis Tested>
__device__ void eliminate_tested(const DeviceTableau& tableau, const rules::SolveState& state, int pending, int first,
                                 int step) {
  const rules::Pivot& pivot = state.pivot;
  const VariableSet set = tableau.variables_of(Tested);
  double* const rim = rules::rim(tableau.view, Tested);
  for (int k = first; k < set.count; k += step) {
    double factor = 0;
    if (pivot.move == rules::Move::kFlip) rim[k] = ::fma(pivot.step, set.pivot_vector[k], rim[k]);
    if (pivot.move == rules::Move::kPivot) {
      factor = rules::factor_entry<double>(Tested, pivot, set.pivot_vector[k], k, state.tolerances.drop);
      rim[k] = ::fma(rules::rim_rate(pivot, Tested), factor, rim[k]);
      // The priced vector owns the pivot element.
      if (k != rules::pivot_index(pivot, Tested))
        tableau.entry(Tested, k, rules::pivot_index(pivot, other(Tested))) = 0;
    }
    tableau.factor(Tested, pending)[k] = factor;
  }
}

/// This warp's shares of what the pending pairs take from entry k of the pivot column, in `a`, and of what the dual
/// ratio test's flips add to basic value k, in `b`. One pass over the pairs serves both.
__device__ Factors shares_with_flips(const DeviceTableau& tableau, const rules::Pivot& pivot, int pending, int k) {
  struct Pair {
    double u;
    double v;
    double v_times_flips;
  };
  const TableauView& view = tableau.view;
  Factors shares = {0, 0};
  for_each_loaded(
      warp_in_block(), pending, kWarpsPerBlock,
      [&](int pair) {
        return Pair{tableau.factor(Axis::kRows, pair)[k], tableau.factor(Axis::kColumns, pair)[pivot.column],
                    tableau.handover->flip_factors[pair]};
      },
      [&](int, Pair pair) {
        shares = {::fma(pair.u, pair.v, shares.a), ::fma(-pair.u, pair.v_times_flips, shares.b)};
      });
  if (k == pivot.row) return {shares.a, 0};  // The ratio test has dealt with that row.
  shares.b += partial_dot<4>(warp_in_block(), pivot.flips, kWarpsPerBlock, [&](int flip) {
    return Factors{view.at(k, tableau.flipped[flip]), view.flip[tableau.flipped[flip]]};
  });
  return shares;
}

/// The block owns 32 entries of the priced vector, one for each lane, of which those before `end` exist. Its warps
/// share out the pending pairs, the flips and the sketch's sums, so that each thread waits for memory only about once.
template <Axis Priced>
__device__ void eliminate_priced(const DeviceTableau& tableau, const rules::SolveState& state, int pending, int k,
                                 int end) {
  const rules::Pivot& pivot = state.pivot;
  const VariableSet set = tableau.variables_of(Priced);
  const int crossing = rules::pivot_index(pivot, other(Priced));
  const bool is_candidate = k == rules::pivot_index(pivot, Priced);
  const bool writes = k < end && warp_in_block() == 0;
  const bool sketches = k < end && state.pricing == Pricing::kSteepestEdge;
  const int first_bucket = warp_in_block() * kBucketsPerWarp;
  const auto sketch_sum = [&](int b) -> float& {
    return tableau.sketch[std::int64_t{first_bucket + b} * set.count + k];
  };

  float sums[kBucketsPerWarp] = {};
  float losses[kBucketsPerWarp] = {};
  for (int b = 0; b < kBucketsPerWarp && sketches; ++b) {
    sums[b] = sketch_sum(b);
    losses[b] = tableau.handover->sketch_sums[first_bucket + b];
  }
  double rim = writes ? rules::rim(tableau.view, Priced)[k] : 0;
  const double weight = writes ? set.weight[k] : 0;
  const double stored = writes ? tableau.entry(Priced, k, crossing) : 0;
  double share = 0;
  if (Priced == Axis::kRows && pivot.flips > 0) {
    const Factors shares = k < end ? shares_with_flips(tableau, pivot, pending, k) : Factors{0, 0};
    share = shares.a;
    const double flipped = sum_over_warps(shares.b);
    if (writes) rim += flipped;
    __syncthreads();
  } else if (k < end) {
    share = tableau.pending_share(Priced, k, crossing, pending, warp_in_block(), kWarpsPerBlock);
  }
  const double taken = sum_over_warps(share);
  // Only the first warp works in doubles. It tells the others the factor as a float.
  BlockScratch& scratch = *shared_memory<BlockScratch>();
  const rules::SketchUpdate update = rules::sketch_update(pivot, Priced);
  double factor = 0;
  if (writes) {
    factor = rules::factor_entry<double>(Priced, pivot, stored - taken, k, state.tolerances.drop);
    scratch.factors[WarpTeam::rank()] = static_cast<float>(factor);
  }
  __syncthreads();
  float squares = 0;
  for (int b = 0; b < kBucketsPerWarp && sketches; ++b) {
    const float seed = first_bucket + b != update.bucket ? 0 : rules::is_negative(update.seed) ? -1.0F : 1.0F;
    const float sum = sketch_sum(b) =
        ::fmaf(-scratch.factors[WarpTeam::rank()], losses[b], is_candidate ? seed : sums[b]);
    squares = ::fmaf(sum, sum, squares);
  }
  auto& all_squares = scratch.squares;
  all_squares[warp_in_block()][WarpTeam::rank()] = squares;
  __syncthreads();
  if (!writes) return;
  for (int warp = 1; warp < kWarpsPerBlock; ++warp) squares += all_squares[warp][WarpTeam::rank()];
  tableau.entry(Priced, k, crossing) = 0;
  tableau.factor(Priced, pending)[k] = factor;
  rules::rim(tableau.view, Priced)[k] = ::fma(rules::rim_rate(pivot, Priced), factor, rim);
  set.weight[k] = sketches ? rules::keeping_rejection(rules::sketch_weight(squares), weight)
                           : rules::updated_weight(state, set, k, factor);
}

/// The first `priced_blocks` own a slice of the priced variables each, and the last `tested_blocks` own the others.
template <Axis Priced>
__global__ void __launch_bounds__(kBlockSize)
    pivot_elimination_kernel(const __grid_constant__ DeviceTableau tableau, int pending, int priced_blocks,
                             int tested_blocks) {
  constexpr Axis kTested = Priced == Axis::kRows ? Axis::kColumns : Axis::kRows;
  const rules::SolveState state = *tableau.view.state;
  const bool pivots = state.pivot.move == rules::Move::kPivot;
  if (grid_rank() == 0) tableau.handover->pivoted = pivots;
  const int tested_rank = grid_rank() - (static_cast<int>(gridDim.x) - tested_blocks) * kBlockSize;
  if (tested_rank >= 0) eliminate_tested<kTested>(tableau, state, pending, tested_rank, tested_blocks * kBlockSize);
  const Slice slice(tableau.variables_of(Priced).count, priced_blocks);
  for (int first = slice.begin; first < slice.end && pivots; first += kWarpSize)
    eliminate_priced<Priced>(tableau, state, pending, first + WarpTeam::rank(), slice.end);
  for (int k = slice.begin + BlockTeam::rank(); k < slice.end && !pivots; k += kBlockSize)
    tableau.factor(Priced, pending)[k] = 0;
  if (state.event != rules::Event::kRunning) return;
  if (slice.end - slice.begin > kWarpSize) __syncthreads();
  if (!argmin_over_grid<Priced>(tableau, slice) || !pivots) return;
  // No block needs the earlier pairs' entries in the pivot's row and column any more, so they are cleared like the
  // body's.
  const int pair = BlockTeam::rank() - kWarpSize;
  if (pair < 0 || pair >= pending) return;
  tableau.factor(Axis::kRows, pair)[state.pivot.row] = 0;
  tableau.factor(Axis::kColumns, pair)[state.pivot.column] = 0;
}

/// A thread owns entries of the body, with neighbouring threads on neighbouring entries.
__global__ void __launch_bounds__(kBlockSize)
    rank_k_update_kernel(const __grid_constant__ DeviceTableau tableau, int pairs) {
  if (pairs == 1 && !tableau.handover->pivoted) return;
  const Axis minor = tableau.view.columns.stride == 1 ? Axis::kColumns : Axis::kRows;
  const int length = tableau.variables_of(minor).count;
  const std::int64_t entries = std::int64_t{tableau.view.rows.count} * tableau.view.columns.count;
  for (std::int64_t at = grid_rank(); at < entries; at += grid_size()) {
    const auto vector = static_cast<int>(at / length);
    const auto k = static_cast<int>(at - std::int64_t{vector} * length);
    double entry = tableau.entry(minor, k, vector);
    for (int pair = 0; pair < pairs; ++pair)
      entry = ::fma(-tableau.factor(other(minor), pair)[vector], tableau.factor(minor, pair)[k], entry);
    tableau.entry(minor, k, vector) = entry;
  }
}

}  // namespace

void pivot_elimination_and_argmin(const DeviceTableau& tableau, Axis priced, int pending, Queue& queue) {
  const int priced_blocks = queue.blocks_for(std::int64_t{tableau.variables_of(priced).count} * kWarpsPerBlock);
  const int tested_blocks = queue.blocks_for(tableau.variables_of(other(priced)).count);
  // Where there is room, each kind of block has its own processors, and neither waits for the other's loads.
  const int blocks =
      priced_blocks * tested_blocks == 1 ? 1 : std::min(priced_blocks + tested_blocks, queue.most_blocks());
  queue.run(priced == Axis::kRows ? pivot_elimination_kernel<Axis::kRows> : pivot_elimination_kernel<Axis::kColumns>,
            std::int64_t{blocks} * kBlockSize, tableau, pending, priced_blocks, tested_blocks);
}

void rank_k_update(const DeviceTableau& tableau, int pairs, Queue& queue) {
  queue.run(rank_k_update_kernel, std::int64_t{tableau.view.rows.count} * tableau.view.columns.count, tableau, pairs);
}

}  // namespace denselp::cuda
