#pragma once

#include <algorithm>
#include <bit>
#include <limits>
#include <utility>

#include "cuda/batch/batch_kernel.cuh"
#include "rules/batch/single_tableau.hpp"
#include "rules/batch/small_tableau.hpp"

namespace denselp::cuda {

/// Launches parts of one batch on the current device, one after another.
class BatchLauncher {
 public:
  /// No part has more than `capacity` problems.
  BatchLauncher(const rules::BatchJob& job, std::int64_t capacity)
      : doubles_(place(job.batch, capacity, rules::SmallTableau(nullptr, job.batch.rows, job.batch.columns, 1))),
        singles_(place(job.batch, capacity, rules::SingleTableau(nullptr, job.batch.rows, job.batch.columns, 1, 1))) {}

  /// Device memory for the shared start, and for the tableaux that shared memory cannot hold.
  std::size_t scratch_bytes() const {
    const auto outside = [](const Placement& one) {
      return one.in_shared ? 0 : one.most_blocks * one.teams() * one.size;
    };
    return (doubles_.size + std::max(outside(doubles_), outside(singles_))) * sizeof(double);
  }

  /// A part takes one launch for each precision. If the batch shares a start, one more before the first computes it.
  void enqueue(rules::BatchJob job, double* scratch, cudaStream_t stream) {
    singles_.tableaux = doubles_.tableaux = scratch + doubles_.size;
    if (job.sharing != rules::Sharing::kNothing) job.start = scratch;
    if (job.start != nullptr && !std::exchange(started_, true)) {
      Placement start = doubles_;
      start.in_shared = false;
      start.tableaux = job.start;
      enqueue_double(job, start, true, stream);
    }
    if (job.tries_single) enqueue_single(job, singles_, stream);
    enqueue_double(job, doubles_, false, stream);
  }

  const Placement& doubles() const { return doubles_; }
  const Placement& singles() const { return singles_; }

 private:
  /// A team has a thread for each row or column of the longer side, as far as a block goes.
  template <class Tableau>
  static Placement place(const BatchView& batch, std::int64_t capacity, const Tableau& measured) {
    constexpr int kSmallestTeam = 8;
    constexpr int kSmallestBlock = 64;  // A multiprocessor holds as few as 16 blocks.
    const int device = current_device();
    const std::size_t room = attribute_of(device, cudaDevAttrMaxSharedMemoryPerBlockOptin);
    const auto longer = static_cast<unsigned>(std::max(batch.rows, batch.columns));
    Placement placement;
    placement.team_size = std::clamp(static_cast<int>(std::bit_ceil(longer)), kSmallestTeam, kBlockSize);
    placement.threads = std::max(placement.team_size, kSmallestBlock);
    placement.size = measured.size;
    placement.shared_bytes = sizeof(TeamScratch) + placement.teams() * sizeof(Tableau);
    const std::size_t tableaux = placement.teams() * measured.size * sizeof(double);
    placement.in_shared = placement.shared_bytes + tableaux <= room;
    if (placement.in_shared) placement.shared_bytes += tableaux;
    const int resident = kBatchBlocksPerProcessor * kBlockSize / placement.threads *
                         attribute_of(device, cudaDevAttrMultiProcessorCount);
    placement.most_blocks = placement.in_shared ? std::numeric_limits<int>::max()
                                                : static_cast<int>(std::min<std::int64_t>(resident, capacity));
    return placement;
  }

  Placement doubles_;
  Placement singles_;
  bool started_ = false;
};

/// How many problems one launch may take. A display's watchdog ends a kernel after about two seconds, and limits and
/// Ctrl-C wait for it too. This much work is a fifth of a second for a card with slow doubles.
inline std::int64_t problems_per_launch(const BatchView& batch) {
  constexpr double kUpdatesPerLaunch = 1e10;
  const double pivots = 2.0 * std::min(batch.rows, batch.columns) + 16;
  return 1 + static_cast<std::int64_t>(kUpdatesPerLaunch / (pivots * (batch.rows + 16.0) * (batch.columns + 16.0)));
}

}  // namespace denselp::cuda
