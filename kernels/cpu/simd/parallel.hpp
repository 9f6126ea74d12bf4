#pragma once

#include <cstdint>

#include "cpu/threads.hpp"
#include "rules/lanes.hpp"

namespace denselp::cpu::DENSELP_TARGET {

/// One thread's part of a job.
struct Share {
  int thread = 0;
  int threads = 1;

  /// Its indices out of [0, count) run from begin to end, which fall on multiples of `grain` or on `count`.
  int begin(int count, int grain) const { return boundary(thread, count, grain); }
  int end(int count, int grain) const { return boundary(thread + 1, count, grain); }

 private:
  int boundary(int part, int count, int grain) const {
    const int index = rules::round_up(static_cast<int>(std::int64_t{count} * part / threads), grain);
    return index < count ? index : count;
  }
};

/// Runs `body(share)` for each share, on as many threads.
template <class Body>
void in_parallel(int threads, Body body) {
  if (threads <= 1) return body(Share{});
  auto run_share = [&](int thread) { body(Share{thread, threads}); };
  run_parts(
      threads, [](void* context, int part) { (*static_cast<decltype(run_share)*>(context))(part); }, &run_share);
}

}  // namespace denselp::cpu::DENSELP_TARGET
