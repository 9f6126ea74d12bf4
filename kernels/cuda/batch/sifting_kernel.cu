#include "cuda/batch/batch_kernel.cuh"
#include "rules/batch/small_sifter.hpp"
#include "rules/batch/small_simplex.hpp"

namespace denselp::cuda {
namespace {

/// What a block keeps in shared memory.
struct SiftingTables {
  rules::WorkingArrays set;
  rules::SmallTableau tableau;
  rules::BatchJob working_job;
  int offers[kBlockSize];
  int size;
};

/// The engine of rules::SmallSifter. Each thread prices every 256th vector, and offers the worst of them.
class BlockSifter {
 public:
  __device__ BlockSifter(const BatchTeam& team, const rules::BatchJob& job, SiftingTables& tables, std::int64_t problem)
      : team_(team),
        shape_(job.batch),
        tables_(tables),
        set_(tables.set),
        vectors_(job, problem),
        sifter_(team, job, set_, problem) {}

  /// Returns whether it has written a result.
  __device__ bool run() {
    for (int index = team_.rank(); index < shape_.vectors; index += kBlockSize) set_.taken[index] = false;
    const int strides = shape_.vectors / kBlockSize;
    int first = team_.rank() + kBlockSize * static_cast<int>(rules::scatter(team_.rank(), 0) * strides);
    for (int index = team_.rank(); index < shape_.vectors; index += kBlockSize)
      first = vectors_.is_required(index) ? index : first;
    int size = take_offers(0, first);
    sifter_.gather_entries(0, size);
    const std::int64_t iterations = sifter_.sift(size, *this);
    if (iterations >= 0) sifter_.store(size, iterations);
    return iterations >= 0;
  }

  __device__ bool solve(int size) {
    rules::BatchJob& job = tables_.working_job;
    if (team_.rank() == 0) {
      job = sifter_.working_job(size);
      tables_.tableau = rules::SmallTableau(reinterpret_cast<double*>(set_.members) + set_.size, job.batch.rows,
                                            job.batch.columns, 1);
    }
    team_.sync();
    rules::SmallSimplex<BatchTeam>(team_, job, tables_.tableau).solve(0);
    team_.sync();
    return *set_.output.status != rules::kUnanswered;
  }

  __device__ int add_violated(int size, bool ray) {
    double worst = 0;
    int offer = -1;
    for (int index = team_.rank(); index < shape_.vectors; index += kBlockSize) {
      if (set_.taken[index]) continue;
      const double excess = vectors_.is_required(index) ? rules::kUnlimited : vectors_.excess(index, set_.input, ray);
      if (excess > worst) worst = excess, offer = index;
    }
    return take_offers(size, offer);
  }

 private:
  __device__ int take_offers(int size, int offer) {
    tables_.offers[team_.rank()] = offer;
    if (offer >= 0) set_.taken[offer] = true;
    team_.sync();
    if (team_.rank() == 0) {
      for (const int index : tables_.offers) {
        if (index >= 0 && size++ < set_.capacity) set_.members[size - 1] = index;
      }
      tables_.size = size <= set_.capacity ? size : -1;
    }
    team_.sync();
    return tables_.size;
  }

  const BatchTeam& team_;
  rules::LongShape shape_;
  SiftingTables& tables_;
  const rules::WorkingArrays& set_;
  rules::LongVectors vectors_;
  rules::SmallSifter<BatchTeam> sifter_;
};

/// A block owns one problem at a time.
__global__ void __launch_bounds__(kBlockSize, 1)
    sifting_batch_kernel(const __grid_constant__ rules::BatchJob job, const __grid_constant__ Placement placement) {
  const BatchTeam team(kBlockSize);
  auto& tables = *reinterpret_cast<SiftingTables*>(shared_memory<TeamScratch>() + 1);
  if (team.rank() == 0)
    tables.set = rules::WorkingArrays(placement.tableaux + blockIdx.x * placement.size, rules::LongShape(job.batch),
                                      kLargestWorkingSet);
  for (std::int64_t problem = blockIdx.x; problem < job.batch.count; problem += gridDim.x) {
    team.sync();
    if (!BlockSifter(team, job, tables, problem).run() && team.rank() == 0)
      job.output.status[problem] = rules::kUnanswered;
  }
}

}  // namespace

Placement sifting_placement(const BatchView& batch) {
  const rules::LongShape shape(batch);
  const int rows = shape.wide ? shape.length : kLargestWorkingSet;
  const int columns = shape.wide ? kLargestWorkingSet : shape.length;
  return {.team_size = kBlockSize,
          .threads = kBlockSize,
          .size = rules::WorkingArrays(nullptr, shape, kLargestWorkingSet).size +
                  rules::SmallTableau(nullptr, rows, columns | 1, 1).size,
          .in_shared = false,
          .shared_bytes = sizeof(TeamScratch) + sizeof(SiftingTables)};
}

void enqueue_sifting(const rules::BatchJob& job, const Placement& placement, cudaStream_t stream) {
  launch_teams(sifting_batch_kernel, placement, job.batch.count, stream, job, placement);
}

}  // namespace denselp::cuda
