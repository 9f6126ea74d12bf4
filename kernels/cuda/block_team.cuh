// Block-wide primitives. Every reduction has a fixed order and no floating-point atomics, so a run repeats exactly.
#pragma once

#include "launch.cuh"
#include "rules/pricing.hpp"

namespace denselp::cuda {

inline constexpr int kWarpSize = 32;
inline constexpr int kBlockSize = 256;
inline constexpr int kWarpsPerBlock = kBlockSize / kWarpSize;
inline constexpr unsigned kWholeWarp = 0xFFFFFFFFU;

/// The shared memory of every kernel.
struct BlockScratch {
  rules::Choice choices[kWarpsPerBlock];
  double sums[kBlockSize];
  int counts[kBlockSize];
  bool is_last;
};

__device__ inline int grid_rank() { return static_cast<int>(blockIdx.x * blockDim.x + threadIdx.x); }
__device__ inline int grid_size() { return static_cast<int>(gridDim.x * blockDim.x); }

/// This block's part of [0, count), in whole warps.
struct Slice {
  int begin;
  int end;

  __device__ Slice(int count, int block) {
    const int blocks = static_cast<int>(gridDim.x);
    const int length = rules::round_up((count + blocks - 1) / blocks, kWarpSize);
    begin = block * length < count ? block * length : count;
    end = begin + length < count ? begin + length : count;
  }
  explicit __device__ Slice(int count) : Slice(count, static_cast<int>(blockIdx.x)) {}
};

__device__ inline rules::Choice better(rules::Choice a, rules::Choice b) {
  return b.score > a.score || (b.score == a.score && b.index < a.index) ? b : a;
}

/// A block as a team (see rules/team.hpp), or a warp for its reductions alone. A reduction costs five shuffles, and two
/// barriers in a block.
template <int Threads>
struct ThreadTeam {
  using Real = double;

  static __device__ int rank() { return static_cast<int>(threadIdx.x % Threads); }
  static __device__ int size() { return Threads; }
  static __device__ int first() { return rank(); }
  static __device__ int step() { return size(); }
  static __device__ void sync() { Threads == kWarpSize ? __syncwarp() : __syncthreads(); }
  static __device__ double load(const double* from) { return *from; }
  static __device__ void store(double value, double* to) { *to = value; }
  static __device__ double index(int position) { return position; }
  static __device__ double min(double value) {
    return reduce(value, [](double a, double b) { return ::fmin(a, b); });
  }
  static __device__ double max(double value) {
    return reduce(value, [](double a, double b) { return ::fmax(a, b); });
  }
  static __device__ double sum(double value) {
    return reduce(value, [](double a, double b) { return a + b; });
  }

  static __device__ rules::Choice best(double score, double index) {
    rules::Choice choice;
    if (score > 0) choice = {score, static_cast<int>(index)};
    for (int distance = kWarpSize / 2; distance > 0; distance /= 2) {
      choice = better(choice, {__shfl_xor_sync(kWholeWarp, choice.score, distance),
                               __shfl_xor_sync(kWholeWarp, choice.index, distance)});
    }
    return across_warps(choice, shared_memory<BlockScratch>()->choices,
                        [](rules::Choice a, rules::Choice b) { return better(a, b); });
  }

 private:
  template <class Combine>
  static __device__ double reduce(double value, Combine combine) {
    for (int distance = kWarpSize / 2; distance > 0; distance /= 2)
      value = combine(value, __shfl_xor_sync(kWholeWarp, value, distance));
    return across_warps(value, shared_memory<BlockScratch>()->sums, combine);
  }

  template <class T, class Combine>
  static __device__ T across_warps(T value, T* partials, Combine combine) {
    if (Threads == kWarpSize) return value;
    if (rank() % kWarpSize == 0) partials[rank() / kWarpSize] = value;
    sync();
    value = partials[0];
    for (int warp = 1; warp < kWarpsPerBlock; ++warp) value = combine(value, partials[warp]);
    sync();
    return value;
  }
};

using WarpTeam = ThreadTeam<kWarpSize>;
using BlockTeam = ThreadTeam<kBlockSize>;

/// True in the block that gets here last, which then sees what all the others wrote. It resets `arrivals`.
__device__ inline bool is_last_block(unsigned* arrivals) {
  bool& is_last = shared_memory<BlockScratch>()->is_last;
  __threadfence();
  __syncthreads();
  if (threadIdx.x == 0) {
    is_last = atomicInc(arrivals, gridDim.x - 1) == gridDim.x - 1;
    __threadfence();
  }
  __syncthreads();
  return is_last;
}

}  // namespace denselp::cuda
