// What is decided for a batch as a whole. None of it depends on the order of the problems, or on the threads.
#pragma once

#include "batch_arrays.hpp"
#include "pipeline/plan.hpp"

namespace denselp {

/// Where the plan gets its sample from: at least one problem for each of these buckets that is not empty, lowest first.
/// With no buckets it is the first problem.
using Sampler = std::function<Sample(int buckets)>;
Sampler sampler_on_host(const rules::BatchJob& job);

/// What the plan knows of a batch. The counts are those of a typical member.
struct BatchTraits {
  const BatchView& batch;  ///< For its shape, and for which arrays the members share.
  bool is_linear = true;   ///< Whether the members are linear programs that need no proof.
  bool is_on_device = false;
  std::int64_t nonzeros = 0;  ///< Where they would change nothing, all the entries are taken for nonzeros.
  int boxed = 0;              ///< Columns.
  int required = 0;           ///< Vectors of the long side that no working set can leave out.
  int violated = 0;           ///< Rows, at the slack basis of a tall member.
  /// A member whose optimum is a better start for most of the others than the slack basis, or -1.
  std::int64_t reference = -1;
};
BatchTraits traits_of(const rules::BatchJob& job, const Options& options, const Sampler& sampler, bool is_on_device);

enum class SharedStart { kNone, kWorkingSet, kTableau };

/// What one backend does with a batch.
struct BatchRoute {
  Decision<SharedStart> bet;  ///< It is tried on a sample, and dropped if that does not gain by it.
  Decision<bool> engine;      ///< Otherwise: whether a batch engine takes the members, or the single-problem engine.
  rules::BatchJob job;        ///< With the batch engine's method, precision and start.
  Decision<bool> is_warm = {false, {}};  ///< Whether the members start from their given bases. If not, `job` has none.
};

struct BatchPlan {
  BackendDecision backend;
  BatchRoute on_cpu;  ///< Also for when the GPU fails.
  BatchRoute on_gpu;
};

BatchPlan make_plan(const BatchTraits& traits, const rules::BatchJob& job, const Options& options,
                    const Machine& machine);

}  // namespace denselp
