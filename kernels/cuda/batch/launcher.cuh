#pragma once

#include <algorithm>
#include <bit>
#include <limits>
#include <utility>

#include "batch_arrays.hpp"
#include "cuda/batch/batch_kernel.cuh"
#include "cuda/staging.cuh"
#include "rules/batch/single_tableau.hpp"
#include "rules/batch/small_tableau.hpp"

namespace denselp::cuda {

/// What bounds a launch. A display's watchdog ends a kernel after about two seconds, and limits and Ctrl-C wait for it
/// too. So a problem gets only so many iterations, and a launch no more problems than could all use them up in time.
/// But one problem for each multiprocessor takes no longer than one alone, so a launch may always have that many.
struct LaunchBudget {
  LaunchBudget(const rules::BatchJob& job, int device) {
    // Each is under a second for a card with slow doubles.
    constexpr double kUpdatesPerLaunch = 4e10;
    constexpr double kUpdatesPerBlock = 2e9;
    constexpr std::int64_t kTimesTypical = 4;
    constexpr int kMostExtra = 1000;  // The primal simplex spends an iteration on each flip and each violated row.
    constexpr double kSiftingRounds = 8;
    const auto [shorter, longer] = std::minmax(job.batch.rows, job.batch.columns);
    const double worked = (shorter + 16.0) * ((job.sifts ? kLargestWorkingSet : longer) + 16.0);
    const double priced = job.sifts ? kSiftingRounds * (shorter + 16.0) * longer : 0;
    iterations = std::min<std::int64_t>(kTimesTypical * (2 * shorter + 16) + std::min(longer, kMostExtra),
                                        std::llround(kUpdatesPerBlock / worked));
    filling = attribute_of(device, cudaDevAttrMultiProcessorCount);
    problems = std::max(
        filling, static_cast<std::int64_t>(kUpdatesPerLaunch / (static_cast<double>(iterations) * worked + priced)));
  }

  std::int64_t iterations;
  std::int64_t filling;  ///< The problems that give every multiprocessor a block.
  std::int64_t problems;
};

/// Launches parts of one batch on the current device, one after another.
class BatchLauncher {
 public:
  /// No part has more than `capacity` problems.
  BatchLauncher(const rules::BatchJob& job, std::int64_t capacity) : varying_(job.batch) {
    const BatchView& batch = job.batch;
    doubles_ =
        job.sifts ? sifting_placement(batch) : place(batch, rules::SmallTableau(nullptr, batch.rows, batch.columns, 1));
    if (job.tries_single && register_team_size(batch) == 0)
      singles_ = place(batch, rules::SingleTableau(nullptr, batch.rows, batch.columns, 1, 1));
    for (Placement* placement : {&doubles_, &singles_}) limit_blocks(*placement, capacity);
    start_size_ = job.sharing != rules::Sharing::kNothing ? doubles_.size : 0;
  }

  /// Device memory for the varying table, the shared start, and the tableaux that shared memory cannot hold.
  std::size_t scratch_bytes() const { return Scratch(*this, nullptr).bytes; }

  /// A part takes one launch for each precision. If the batch shares a start, one more before the first computes it.
  void enqueue(rules::BatchJob job, char* memory, cudaStream_t stream) {
    const Scratch scratch(*this, memory);
    const bool is_first = !std::exchange(started_, true);
    singles_.tableaux = doubles_.tableaux = scratch.tableaux;
    job.iteration_limit = std::min(job.iteration_limit, LaunchBudget(job, current_device()).iterations);
    job.varying = {has_varying(job.batch) ? scratch.places : nullptr, scratch.arrays, job.varying.first};
    if (is_first && has_varying(job.batch)) {
      varying_ = VaryingLists(job.batch);
      upload(scratch.places, varying_.places, stream);
      upload(scratch.arrays, varying_.arrays, stream);
    }
    if (job.sifts) return enqueue_sifting(job, doubles_, stream);
    job.start = start_size_ > 0 ? scratch.start : nullptr;
    if (is_first && job.start != nullptr) {
      Placement start = doubles_;
      start.in_shared = false;
      start.tableaux = job.start;
      enqueue_double(job, start, true, stream);
    }
    if (job.tries_single)
      singles_.threads > 0 ? enqueue_single(job, singles_, stream) : enqueue_in_registers(job, stream);
    enqueue_double(job, doubles_, false, stream);
  }

