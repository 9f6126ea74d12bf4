#pragma once

#include "rules/batch/batch_job.hpp"

namespace denselp::cpu::DENSELP_TARGET {

/// Brings the next problems' matrices into the L2 cache a few lines at a time, while the present ones are solved.
class Prefetcher {
 public:
  Prefetcher() = default;
  Prefetcher(const BatchView& batch, std::int64_t first, int problems) {
    const std::int64_t stride = batch.matrix.problem_stride;
    const bool compact = stride > 0 && stride <= 2 * (batch.rows + std::int64_t{2}) * (batch.columns + 2);
    if (!compact || first + problems >= batch.count) return;
    next_ = batch.matrix.data + first * stride;
    end_ = next_ + problems * stride;
  }

  /// Fetches this many groups of lines.
  DENSELP_RULE void fetch(int groups) {
    const double* next = next_;
    for (const double* const end = end_; groups > 0 && next < end; --groups, next += kLinesPerGroup * kEntriesPerLine) {
#pragma GCC unroll 4
      for (int line = 0; line < kLinesPerGroup; ++line) __builtin_prefetch(next + line * kEntriesPerLine, 0, 2);
    }
    next_ = next;
  }

 private:
  static constexpr int kEntriesPerLine = 8;
  static constexpr int kLinesPerGroup = 4;
  const double* next_ = nullptr;
  const double* end_ = nullptr;
};

}  // namespace denselp::cpu::DENSELP_TARGET
