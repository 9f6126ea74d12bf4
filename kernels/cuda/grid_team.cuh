#pragma once

#include "cuda/queue.cuh"

namespace denselp::cuda {

/// Each block's share of a reduction. The two sets take turns, so that one barrier is enough for each.
struct GridScratch {
  rules::Choice partials[2][kMostBlocks];
};

/// All the blocks of a cooperative launch as a team (see rules/team.hpp).
class GridTeam {
 public:
  using Real = double;

  explicit __device__ GridTeam(GridScratch* scratch) : scratch_(scratch) {}

  static __device__ int rank() { return grid_rank(); }
  static __device__ int size() { return grid_size(); }
  static __device__ int first() { return rank(); }
  static __device__ int step() { return size(); }
  static __device__ void sync() { grid_sync(); }
  static __device__ double load(const double* from) { return *from; }
  static __device__ void store(double value, double* to) { *to = value; }
  static __device__ double index(int position) { return position; }

  __device__ double min(double value) const { return -max(-value); }
  __device__ double max(double value) const {
    double largest = -rules::kUnlimited;
    for_each_partial({BlockTeam::max(value)}, [&](rules::Choice partial) { largest = ::fmax(largest, partial.score); });
    return BlockTeam::max(largest);
  }
  __device__ double sum(double value) const {
    double total = 0;
    for_each_partial({BlockTeam::sum(value)}, [&](rules::Choice partial) { total += partial.score; });
    return BlockTeam::sum(total);
  }
  __device__ rules::Choice best(double score, double index) const {
    rules::Choice choice;
    for_each_partial(BlockTeam::best(score, index), [&](rules::Choice partial) { choice = better(choice, partial); });
    return BlockTeam::best(choice.score, choice.index);
  }

 private:
  /// Publishes this block's share, and deals all the shares out to its threads.
  template <class Visit>
  __device__ void for_each_partial(rules::Choice own, Visit visit) const {
    rules::Choice* const partials = scratch_->partials[turn_ ^= 1];
    if (threadIdx.x == 0) partials[blockIdx.x] = own;
    sync();
    for (unsigned block = threadIdx.x; block < gridDim.x; block += kBlockSize) visit(partials[block]);
  }

  GridScratch* scratch_;
  mutable int turn_ = 0;
};

}  // namespace denselp::cuda
