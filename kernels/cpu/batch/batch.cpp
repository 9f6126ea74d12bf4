#include "cpu/batch/batch.hpp"

#include <algorithm>
#include <atomic>

#include "batch_arrays.hpp"
#include "buffer.hpp"

namespace denselp::cpu {

std::int64_t solve_batch(rules::BatchJob job, int threads, std::int64_t chunk, const ChunkDone& done,
                         BatchLayout layout, const Kernels& simd) {
  constexpr std::int64_t kEntriesPerChunk = 50'000;  // Well under a millisecond.
  const BatchView& batch = job.batch;
  const bool shares_start = rules::sharing(batch) != rules::Sharing::kNothing;
  const bool tiny =
      std::max(batch.rows, batch.columns) <= kLargestAcrossProblems && std::min(batch.rows, batch.columns) > 0;
  if (layout == BatchLayout::kAuto)
    layout = tiny && !shares_start ? BatchLayout::kAcrossProblems : BatchLayout::kAlongRows;
  const auto solve = layout == BatchLayout::kAcrossProblems ? simd.solve_across_problems : simd.solve_along_rows;
  if (chunk == 0) {
    chunk = std::max<std::int64_t>(kEntriesPerChunk / ((batch.rows + std::int64_t{4}) * (batch.columns + 4)), 1);
    if (tiny) chunk -= chunk % simd.lanes;
  }
  threads = static_cast<int>(std::clamp<std::int64_t>((batch.count + chunk - 1) / chunk, 1, usable_threads(threads)));

  // Far enough apart that the prefetcher of one core does not take another's vectors.
  const std::int64_t size = (rules::SmallTableau::size_for(batch.rows, batch.columns, simd.lanes) / 512 + 2) * 512;
  const Buffer memory((threads + 1) * size * sizeof(double));
  if (shares_start) {
    job.start = memory.as<double>() + threads * size;
    job.reference = choose_reference(batch);
    simd.start_batch(job, job.start);
  }

  std::atomic<std::int64_t> next{0};
  std::atomic<bool> stopped{false};
  auto take_chunks = [&](int thread) {
    while (!stopped) {
      const std::int64_t begin = next.fetch_add(chunk);
      if (begin >= batch.count) break;
      const std::int64_t end = std::min(begin + chunk, batch.count);
      solve(job, begin, end, memory.as<double>() + thread * size);
      if (!done(begin, end, thread == 0)) stopped = true;
    }
  };
  on_threads(threads, take_chunks);
  return std::min(next.load(), batch.count);
}

}  // namespace denselp::cpu
