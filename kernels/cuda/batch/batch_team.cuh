// The threads that solve one problem of a batch together: 8, 16 or 32 lanes of a warp, or a whole block.
#pragma once

#include "cuda/block_team.cuh"

namespace denselp::cuda {

/// A float that the rules' constants, which are doubles, do not promote.
struct Single {
  float raw;

  Single() = default;
  DENSELP_RULE Single(float value) : raw(value) {}
  DENSELP_RULE Single(double value) : raw(static_cast<float>(value)) {}
};

DENSELP_RULE Single operator+(Single a, Single b) { return a.raw + b.raw; }
DENSELP_RULE Single operator-(Single a, Single b) { return a.raw - b.raw; }
DENSELP_RULE Single operator*(Single a, Single b) { return a.raw * b.raw; }
DENSELP_RULE Single operator/(Single a, Single b) { return a.raw / b.raw; }
DENSELP_RULE bool operator<(Single a, Single b) { return a.raw < b.raw; }
DENSELP_RULE bool operator>(Single a, Single b) { return a.raw > b.raw; }
DENSELP_RULE bool operator<=(Single a, Single b) { return a.raw <= b.raw; }
DENSELP_RULE bool operator>=(Single a, Single b) { return a.raw >= b.raw; }
DENSELP_RULE bool operator==(Single a, Single b) { return a.raw == b.raw; }
DENSELP_RULE Single where(bool condition, Single if_true, Single if_false) { return condition ? if_true : if_false; }
DENSELP_RULE Single absolute(Single a) { return ::fabsf(a.raw); }
DENSELP_RULE Single larger(Single a, Single b) { return ::fmaxf(a.raw, b.raw); }
DENSELP_RULE Single smaller(Single a, Single b) { return ::fminf(a.raw, b.raw); }
DENSELP_RULE Single multiply_add(Single a, Single b, Single c) { return ::fmaf(a.raw, b.raw, c.raw); }

/// The start of a batch kernel's shared memory. The two sets take turns, so that one barrier is enough for a reduction.
struct alignas(16) TeamScratch {
  rules::Choice partials[2][kWarpsPerBlock];
};

/// See rules/team.hpp. The size is a power of two. If `Size` is 0, it is given at run time.
template <int Size>
class SizedTeam {
 public:
  using Real = double;
  using Single = cuda::Single;
  static constexpr int kWidth = 1;
  static constexpr int kSingleWidth = 1;

  explicit __device__ SizedTeam(int size = Size) : given_(size) {}

  __device__ int rank() const { return static_cast<int>(threadIdx.x) & (size() - 1); }
  __device__ int size() const { return Size > 0 ? Size : given_; }
  __device__ int first() const { return rank(); }
  __device__ int step() const { return size(); }
  __device__ int single_step() const { return size(); }
  __device__ bool owns(int index) const { return (index & (size() - 1)) == rank(); }
  __device__ void sync() const { size() > kWarpSize ? __syncthreads() : __syncwarp(lanes_of(size())); }

  static __device__ double index(int position) { return position; }
  static __device__ Single single_index(int position) { return static_cast<float>(position); }
  static __device__ double load(const double* from) { return *from; }
  static __device__ Single load(const float* from) { return *from; }
  static __device__ double gather(const double* from, std::int64_t /*stride*/, int /*available*/) { return *from; }
  static __device__ Single gather(const float* from, int /*stride*/) { return *from; }
  static __device__ void store(double value, double* to) { *to = value; }
  static __device__ void store(Single value, float* to) { *to = value.raw; }
  static __device__ void store_up_to(double value, double* to, int /*available*/) { *to = value; }
  static __device__ void store_rounded(double value, float* to) { *to = static_cast<float>(value); }
  static __device__ double widen(Single value) { return value.raw; }
  static __device__ double sum_each(const double* values) { return *values; }
  static __device__ double max_each(const double* values) { return *values; }
  static __device__ double max_lanes(double value) { return value; }

  /// As many lanes of a warp to a row as leave a group for every row.
  __device__ rules::RowSharing share_rows(int rows) const {
    int step = 1;
    while (step < kWarpSize && 2 * step * rows <= size() && 2 * step <= size()) step *= 2;
    return {rank() / step, size() / step, rank() & (step - 1), step};
  }
  static __device__ double sum_along(rules::RowSharing sharing, double value) {
    for (int distance = sharing.step / 2; distance > 0; distance /= 2)
      value += __shfl_xor_sync(lanes_of(sharing.step), value, distance);
    return value;
  }
  static __device__ double max_along(rules::RowSharing sharing, double value) {
    for (int distance = sharing.step / 2; distance > 0; distance /= 2)
      value = ::fmax(value, __shfl_xor_sync(lanes_of(sharing.step), value, distance));
    return value;
  }

  template <class T>
  __device__ T shuffled(T value, int distance) const {
    return __shfl_xor_sync(lanes_of(size()), value, distance);
  }