  const Placement& doubles() const { return doubles_; }
  const Placement& singles() const { return singles_; }

 private:
  struct Scratch {
    Scratch(const BatchLauncher& launcher, char* memory) {
      const auto outside = [](const Placement& one) {
        return one.in_shared ? 0 : one.size * one.most_blocks * one.teams();
      };
      Carver take(memory);
      take(places, launcher.varying_.places.size());
      take(arrays, launcher.varying_.arrays.size());
      take(start, launcher.start_size_);
      take(tableaux, std::max(outside(launcher.doubles_), outside(launcher.singles_)));
      bytes = take.bytes();
    }

    int* places = nullptr;
    BatchArray* arrays = nullptr;
    double* start = nullptr;
    double* tableaux = nullptr;
    std::size_t bytes;
  };

  template <class T>
  static void upload(T* to, const std::vector<T>& from, cudaStream_t stream) {
    check(cudaMemcpyAsync(to, from.data(), from.size() * sizeof(T), cudaMemcpyHostToDevice, stream), "upload a table");
  }

  /// A team has a thread for each row or column of the longer side, as far as a block goes.
  template <class Tableau>
  static Placement place(const BatchView& batch, const Tableau& measured) {
    const std::size_t room = attribute_of(current_device(), cudaDevAttrMaxSharedMemoryPerBlockOptin);
    const auto longer = static_cast<unsigned>(std::max(batch.rows, batch.columns));
    Placement placement;
    placement.team_size = std::clamp(static_cast<int>(std::bit_ceil(longer)), kSmallestTeam, kBlockSize);
    placement.threads = std::max(placement.team_size, kSmallestBatchBlock);
    placement.size = measured.size;
    placement.shared_bytes = sizeof(TeamScratch) + placement.teams() * sizeof(Tableau);
    const std::size_t tableaux = placement.teams() * measured.size * sizeof(double);
    placement.in_shared = placement.shared_bytes + tableaux <= room;
    if (placement.in_shared) placement.shared_bytes += tableaux;
    return placement;
  }

  /// Tableaux in device memory are for the blocks that can be resident, and take half of the free memory at most.
  static void limit_blocks(Placement& placement, std::int64_t capacity) {
    placement.most_blocks = std::numeric_limits<int>::max();
    if (placement.in_shared) return;
    const int resident = kBatchBlocksPerProcessor * kBlockSize / placement.threads *
                         attribute_of(current_device(), cudaDevAttrMultiProcessorCount);
    placement.most_blocks = static_cast<int>(std::min<std::int64_t>(resident, capacity));
    const std::size_t block_bytes = sizeof(double) * placement.size * placement.teams();
    if (placement.most_blocks * block_bytes <= kMostKeptBytes) return;
    std::size_t available = 0;
    std::size_t total = 0;
    check(cudaMemGetInfo(&available, &total), "measure the device's memory");
    // An integrated GPU counts the page cache as taken.
    if (attribute_of(current_device(), cudaDevAttrIntegrated) != 0) available = total / 2;
    placement.most_blocks =
        static_cast<int>(std::clamp<std::size_t>(available / 2 / block_bytes, 1, placement.most_blocks));
  }

  VaryingLists varying_;
  Placement doubles_;
  Placement singles_;  ///< It has no threads if the tableaux in single precision are in registers, or there are none.
  std::int64_t start_size_;
  bool started_ = false;
};

}  // namespace denselp::cuda
