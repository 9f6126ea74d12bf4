// What the dual ratio test's bound flips do to the basic values: they gain the tableau times the flips.
#pragma once

#include "cuda/kernels.cuh"

namespace denselp::cuda {

/// For short rows, one block lists the flips and multiplies each pending v by them. The elimination does the rest.
__device__ inline void prepare_flips(const DeviceTableau& tableau, int pending) {
  constexpr int kThreadsPerPair = kBlockSize / kLongestDelay;
  const int columns = tableau.view.columns.count;
  const int count = list_nonzeros(tableau.view.flip, 0, columns, tableau.flipped, columns);
  const int pair = BlockTeam::rank() / kThreadsPerPair;
  const int part = BlockTeam::rank() % kThreadsPerPair;
  double sum = partial_dot(part, pair < pending ? count : 0, kThreadsPerPair, [&](int k) {
    const int j = tableau.flipped[k];
    return Factors{tableau.factor(Axis::kColumns, pair)[j], tableau.view.flip[j]};
  });
  for (int distance = kThreadsPerPair / 2; distance > 0; distance /= 2) sum += from_partner(sum, distance);
  if (part == 0) tableau.handover->flip_factors[pair] = sum;
}

/// For long rows, the grid does it all. A block owns a slice of the columns, and a warp one row, or one pending v, at a
/// time.
__device__ inline void apply_flips_over_grid(const DeviceTableau& tableau, int pending) {
  const TableauView& view = tableau.view;
  Handover& handover = *tableau.handover;
  const int m = view.rows.count;
  const std::int64_t stride = m + kLongestDelay;
  const Slice slice(view.columns.count);
  int* const flipped = tableau.flipped + slice.begin;
  const int count = list_nonzeros(view.flip, slice.begin, slice.end, flipped, view.columns.count);
  for (int vector = warp_in_block(); vector < m + pending; vector += kWarpsPerBlock) {
    const double share = partial_dot(WarpTeam::rank(), count, kWarpSize, [&](int k) {
      const int j = flipped[k];
      return Factors{vector < m ? view.at(vector, j) : tableau.factor(Axis::kColumns, vector - m)[j], view.flip[j]};
    });
    const double sum = count > 0 ? WarpTeam::sum(share) : 0;
    if (WarpTeam::rank() == 0) tableau.flip_sums[blockIdx.x * stride + vector] = sum;
  }
  // The sum over the blocks, for a whole warp.
  const auto total = [&](int vector) {
    return WarpTeam::sum(partial_dot(WarpTeam::rank(), static_cast<int>(gridDim.x), kWarpSize, [&](int block) {
      return Factors{tableau.flip_sums[block * stride + vector], 1};
    }));
  };
  const int first = grid_rank() / kWarpSize;
  const int warps = grid_size() / kWarpSize;
  grid_sync();
  for (int pair = first; pair < pending; pair += warps) {
    const double sum = total(m + pair);
    if (WarpTeam::rank() == 0) handover.flip_factors[pair] = sum;
  }
  grid_sync();
  for (int i = first; i < m; i += warps) {
    const double change =
        total(i) -
        WarpTeam::sum(partial_dot<kLongestDelay / kWarpSize>(WarpTeam::rank(), pending, kWarpSize, [&](int pair) {
          return Factors{tableau.factor(Axis::kRows, pair)[i], handover.flip_factors[pair]};
        }));
    if (WarpTeam::rank() == 0 && i != view.state->pivot.row) view.rows.value[i] += change;
  }
  if (grid_rank() == 0) view.state->pivot.flips = 0;  // Nothing is left for the elimination.
}

}  // namespace denselp::cuda
