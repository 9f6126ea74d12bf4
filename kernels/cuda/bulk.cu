#include <thrust/for_each.h>
#include <thrust/iterator/counting_iterator.h>
#include <thrust/system_error.h>
#include <thrust/transform_reduce.h>

#include "cuda/bulk.cuh"
#include "rules/batch/sample.hpp"
#include "thrust_policy.cuh"

namespace denselp::cuda {
namespace {

struct CopyEntry {
  const double* from;
  std::int64_t from_stride;
  double* to;
  std::int64_t to_stride;
  int length;
  std::int64_t entry_stride;

  __host__ __device__ void operator()(std::int64_t k) const {
    to[k / length * to_stride + k % length] = from[k / length * from_stride + k % length * entry_stride];
  }
};

/// A problem's rank if it falls into one bucket, and otherwise the highest.
struct RankIn {
  BatchView batch;
  int bucket;
  std::uint64_t highest;  ///< One whose first entries hash above this cannot be drawn.

  /// Not inlined: the reduction is unrolled, and would hold dozens of copies.
  __host__ __device__ __attribute__((noinline)) rules::Rank operator()(std::int64_t problem) const {
    rules::Rank rank = {rules::hash_of(batch, problem, rules::Rank::kFirstEntries), 0, problem};
    if (rank.of_first > highest) return {};
    rank.of_all = rules::hash_of(batch, problem, rules::Rank::kAllEntries);
    return rank.bucket(rules::kSampleBuckets) == bucket ? rank : rules::Rank();
  }
};

struct Lower {
  __host__ __device__ rules::Rank operator()(rules::Rank a, rules::Rank b) const { return b < a ? b : a; }
};

template <class Work>
void run_thrust(Work work) {
  try {
    work();
  } catch (const thrust::system_error& error) {
    throw ResourceError(std::string("CUDA failed in Thrust: ") + error.what());
  }
}

}  // namespace

void copy_strided(const double* from, std::int64_t from_stride, double* to, std::int64_t to_stride, int vectors,
                  int length, cudaStream_t stream, std::int64_t entry_stride) {
  run_thrust([&] {
    thrust::for_each_n(on_stream(stream), thrust::counting_iterator<std::int64_t>(0), std::int64_t{vectors} * length,
                       CopyEntry{from, from_stride, to, to_stride, length, entry_stride});
  });
}

std::vector<std::int64_t> draw_resident_sample(const BatchView& batch, cudaStream_t stream) {
  // A bucket's lowest is nearly always among this many problems. Only if it is not are the others read.
  constexpr std::int64_t kLikely = 256;
  constexpr std::uint64_t kAll = ~std::uint64_t{0};
  const thrust::counting_iterator<std::int64_t> first(0);
  std::vector<rules::Rank> drawn(rules::kSampleBuckets);
  run_thrust([&] {
    for (int bucket = 0; bucket < rules::kSampleBuckets; ++bucket) {
      for (std::uint64_t highest = kAll / (1 + batch.count / kLikely);; highest = kAll) {
        drawn[bucket] = thrust::transform_reduce(on_stream(stream), first, first + batch.count,
                                                 RankIn{batch, bucket, highest}, rules::Rank(), Lower());
        if (drawn[bucket].problem >= 0 || highest == kAll) break;
      }
    }
  });
  return rules::problems_of(std::move(drawn));
}

}  // namespace denselp::cuda
