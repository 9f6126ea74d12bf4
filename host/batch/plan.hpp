// What is decided for a batch as a whole. None of it depends on the order of the problems, or on the threads.
#pragma once

#include "batch_arrays.hpp"

namespace denselp {

/// The sample of rules/batch/sample.hpp, from a batch in host memory, lowest first.
std::vector<std::int64_t> draw_sample(const BatchView& batch, int buckets);

/// Where the plan gets its sample from.
struct Sampler {
  std::function<std::vector<std::int64_t>()> draw;
  /// Copies these problems into a batch in host memory.
  std::function<void(std::span<const std::int64_t>, const PackedBatch&)> fetch;
};
Sampler sampler_on_host(const BatchView& batch);

/// Chooses the shared start of a batch of small problems, and whether it tries single precision.
void plan_batch(rules::BatchJob& job, const Sampler& sampler, Backend backend);

/// Whether `gpus` GPUs are expected to solve a batch of small problems from host memory sooner than `cores` cores.
bool gpus_would_win(const BatchView& batch, int gpus, int cores, bool cuda_has_started);

/// Whether the problems of a batch in host memory have so many boxed columns that they are better solved one by one. A
/// batch engine's primal simplex flips one of those in an iteration, and the dual simplex thousands.
bool needs_bulk_flips(const BatchView& batch);

}  // namespace denselp
