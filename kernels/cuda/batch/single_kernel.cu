#include "cuda/batch/batch_kernel.cuh"
#include "rules/batch/single_simplex.hpp"

namespace denselp::cuda {
namespace {

/// A team owns one problem at a time. A thread owns a row in the ratio test, and a column in pricing and elimination.
__global__ void __launch_bounds__(kBlockSize, kBatchBlocksPerProcessor)
    single_batch_kernel(const __grid_constant__ rules::BatchJob job, const __grid_constant__ Placement placement) {
  for_own_problems<rules::SingleTableau>(
      placement, job.batch.count, [](std::int64_t) { return true; },
      [&](double* memory) { return rules::SingleTableau(memory, job.batch.rows, job.batch.columns, 1, 1); },
      [&](const BatchTeam& team, const rules::SingleTableau& tableau, std::int64_t problem) {
        rules::SingleSimplex<BatchTeam>(team, job, tableau).solve(problem);
      });
}

}  // namespace

void enqueue_single(const rules::BatchJob& job, const Placement& placement, cudaStream_t stream) {
  launch_teams(single_batch_kernel, placement, job.batch.count, stream, job, placement);
}

}  // namespace denselp::cuda
