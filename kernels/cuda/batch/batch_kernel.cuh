// The two kernels of a batch, and how their teams are laid out.
#pragma once

#include "cuda/batch/batch_team.cuh"
#include "cuda/runtime.cuh"
#include "rules/batch/batch_job.hpp"

namespace denselp::cuda {

/// At this many registers a thread, a quarter of a multiprocessor's threads can be resident.
inline constexpr int kBatchBlocksPerProcessor = 2;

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

/// Sets up this team's tableau from `make(memory)`, and calls `solve(team, tableau, problem)` for each of its problems.
template <class Tableau, class Make, class Solve>
__device__ inline void for_own_problems(const Placement& placement, std::int64_t count, Make make, Solve solve) {
  const BatchTeam team(placement.team_size);
  const int teams = placement.teams();
  const int own = static_cast<int>(threadIdx.x) / placement.team_size;
  auto* const tables = reinterpret_cast<Tableau*>(shared_memory<TeamScratch>() + 1);
  std::int64_t problem = std::int64_t{blockIdx.x} * teams + own;
  if (problem >= count) return;
  if (team.rank() == 0) {
    tables[own] = make(placement.in_shared ? reinterpret_cast<double*>(tables + teams) + own * placement.size
                                           : placement.tableaux + problem * placement.size);
  }
  team.sync();
  for (; problem < count; problem += std::int64_t{gridDim.x} * teams) solve(team, tables[own], problem);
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

/// Solves each problem with pivots in single precision, or leaves it with the status kNeedsFallback.
void enqueue_single(const rules::BatchJob& job, const Placement& placement, cudaStream_t stream);
/// Solves in double precision those that are left, which is all unless the job tries single precision. With `prepares`
/// it computes the shared start instead.
void enqueue_double(const rules::BatchJob& job, const Placement& placement, bool prepares, cudaStream_t stream);

}  // namespace denselp::cuda
