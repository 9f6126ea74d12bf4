#pragma once

#include "denselp/batch.hpp"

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
    left_ = problems * stride / kEntriesPerLine;
  }

  void fetch(int lines) {
    for (; lines > 0 && left_ > 0; --lines, --left_, next_ += kEntriesPerLine) __builtin_prefetch(next_, 0, 2);
  }

 private:
  static constexpr int kEntriesPerLine = 8;
  const double* next_ = nullptr;
  std::int64_t left_ = 0;
};

}  // namespace denselp::cpu::DENSELP_TARGET
