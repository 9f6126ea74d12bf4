// The kernels of a batch, and how their teams are laid out.
#pragma once

#include "cuda/batch/batch_team.cuh"
#include "cuda/runtime.cuh"
#include "rules/batch/sample.hpp"

namespace denselp::cuda {

/// At this many registers a thread, a quarter of a multiprocessor's threads can be resident.
inline constexpr int kBatchBlocksPerProcessor = 2;

inline constexpr int kSmallestTeam = 8;
inline constexpr int kSmallestBatchBlock = 64;  ///< A multiprocessor holds as few as 16 blocks.

/// Shared memory holds a TeamScratch, then each team's table of pointers, and then each team's tableau unless
/// `tableaux` has them.
struct Placement {
  int team_size = 0;
  int threads = 0;        ///< In a block.
  std::int64_t size = 0;  ///< Of one tableau, in doubles.
  bool in_shared = true;
  int most_blocks = 0;
  std::size_t shared_bytes = 0;
  double* tableaux = nullptr;

  __host__ __device__ int teams() const { return threads / team_size; }
};

/// Calls `solve(team, tableau, problem)` for each of this team's problems that `is_wanted`. Before the first, it sets
/// up the team's tableau from `make(memory)`.
template <class Tableau, class IsWanted, class Make, class Solve>
__device__ inline void for_own_problems(const Placement& placement, std::int64_t count, IsWanted is_wanted, Make make,
                                        Solve solve) {
  const BatchTeam team(placement.team_size);
  const int teams = placement.teams();
  const int own = static_cast<int>(threadIdx.x) / placement.team_size;
  auto* const tables = reinterpret_cast<Tableau*>(shared_memory<TeamScratch>() + 1);
  const std::int64_t first = std::int64_t{blockIdx.x} * teams + own;
  bool is_set_up = false;
  for (std::int64_t problem = first; problem < count; problem += std::int64_t{gridDim.x} * teams) {
    if (!is_wanted(problem)) continue;
    if (!is_set_up && team.rank() == 0) {
      tables[own] = make(placement.in_shared ? reinterpret_cast<double*>(tables + teams) + own * placement.size
                                             : placement.tableaux + first * placement.size);
    }
    is_set_up = true;
    team.sync();
    solve(team, tables[own], problem);
  }
}

template <class... Parameters>
void launch_teams(void (*kernel)(Parameters...), const Placement& placement, std::int64_t count, cudaStream_t stream,
                  std::type_identity_t<Parameters>... arguments) {
  const std::int64_t needed = (count + placement.teams() - 1) / placement.teams();
  const int blocks = static_cast<int>(needed < placement.most_blocks ? needed : placement.most_blocks);
  check(cudaFuncSetAttribute(reinterpret_cast<const void*>(kernel), cudaFuncAttributeMaxDynamicSharedMemorySize,
                             attribute_of(current_device(), cudaDevAttrMaxSharedMemoryPerBlockOptin)),
        "reserve shared memory");
  check(launch(kernel, {blocks, placement.threads, placement.shared_bytes}, stream, arguments...), "launch the batch");
}

/// Solves each problem with pivots in single precision, or leaves it with the status kUnanswered.
void enqueue_single(const rules::BatchJob& job, const Placement& placement, cudaStream_t stream);
/// The threads of a team that keeps this batch's tableaux in its registers, or 0 if that does not suit the batch.
int register_team_size(const BatchView& batch);

/// As enqueue_single(), for such a batch. It finds only optima.
void enqueue_in_registers(const rules::BatchJob& job, cudaStream_t stream);

/// Solves in double precision those that are left, which is all unless the job tries single precision. With `prepares`
/// it computes the shared start instead.
void enqueue_double(const rules::BatchJob& job, const Placement& placement, bool prepares, cudaStream_t stream);

/// Blocks with tableaux in device memory, for a job that sifts.
Placement sifting_placement(const BatchView& batch);
/// The most members that their working sets have.
inline constexpr int kLargestWorkingSet = 1280;

/// Solves each problem on a working set, or leaves it with the status kUnanswered.
void enqueue_sifting(const rules::BatchJob& job, const Placement& placement, cudaStream_t stream);

/// Blocks of rules::kSampleBuckets draw the sample of rules/batch/sample.hpp, each from its share of the batch.
inline constexpr int kSampleShares = 32;
struct SampleScratch {
  rules::Rank drawn[kSampleShares * rules::kSampleBuckets];
  unsigned arrivals;
};
/// `problems` gets one problem for each bucket, lowest first, and then the first again in place of each bucket that is
/// empty. Both it and `scratch` are device memory.
void enqueue_sampling(const BatchView& batch, SampleScratch* scratch, std::int64_t* problems, cudaStream_t stream);

}  // namespace denselp::cuda
