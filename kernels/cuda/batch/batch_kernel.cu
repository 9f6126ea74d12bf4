#include <algorithm>
#include <type_traits>

#include "cuda/batch/batch_kernel.cuh"
#include "cuda/block_team.cuh"
#include "rules/batch/small_simplex.hpp"

namespace denselp::cuda {
namespace {

/// What rules::SmallSimplex needs beyond a warp's or a block's usual members.
template <class Base>
struct BatchTeam : Base {
  /// Most loops over a small problem run once, and unrolling them only costs registers. So the step is hidden from the
  /// compiler.
  static __device__ int size() {
    int threads = Base::size();
    asm volatile("" : "+r"(threads));
    return threads;
  }
  static __device__ int step() { return size(); }

  static __device__ double gather(const double* from, std::int64_t /*stride*/, int /*available*/) { return *from; }

  static __device__ void copy(const double* from, double* to, std::int64_t count) {
    for (std::int64_t k = Base::rank(); k < count; k += Base::size()) memcpy(to + k, from + k, sizeof(double));
  }

  /// A thread owns entries of the body for the update, and then whole columns for their weights.
  static __device__ void eliminate(const rules::TableauView& tableau) {
    const int m = tableau.rows.count;
    const int n = tableau.columns.count;
    const int width = n > 0 ? n : 1;
    const int rows_on = Base::size() / width;  // Stepping by these saves a division for each entry.
    const int columns_on = Base::size() % width;
    for (int i = Base::rank() / width, j = Base::rank() % width; i < m && j < n;) {
      tableau.at(i, j) = ::fma(-tableau.rows.pivot_vector[i], tableau.columns.pivot_vector[j], tableau.at(i, j));
      const bool wraps = j + columns_on >= n;
      i += rows_on + (wraps ? 1 : 0);
      j += columns_on - (wraps ? n : 0);
    }
    Base::sync();
    for (int j = Base::rank(); j < n; j += Base::size()) {
      double weight = 1;
      for (int i = 0; i < m; ++i) weight = ::fma(tableau.at(i, j), tableau.at(i, j), weight);
      tableau.columns.weight[j] = weight;
    }
  }
};

/// A team, which is a warp or a block, owns one problem at a time and takes the next from `queue`. Its tableau is in
/// shared memory, or in `tableaux` if there are any.
template <class Team, bool Resumes>
__global__ void __launch_bounds__(kBlockSize, 1)
    batch_kernel(const __grid_constant__ rules::BatchJob job, unsigned long long* queue, double* tableaux,
                 std::int64_t size) {
  const Team team;
  const int index = static_cast<int>(threadIdx.x) / Team::size();
  // Knowing that a warp's is always shared, the compiler gives it 32-bit addresses.
  double* const memory = tableaux == nullptr || std::is_base_of_v<WarpTeam, Team>
                             ? reinterpret_cast<double*>(shared_memory<BlockScratch>() + 1) + index * size
                             : tableaux + blockIdx.x * size;
  const rules::SmallSimplex<Team, Resumes> simplex(team, job, memory, 1);
  for (;;) {
    const auto problem =
        static_cast<std::int64_t>(Team::max(Team::rank() == 0 ? static_cast<double>(atomicAdd(queue, 1ULL)) : 0));
    if (problem >= job.batch.count) return;
    simplex.solve(problem);
  }
}

/// One block computes the start that a whole batch shares.
template <bool Resumes>
__global__ void __launch_bounds__(kBlockSize, 1) start_kernel(const __grid_constant__ rules::BatchJob job) {
  const BatchTeam<BlockTeam> team;
  rules::SmallSimplex<BatchTeam<BlockTeam>, Resumes>(team, job, job.start, 1).prepare_start();
}

auto* choose_kernel(bool by_warps, rules::Sharing sharing) {
  if (sharing == rules::Sharing::kOptimum)
    return by_warps ? batch_kernel<BatchTeam<WarpTeam>, true> : batch_kernel<BatchTeam<BlockTeam>, true>;
  return by_warps ? batch_kernel<BatchTeam<WarpTeam>, false> : batch_kernel<BatchTeam<BlockTeam>, false>;
}

int attribute(cudaDeviceAttr which) {
  int device = 0;
  int value = 0;
  check(cudaGetDevice(&device), "find the current device");
  check(cudaDeviceGetAttribute(&value, which, device), "describe the device");
  return value;
}

}  // namespace

BatchLauncher::BatchLauncher(const BatchView& batch)
    : size_(rules::SmallTableau::size_for(batch.rows, batch.columns, 1)), queue_(sizeof(unsigned long long)) {
  constexpr int kBlocksPerProcessor = 2;
  const std::size_t bytes = size_ * sizeof(double);
  const int most_shared = attribute(cudaDevAttrMaxSharedMemoryPerBlockOptin);
  const std::size_t room = most_shared - sizeof(BlockScratch);
  blocks_ = kBlocksPerProcessor * attribute(cudaDevAttrMultiProcessorCount);
  shared_bytes_ = sizeof(BlockScratch);
  if (bytes > room) {
    tableaux_ = DeviceBuffer(blocks_ * bytes);
    return;
  }
  const bool by_warps = bytes * kWarpsPerBlock <= room;
  placement_ = by_warps ? Placement::kWarpInShared : Placement::kBlockInShared;
  shared_bytes_ += by_warps ? bytes * kWarpsPerBlock : bytes;
  const auto kernel = choose_kernel(by_warps, rules::sharing(batch));
  check(cudaFuncSetAttribute(reinterpret_cast<const void*>(kernel), cudaFuncAttributeMaxDynamicSharedMemorySize,
                             most_shared),
        "reserve shared memory");
}

void BatchLauncher::enqueue(rules::BatchJob job, cudaStream_t stream) {
  const rules::Sharing sharing = rules::sharing(job.batch);
  if (sharing != rules::Sharing::kNothing) {
    if (!started_) start_ = DeviceBuffer(size_ * sizeof(double));
    job.start = start_.as<double>();
    const auto kernel = sharing == rules::Sharing::kOptimum ? start_kernel<true> : start_kernel<false>;
    if (!started_) check(launch(kernel, 1, kBlockSize, sizeof(BlockScratch), stream, job), "launch the shared start");
    started_ = true;
  }
  check(cudaMemsetAsync(queue_.as<void>(), 0, sizeof(unsigned long long), stream), "reset the work queue");
  const auto kernel = choose_kernel(placement_ == Placement::kWarpInShared, sharing);
  const auto blocks = static_cast<int>(std::clamp<std::int64_t>(job.batch.count, 1, blocks_));
  check(launch(kernel, blocks, kBlockSize, shared_bytes_, stream, job, queue_.as<unsigned long long>(),
               tableaux_.as<double>(), size_),
        "launch the batch");
}

}  // namespace denselp::cuda
