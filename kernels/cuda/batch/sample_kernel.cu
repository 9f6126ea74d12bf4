#include "cuda/batch/batch_kernel.cuh"

namespace denselp::cuda {
namespace {

/// A block owns one bucket of one share of the problems.
__global__ void __launch_bounds__(kBlockSize, 1)
    sample_kernel(const __grid_constant__ BatchView batch, rules::Rank* drawn) {
  const auto bucket = static_cast<int>(blockIdx.x % rules::kSampleBuckets);
  rules::Rank lowest;
  for (std::int64_t problem = blockIdx.x / rules::kSampleBuckets * kBlockSize + threadIdx.x; problem < batch.count;
       problem += std::int64_t{kSampleShares} * kBlockSize) {
    rules::Rank rank = {rules::hash_of(batch, problem, rules::Rank::kFirstEntries), 0, problem};
    if (rank.of_first > lowest.of_first) continue;
    rank.of_all = rules::hash_of(batch, problem, rules::Rank::kAllEntries);
    if (rank.bucket(rules::kSampleBuckets) == bucket && rank < lowest) lowest = rank;
  }
  auto* const all = shared_memory<rules::Rank>();
  all[threadIdx.x] = lowest;
  for (unsigned distance = kBlockSize / 2; distance > 0; distance /= 2) {
    __syncthreads();
    if (threadIdx.x < distance && all[threadIdx.x + distance] < all[threadIdx.x])
      all[threadIdx.x] = all[threadIdx.x + distance];
  }
  if (threadIdx.x == 0) drawn[blockIdx.x] = all[0];
}

/// A thread of the one block owns a bucket, and finds its place among the others.
__global__ void order_sample_kernel(const rules::Rank* drawn, std::int64_t* problems) {
  const auto bucket = static_cast<int>(threadIdx.x);
  rules::Rank own;
  for (int share = 0; share < kSampleShares; ++share) {
    if (drawn[share * rules::kSampleBuckets + bucket] < own) own = drawn[share * rules::kSampleBuckets + bucket];
  }
  auto* const all = shared_memory<rules::Rank>();
  all[bucket] = own;
  __syncthreads();
  rules::Rank lowest = own;
  int place = 0;
  for (int other = 0; other < rules::kSampleBuckets; ++other) {
    if (all[other] < lowest) lowest = all[other];
    place += all[other] < own || (other < bucket && !(own < all[other])) ? 1 : 0;
  }
  problems[place] = own.problem >= 0 ? own.problem : lowest.problem;
}

}  // namespace

void enqueue_sampling(const BatchView& batch, rules::Rank* drawn, std::int64_t* problems, cudaStream_t stream) {
  const LaunchShape shape = {kSampleShares * rules::kSampleBuckets, kBlockSize, kBlockSize * sizeof(rules::Rank)};
  check(launch(sample_kernel, shape, stream, batch, drawn), "draw a sample of the batch");
  check(launch(order_sample_kernel, {1, rules::kSampleBuckets, rules::kSampleBuckets * sizeof(rules::Rank)}, stream,
               drawn, problems),
        "order the sample");
}

}  // namespace denselp::cuda
