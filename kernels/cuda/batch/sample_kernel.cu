#include "cuda/batch/batch_kernel.cuh"

namespace denselp::cuda {
namespace {

/// Each of the block's first threads owns a bucket, and writes its lowest problem in order among the others.
__device__ void order_sample(const rules::Rank* drawn, std::int64_t* problems) {
  const auto bucket = static_cast<int>(threadIdx.x);
  auto* const all = shared_memory<rules::Rank>();
  rules::Rank own;
  if (bucket < rules::kSampleBuckets) {
    for (int share = 0; share < kSampleShares; ++share) {
      if (drawn[share * rules::kSampleBuckets + bucket] < own) own = drawn[share * rules::kSampleBuckets + bucket];
    }
    all[bucket] = own;
  }
  __syncthreads();
  if (bucket >= rules::kSampleBuckets) return;
  rules::Rank lowest = own;
  int position = 0;
  for (int other = 0; other < rules::kSampleBuckets; ++other) {
    if (all[other] < lowest) lowest = all[other];
    position += all[other] < own || (other < bucket && !(own < all[other])) ? 1 : 0;
  }
  problems[position] = own.problem >= 0 ? own.problem : lowest.problem;
}

/// A block owns one bucket of one share of the problems. The last block to finish puts the sample in order.
__global__ void __launch_bounds__(kBlockSize, 1)
    sample_kernel(const __grid_constant__ BatchView batch, SampleScratch* scratch, std::int64_t* problems) {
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
  if (threadIdx.x == 0) scratch->drawn[blockIdx.x] = all[0];
  if (is_last_block(&scratch->arrivals)) order_sample(scratch->drawn, problems);
}

}  // namespace

void enqueue_sampling(const BatchView& batch, SampleScratch* scratch, std::int64_t* problems, cudaStream_t stream) {
  constexpr std::size_t kSharedBytes = std::max(kBlockSize * sizeof(rules::Rank), sizeof(BlockScratch));
  check(cudaMemsetAsync(&scratch->arrivals, 0, sizeof(unsigned), stream), "prepare a sample of the batch");
  check(launch(sample_kernel, {kSampleShares * rules::kSampleBuckets, kBlockSize, kSharedBytes}, stream, batch, scratch,
               problems),
        "draw a sample of the batch");
}

}  // namespace denselp::cuda
