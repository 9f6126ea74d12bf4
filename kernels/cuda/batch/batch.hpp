// The way into the CUDA batch engine. No CUDA type appears here.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>

#include "rules/batch/small_tableau.hpp"

namespace denselp::cuda {

/// Solves a batch in host memory, in chunks that overlap copies with work, on `devices` or on all if that is empty.
/// `done` is called in order with each range of problems that has its results; false asks for no more chunks.
/// Returns how many problems were solved. A `chunk` of 0 is chosen by size.
std::int64_t solve_batch(rules::BatchJob job, std::span<const int> devices, std::int64_t chunk,
                         const std::function<bool(std::int64_t, std::int64_t)>& done);

/// Takes a batch of one in host memory.
using SolveOnHost = std::function<void(const BatchView&, const BatchOutput&)>;

/// Solves a batch in the memory of `device`, or of the current one. Each problem that needs the fallback goes to
/// `solve_again`. Before each launch `done` gets the count so far; false stops. Returns how many problems were solved.
std::int64_t solve_resident_batch(rules::BatchJob job, std::optional<int> device, void* stream,
                                  const SolveOnHost& solve_again, const std::function<bool(std::int64_t)>& done);
/// Gives such a batch's problems from `first` on this status, and NaN.
void mark_resident_rest(const rules::BatchJob& job, std::int64_t first, Status status, std::optional<int> device,
                        void* stream);

/// Device memory for such a batch: unwritten, or a copy of `entries`.
std::shared_ptr<void> allocate(std::size_t bytes, int device);
std::shared_ptr<void> upload(std::span<const double> entries, int device);

}  // namespace denselp::cuda
