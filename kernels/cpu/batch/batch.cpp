#include "cpu/batch/batch.hpp"

#include <algorithm>
#include <atomic>

#include "batch_arrays.hpp"
#include "rules/batch/single_tableau.hpp"
#include "rules/batch/small_tableau.hpp"
#include "stages.hpp"

namespace denselp::cpu {

bool suits_lanes(int rows, int columns, const Kernels& simd) {
  const int most_entries = simd.lanes == 8 ? 256 : 225;  // Beyond them, single precision along the rows is quicker.
  return std::min(rows, columns) > 0 && std::max(rows, columns) <= kLargestAcrossProblems &&
         rows * columns <= most_entries;
}

BatchWorker::BatchWorker(int rows, int columns, const Kernels& simd) : simd_(simd) {
  constexpr int kGap = 512;  // So that the prefetcher of one core does not take another's vectors.
  memory_ = carve([&](Carver& take) {
    if (rules::fits_single(rows, columns))
      take(singles_, rules::SingleTableau(nullptr, rows, columns, simd.lanes, simd.single_lanes).size);
    take(doubles_, rules::SmallTableau(nullptr, rows, columns, simd.lanes).size + kGap);
  });
}

void BatchWorker::solve(const rules::BatchJob& job, std::int64_t begin, std::int64_t end, bool across_problems) const {
  const auto solve_in_double = [&](std::int64_t first, std::int64_t last) {
    const InStage stage(job.sharing == rules::Sharing::kPhaseOne  ? Stage::kBatchSharedPhaseOne
                        : job.sharing == rules::Sharing::kOptimum ? Stage::kBatchSharedOptimum
                                                                  : Stage::kBatchDouble);
    simd_.solve_along_rows(job, first, last, doubles_);
  };
  if (!across_problems && !job.tries_single) return solve_in_double(begin, end);
  const InStage stage(across_problems ? Stage::kBatchLanes : Stage::kBatchSingle);
  across_problems ? simd_.solve_across_problems(job, begin, end) : simd_.solve_in_single(job, begin, end, singles_);
  for (std::int64_t problem = begin; problem < end; ++problem) {
    if (job.output.status[problem] == rules::kUnanswered) solve_in_double(problem, problem + 1);
  }
}

std::int64_t solve_batch(rules::BatchJob job, int threads, std::int64_t chunk, const ChunkDone& done,
                         BatchLayout layout, const Kernels& simd) {
  constexpr std::int64_t kEntriesPerChunk = 100'000;  // About a millisecond.
  const BatchView& batch = job.batch;
  const bool shares_start = job.sharing != rules::Sharing::kNothing;
  const bool across_problems = layout == BatchLayout::kAuto
                                   ? !shares_start && !job.starts_dual && suits_lanes(batch.rows, batch.columns, simd)
                                   : layout == BatchLayout::kAcrossProblems;
  if (chunk == 0) {
    chunk = std::max<std::int64_t>(kEntriesPerChunk / ((batch.rows + std::int64_t{4}) * (batch.columns + 4)), 1);
    if (across_problems) chunk -= chunk % simd.lanes;
  }
  chunk = std::min(chunk, std::max<std::int64_t>(batch.count, 1));
  threads = static_cast<int>(std::clamp<std::int64_t>((batch.count + chunk - 1) / chunk, 1, usable_threads(threads)));

  std::vector<BatchWorker> workers;
  workers.reserve(threads);
  for (int thread = 0; thread < threads; ++thread) workers.emplace_back(batch.rows, batch.columns, simd);
  // The kernels read plain doubles, so each thread expands any other batch into a chunk of its own.
  rules::BatchJob inputs_only = job;
  inputs_only.output = {};
  const auto expanded = [&](std::int64_t capacity, std::int64_t first) {
    PackedBatch packed = PackedBatch::on_host(inputs_only, capacity, PackedBatch::Form::kExpanded);
    packed.take(batch, first, 1, 0, true);
    return packed;
  };
  const auto job_on = [&](const PackedBatch& packed, std::int64_t first, std::int64_t count) {
    rules::BatchJob part = slice(job, first, count);
    part.batch = packed.batch;
    part.batch.count = count;
    part.varying = {};
    return part;
  };
  std::vector<PackedBatch> chunks;
  for (int thread = 0; thread < threads && !is_expanded(batch); ++thread) chunks.push_back(expanded(chunk, 0));
  Buffer start;
  if (shares_start) {
    start = Buffer(rules::SmallTableau(nullptr, batch.rows, batch.columns, simd.lanes).size * sizeof(double));
    job.start = start.as<double>();
    simd.start_batch(chunks.empty() ? job : job_on(expanded(1, job.reference), job.reference, 1));
  }

  std::atomic<std::int64_t> next{0};
  std::atomic<bool> stopped{false};
  auto take_chunks = [&](int thread) {
    while (!stopped) {
      const std::int64_t begin = next.fetch_add(chunk);
      if (begin >= batch.count) break;
      const std::int64_t end = std::min(begin + chunk, batch.count);
      if (chunks.empty()) {
        workers[thread].solve(job, begin, end, across_problems);
      } else {
        chunks[thread].take(batch, begin, end - begin, 0, false);
        workers[thread].solve(job_on(chunks[thread], begin, end - begin), 0, end - begin, across_problems);
      }
      if (!done(begin, end, thread == 0)) stopped = true;
    }
  };
  on_threads(threads, take_chunks);
  return std::min(next.load(), batch.count);
}

}  // namespace denselp::cpu
