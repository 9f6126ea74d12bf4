// The way into the CUDA batch engine. No CUDA type appears here.
#pragma once

#include <functional>
#include <span>

#include "rules/small_tableau.hpp"

namespace denselp::cuda {

/// Solves a batch in host memory, in chunks that overlap copies with work, on `devices` or on all if that is empty.
/// `done` is called in order with each range of problems that has its results; false asks for no more chunks.
/// Returns how many problems were solved. A `chunk` of 0 is chosen by size.
std::int64_t solve_batch(rules::BatchJob job, std::span<const int> devices, std::int64_t chunk,
                         const std::function<bool(std::int64_t, std::int64_t)>& done);

/// Solves a batch in the current device's memory. Each problem that is handed back goes to `solve_again`, as a
/// batch of one in host memory.
void solve_resident_batch(rules::BatchJob job, void* stream,
                          const std::function<void(const BatchView&, const BatchOutput&)>& solve_again);

}  // namespace denselp::cuda
