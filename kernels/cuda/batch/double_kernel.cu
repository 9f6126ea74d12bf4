#include "cuda/batch/batch_kernel.cuh"
#include "rules/batch/small_simplex.hpp"

namespace denselp::cuda {
namespace {

/// A team owns one problem at a time. A thread owns a row in the ratio test, and a column in pricing and elimination.
__global__ void __launch_bounds__(kBlockSize, kBatchBlocksPerProcessor)
    double_batch_kernel(const __grid_constant__ rules::BatchJob job, const __grid_constant__ Placement placement,
                        bool prepares) {
  for_own_problems<rules::SmallTableau>(
      placement, prepares ? 1 : job.batch.count,
      [&](std::int64_t problem) { return !job.tries_single || job.output.status[problem] == rules::kUnanswered; },
      [&](double* memory) { return rules::SmallTableau(memory, job.batch.rows, job.batch.columns, 1); },
      [&](const BatchTeam& team, const rules::SmallTableau& tableau, std::int64_t problem) {
        rules::SmallSimplex<BatchTeam>(team, job, tableau).solve(prepares ? job.reference : problem, prepares);
      });
}

}  // namespace

void enqueue_double(const rules::BatchJob& job, const Placement& placement, bool prepares, cudaStream_t stream) {
  launch_teams(double_batch_kernel, placement, prepares ? 1 : job.batch.count, stream, job, placement, prepares);
}

}  // namespace denselp::cuda
