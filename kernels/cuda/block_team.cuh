// Block-wide primitives. Every reduction has a fixed order and no floating-point atomics, so a run repeats exactly.
#pragma once

#include "launch.cuh"
#include "rules/pricing.hpp"

#ifdef __CUDACC__
#define DENSELP_UNROLL_ON_DEVICE _Pragma("unroll")
#else
#define DENSELP_UNROLL_ON_DEVICE
#endif

namespace denselp::cuda {

inline constexpr int kWarpSize = 32;
inline constexpr int kBlockSize = 256;
inline constexpr int kWarpsPerBlock = kBlockSize / kWarpSize;
inline constexpr unsigned kWholeWarp = 0xFFFFFFFFU;

/// The shared memory of every kernel.
struct alignas(16) BlockScratch {
  rules::Summary partials[kWarpsPerBlock];
  double sums[kWarpsPerBlock][kWarpSize];
  float squares[kWarpsPerBlock][kWarpSize];
  float factors[kWarpSize];
  rules::SolveState state;
  bool is_last;
};

__device__ inline int grid_rank() { return static_cast<int>(blockIdx.x * blockDim.x + threadIdx.x); }
__device__ inline int grid_size() { return static_cast<int>(gridDim.x * blockDim.x); }
__device__ inline int warp_in_block() { return static_cast<int>(threadIdx.x / kWarpSize); }

/// This block's part of [0, count), in whole warps, if the first `blocks` share it.
struct Slice {
  int begin;
  int end;

