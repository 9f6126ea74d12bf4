// What is decided for a batch as a whole. None of it depends on the order of the problems, or on the threads.
#pragma once

#include "batch_arrays.hpp"

namespace denselp {

/// The sample of rules/batch/sample.hpp, from a batch in host memory, lowest first.
std::vector<std::int64_t> draw_sample(const BatchView& batch, int buckets);

/// Where the plan gets its sample from.
struct Sampler {
  std::function<std::vector<std::int64_t>(int buckets)> draw;  ///< At least that many, if the batch has them.
  /// Copies these problems into a batch in host memory.
  std::function<void(std::span<const std::int64_t>, const PackedBatch&)> fetch;
};
Sampler sampler_on_host(const BatchView& batch);

/// What suits members that have one side much longer than the other.
struct LongMembers {
  /// Their boxed columns, if those are many. The primal simplex spends an iteration on each that goes to its other
  /// bound, and the dual simplex flips any number in one.
  int boxed = 0;
  /// Whether they can do without most rows or columns of the long side (rules/batch/small_sifter.hpp).
  bool siftable = false;
};
/// By the bounds of one typical member.
LongMembers classify(const rules::BatchJob& job, const Sampler& sampler);

/// Whether the GPU's batch engine takes such members even if they have over kLargestSmallProblem entries.
bool gpu_batches(const BatchView& batch, LongMembers members);
/// Whether the single-problem engine is quicker for them than the CPU's batch engine, however few their entries.
bool cores_prefer_alone(const BatchView& batch, LongMembers members);

/// Chooses a batch engine's method and shared start, and whether it tries single precision.
void plan_batch(rules::BatchJob& job, const Sampler& sampler, Backend backend, LongMembers members = {});

/// Whether `gpus` GPUs are expected to solve a batch of small problems from host memory sooner than `cores` cores.
bool gpus_would_win(const BatchView& batch, int gpus, int cores, bool cuda_has_started, LongMembers members = {});

}  // namespace denselp
