#pragma once

#include "cuda/queue.cuh"

namespace denselp::cuda {

/// A warp that joins the blocks' shares loads this many for each lane at once, which covers a large GPU's processors.
inline constexpr int kSharesPerLane = 5;

/// Each block's share of a reduction. The two sets take turns, so that one barrier is enough for each.
struct GridScratch {
  rules::Summary partials[2][kMostBlocks];
};

/// All the blocks of a cooperative launch, or a single block, as a team (see rules/team.hpp).
class GridTeam {
 public:
  using Real = double;

  explicit __device__ GridTeam(GridScratch* scratch) : scratch_(scratch) {}

  static __device__ int rank() { return grid_rank(); }
  static __device__ int size() { return grid_size(); }
  static __device__ int first() { return rank(); }
  static __device__ int step() { return size(); }
  static __device__ void sync() { gridDim.x == 1 ? __syncthreads() : grid_sync(); }
  static __device__ double load(const double* from) { return *from; }
  static __device__ void store(double value, double* to) { *to = value; }
  static __device__ double index(int position) { return position; }

  __device__ double min(double value) const { return summarise({0, value, 0}).min; }
  __device__ double max(double value) const { return summarise({0, 0, value}).max; }
  __device__ double sum(double value) const { return summarise({value, 0, 0}).sum; }
  __device__ rules::Summary summarise(rules::Summary own) const {
    return across_blocks(BlockTeam::summarise(own), empty_summary(),
                         [](rules::Summary a, rules::Summary b) { return joined(a, b); });
  }
  __device__ rules::Choice best(double score, double index) const {
    return across_blocks(BlockTeam::best(score, index), rules::Choice(),
                         [](rules::Choice a, rules::Choice b) { return better(a, b); });
  }

 private:
  /// Publishes this block's share. Then each warp combines all the shares for itself.
  template <class T, class Combine>
  __device__ T across_blocks(T own, T total, Combine combine) const {
    if (gridDim.x == 1) return own;
    T* const partials = reinterpret_cast<T*>(scratch_->partials[turn_ ^= 1]);
    if (threadIdx.x == 0) partials[blockIdx.x] = own;
    sync();
    for_each_loaded<kSharesPerLane>(
        WarpTeam::rank(), static_cast<int>(gridDim.x), kWarpSize, [&](int block) { return partials[block]; },
        [&](int, T partial) { total = combine(total, partial); });
    return WarpTeam::reduce(total, combine);
  }

  GridScratch* scratch_;
  mutable int turn_ = 0;
};

}  // namespace denselp::cuda