  __device__ double min(double value) const { return -max(-value); }
  __device__ float max_single(float value) const {
    return reduce(value, [](float a, float b) { return ::fmaxf(a, b); });
  }
  __device__ double max(Single value) const { return max_single(value.raw); }
  __device__ double max_size(double size) const {
    return reduce(size, [](double a, double b) { return rules::larger_size(a, b); });
  }
  __device__ int count(bool holds) const {
    return reduce(holds ? 1 : 0, [](int a, int b) { return a + b; });
  }
  struct Prefix {
    int before;  ///< The sum over the members of lower rank.
    int total;
  };
  __device__ Prefix prefix_sum(int value) const {
    Prefix sums = {0, value};
    for (int distance = 1; distance < size() && distance < kWarpSize; distance *= 2) {
      const int partner = shuffled(sums.total, distance);
      sums = {sums.before + ((rank() & distance) != 0 ? partner : 0), sums.total + partner};
    }
    if (size() <= kWarpSize) return sums;
    const int* const partials = publish(sums.total);
    sums.total = 0;
    for (int warp = 0; warp * kWarpSize < size(); ++warp)
      sums = {sums.before + (warp < warp_in_block() ? partials[warp] : 0), sums.total + partials[warp]};
    return sums;
  }
  __device__ bool any(bool holds) const { return count(holds) > 0; }
  __device__ double max(double value) const {
    return reduce(value, [](double a, double b) { return ::fmax(a, b); });
  }
  __device__ double sum(double value) const {
    return reduce(value, [](double a, double b) { return a + b; });
  }
  __device__ rules::Choice best(double score, double index) const {
    return reduce(score > 0 ? rules::Choice{score, static_cast<int>(index)} : rules::Choice(),
                  [](rules::Choice a, rules::Choice b) { return better(a, b); });
  }
  static __device__ Single key(Single score, int index, int mask) {
    return __builtin_bit_cast(float, (__builtin_bit_cast(int, score.raw) | mask) ^ index);
  }
  __device__ int best_key(Single keys, int mask) const {
    const int top = reduce(__builtin_bit_cast(int, keys.raw), [](int a, int b) { return a > b ? a : b; });
    return top > mask ? ~top & mask : -1;
  }

  /// Word by word, whatever the words hold.
  __device__ void copy(const double* from, double* to, std::int64_t count) const {
    using Word __attribute__((may_alias)) = std::uint64_t;
    for (std::int64_t k = rank(); k < count; k += size())
      reinterpret_cast<Word*>(to)[k] = reinterpret_cast<const Word*>(from)[k];
  }

  /// A thread owns whole columns. If that would leave most threads idle it owns entries, and the weights take a second
  /// pass.
  template <class Number>
  __device__ void eliminate(const rules::RankOneUpdate<Number> update) const {
    // The compiler cannot move a load above a store to the same array, so the rows are read in groups.
    constexpr int kRowsAtOnce = 8;
    const int m = update.rows;
    const int n = update.columns;
    const bool by_entries = n > 0 && 2 * n <= size();
    if (by_entries) {
      const int rows_at_once = size() / n;
      const int j = rank() % n;
      for (int i = rank() < rows_at_once * n ? rank() / n : m; i < m; i += rows_at_once) {
        Number& entry = update.body[i * update.stride + j];
        entry = fused(-update.u[i], update.v[j], entry);
      }
      if (update.weight == nullptr) return;
      sync();
    }
    for (int j = rank(); j < n; j += size()) {
      const Number across = update.v[j];
      Number* const column = update.body + j;
      Number weight = 1;
      int i = 0;
      for (; i + kRowsAtOnce <= m && !by_entries; i += kRowsAtOnce) {
        Number entries[kRowsAtOnce];
        for (int k = 0; k < kRowsAtOnce; ++k)
          entries[k] = fused(-update.u[i + k], across, column[(i + k) * update.stride]);
        for (int k = 0; k < kRowsAtOnce; ++k) {
          column[(i + k) * update.stride] = entries[k];
          weight = fused(entries[k], entries[k], weight);
        }
      }
      for (; i < m; ++i) {
        Number entry = column[i * update.stride];
        if (!by_entries) column[i * update.stride] = entry = fused(-update.u[i], across, entry);
        weight = fused(entry, entry, weight);
      }
      if (update.weight != nullptr) update.weight[j] = weight;
    }
  }

 private:
  static __device__ float fused(float a, float b, float c) { return ::fmaf(a, b, c); }
  static __device__ double fused(double a, double b, double c) { return ::fma(a, b, c); }

  /// The threads of this warp that are in the same group of `count` as this one.
  static __device__ unsigned lanes_of(int count) {
    return count >= kWarpSize ? kWholeWarp : ((1U << count) - 1) << (threadIdx.x % kWarpSize & -count);
  }

  __device__ rules::Choice shuffled(rules::Choice choice, int distance) const {
    return {shuffled(choice.score, distance), shuffled(choice.index, distance)};
  }

  /// Every warp's `value`, after a barrier.
  template <class T>
  __device__ const T* publish(T value) const {
    T* const partials = reinterpret_cast<T*>(shared_memory<TeamScratch>()->partials[turn_ ^= 1]);
    if (threadIdx.x % kWarpSize == 0) partials[warp_in_block()] = value;
    __syncthreads();
    return partials;
  }

  template <class T, class Combine>
  __device__ T reduce(T value, Combine combine) const {
    for (int distance = (size() < kWarpSize ? size() : kWarpSize) / 2; distance > 0; distance /= 2)
      value = combine(value, shuffled(value, distance));
    if (size() <= kWarpSize) {
      __syncwarp(lanes_of(size()));
      return value;
    }
    const T* const partials = publish(value);
    value = partials[0];
    for (int warp = 1; warp * kWarpSize < size(); ++warp) value = combine(value, partials[warp]);
    return value;
  }

  int given_;
  mutable int turn_ = 0;
};

using BatchTeam = SizedTeam<0>;

}  // namespace denselp::cuda