  explicit __device__ Slice(int count, int blocks = static_cast<int>(gridDim.x)) {
    const auto block = static_cast<int>(blockIdx.x);
    const int length = rules::round_up((count + blocks - 1) / blocks, kWarpSize);
    begin = block < blocks && block * length < count ? block * length : count;
    end = begin + length < count ? begin + length : count;
  }
};

/// Calls `use(k, load(k))` for k = first, first + step, ... below `end`. A load takes hundreds of cycles, so a `Group`
/// of them is issued before the first is used. A short group repeats its first load, which costs less than a branch.
template <int Group = 8, class Load, class Use>
__device__ void for_each_loaded(int first, int end, int step, Load load, Use use) {
  for (; first < end; first += Group * step) {
    decltype(load(0)) loaded[Group];
    DENSELP_UNROLL_ON_DEVICE
    for (int g = 0; g < Group; ++g) loaded[g] = load(first + g * step < end ? first + g * step : first);
    DENSELP_UNROLL_ON_DEVICE
    for (int g = 0; g < Group; ++g) {
      if (first + g * step < end) use(first + g * step, loaded[g]);
    }
  }
}

/// A thread's share of a dot product, whose terms are `term(k).a * term(k).b`.
struct Factors {
  double a;
  double b;
};
template <int Group = 8, class Term>
__device__ double partial_dot(int first, int end, int step, Term term) {
  double sum = 0;
  for_each_loaded<Group>(first, end, step, term, [&](int, Factors factors) { sum = ::fma(factors.a, factors.b, sum); });
  return sum;
}

template <class T>
__device__ T from_partner(T value, int distance) {
  return __shfl_xor_sync(kWholeWarp, value, distance);
}
__device__ inline rules::Choice from_partner(rules::Choice choice, int distance) {
  return {from_partner(choice.score, distance), from_partner(choice.index, distance)};
}
__device__ inline rules::Summary from_partner(rules::Summary summary, int distance) {
  return {from_partner(summary.sum, distance), from_partner(summary.min, distance),
          from_partner(summary.max, distance)};
}

/// What Harris's first pass finds: the longest step, and the largest entry.
struct FirstPass {
  double limit = rules::kUnlimited;
  double largest = 0;
};
__device__ inline FirstPass from_partner(FirstPass pass, int distance) {
  return {from_partner(pass.limit, distance), from_partner(pass.largest, distance)};
}
__device__ inline FirstPass joined(FirstPass a, FirstPass b) {
  return {rules::smaller_size(a.limit, b.limit), rules::larger_size(a.largest, b.largest)};
}

__device__ inline rules::Summary joined(rules::Summary a, rules::Summary b) {
  return {a.sum + b.sum, ::fmin(a.min, b.min), ::fmax(a.max, b.max)};
}
__device__ inline rules::Summary empty_summary() { return {0, rules::kUnlimited, -rules::kUnlimited}; }

__device__ inline rules::Choice better(rules::Choice a, rules::Choice b) {
  const bool wins =
      rules::bits_of(b.score) == rules::bits_of(a.score) ? b.index < a.index : rules::exceeds(b.score, a.score);
  return {wins ? b.score : a.score, wins ? b.index : a.index};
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

  template <class Parts = rules::Summary>
  static __device__ Parts summarise(Parts own) {
    return reduce(own, [](Parts a, Parts b) { return joined(a, b); });
  }
  static __device__ rules::Choice best(double score, double index) {
    const rules::Choice own = score > 0 ? rules::Choice{score, static_cast<int>(index)} : rules::Choice{};
    return reduce(own, [](rules::Choice a, rules::Choice b) { return better(a, b); });
  }

  template <class T, class Combine>
  static __device__ T reduce(T value, Combine combine) {
    for (int distance = kWarpSize / 2; distance > 0; distance /= 2)
      value = combine(value, from_partner(value, distance));
    if (Threads == kWarpSize) return value;
    static_assert(sizeof(T) <= sizeof(rules::Summary) && kWarpsPerBlock == 8);
    T* const all = reinterpret_cast<T*>(shared_memory<BlockScratch>()->partials);
    if (rank() % kWarpSize == 0) all[warp_in_block()] = value;
    sync();
    value = combine(combine(combine(all[0], all[1]), combine(all[2], all[3])),
                    combine(combine(all[4], all[5]), combine(all[6], all[7])));
    sync();
    return value;
  }
};

using WarpTeam = ThreadTeam<kWarpSize>;
using BlockTeam = ThreadTeam<kBlockSize>;

/// The sum of `share` over the warps, for each lane of the first warp. The others get 0, since their additions would
/// hold up a slow FP64 unit. A barrier must come between two calls.
__device__ inline double sum_over_warps(double share) {
  auto& sums = shared_memory<BlockScratch>()->sums;
  sums[warp_in_block()][WarpTeam::rank()] = share;
  __syncthreads();
  if (warp_in_block() != 0) return 0;
  const auto pair = [&](int warp) { return sums[warp][WarpTeam::rank()] + sums[warp + 1][WarpTeam::rank()]; };
  return (pair(0) + pair(2)) + (pair(4) + pair(6));
}

/// The block lists the first `most` indices of [begin, end) whose entry is not zero, in order, and returns how many.
__device__ inline int list_nonzeros(const double* entries, int begin, int end, int* listed, int most) {
  const int share = (end - begin + kBlockSize - 1) / kBlockSize;
  const int first = begin + BlockTeam::rank() * share;
  const int last = first + share < end ? first + share : end;
  const auto load = [&](int k) { return entries[k]; };
  int count = 0;
  for_each_loaded<4>(first, last, 1, load, [&](int, double entry) { count += rules::is_zero(entry) ? 0 : 1; });
  int position = 0;
  for (int distance = 1; distance < kWarpSize; distance *= 2) {
    const int partner = from_partner(count, distance);
    position += (threadIdx.x & static_cast<unsigned>(distance)) != 0 ? partner : 0;
    count += partner;
  }
  int* const counts = reinterpret_cast<int*>(shared_memory<BlockScratch>()->partials);
  if (WarpTeam::rank() == 0) counts[warp_in_block()] = count;
  __syncthreads();
  int total = 0;
  for (int warp = 0; warp < kWarpsPerBlock; ++warp) {
    position += warp < warp_in_block() ? counts[warp] : 0;
    total += counts[warp];
  }
  for_each_loaded<4>(first, last, 1, load, [&](int k, double entry) {
    if (!rules::is_zero(entry) && position < most) listed[position++] = k;
  });
  __syncthreads();
  return total < most ? total : most;
}

/// True in the last of `blocks` blocks to get here, which then sees what all the others wrote. It resets `arrivals`.
__device__ inline bool is_last_block(unsigned* arrivals, unsigned blocks = gridDim.x) {
  bool& is_last = shared_memory<BlockScratch>()->is_last;
  __syncthreads();
  if (blocks == 1) return true;
  if (threadIdx.x == 0) {
    __threadfence();  // After the barrier, this publishes what the whole block has written.
    is_last = atomicInc(arrivals, blocks - 1) == blocks - 1;
    __threadfence();
  }
  __syncthreads();
  return is_last;
}

}  // namespace denselp::cuda
