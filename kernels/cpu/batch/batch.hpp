#pragma once

#include <functional>

#include "buffer.hpp"
#include "cpu/dispatch.hpp"

namespace denselp::cpu {

/// Whether a SIMD vector holds part of one problem's row, or one entry of several problems. kAcrossProblems needs no
/// side over kLargestAcrossProblems, and none empty.
enum class BatchLayout { kAuto, kAlongRows, kAcrossProblems };

/// Whether problems of this shape are quickest with one in each lane, unless they share a start.
bool suits_lanes(int rows, int columns, const Kernels& simd = kernels());

/// The sample of rules/batch/sample.hpp, from a batch in host memory, lowest first.
std::vector<std::int64_t> draw_sample(const BatchView& batch, int buckets);

/// One thread's memory for problems of one shape.
class BatchWorker {
 public:
  BatchWorker(int rows, int columns, const Kernels& simd = kernels());

  /// Solves problems [begin, end) in the quickest way, and then in double precision those that this left.
  void solve(const rules::BatchJob& job, std::int64_t begin, std::int64_t end, bool across_problems = false) const;

 private:
  const Kernels& simd_;
  double* doubles_ = nullptr;
  double* singles_ = nullptr;
  Buffer memory_;
};

/// Called by the thread that has just solved problems [begin, end), with whether it is the calling thread. It may not
/// throw. False asks for no more chunks.
using ChunkDone = std::function<bool(std::int64_t begin, std::int64_t end, bool calling_thread)>;

/// Threads take chunks in order. Returns how many problems were taken. A `chunk` of 0 is chosen by size.
std::int64_t solve_batch(rules::BatchJob job, int threads, std::int64_t chunk, const ChunkDone& done,
                         BatchLayout layout = BatchLayout::kAuto, const Kernels& simd = kernels());

}  // namespace denselp::cpu
