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
  const BatchView& batch;  ///< It gives the shape, and says which arrays the members share.
  bool is_linear = true;   ///< Whether the members are linear programs that need no proof.
  bool is_on_device = false;
  std::int64_t nonzeros = 0;  ///< They are counted only if the plan depends on it, and are otherwise all the entries.
  int boxed = 0;              ///< The columns with two finite bounds.
  int required = 0;           ///< The vectors of the long side that no working set can leave out.
  int violated = 0;           ///< The rows that the slack basis of a tall member violates.
  /// A member whose optimum is a better start for most of the others than the slack basis, or -1.
  std::int64_t reference = -1;
};
BatchTraits traits_of(const rules::BatchJob& job, const Options& options, const Sampler& sampler, bool is_on_device);

enum class SharedStart { kNone, kWorkingSet, kTableau };

/// What one backend does with a batch.
struct BatchRoute {
  Decision<SharedStart> bet;  ///< A shared start, which is tried on a sample and dropped if it saves no work there.
  Decision<bool> engine;      ///< Without that start, whether a batch engine takes the members.
  rules::BatchJob job;        ///< The batch, with the method, precision and start that a batch engine is to use.
  Decision<bool> is_warm = {false, {}};  ///< Whether the members start from their given bases. If not, `job` has none.
};

struct BatchPlan {
  BackendDecision backend;
  BatchRoute on_cpu;  ///< The CPU's route, which is also taken if the GPU fails.
  BatchRoute on_gpu;
};

BatchPlan make_plan(const BatchTraits& traits, const rules::BatchJob& job, const Options& options,
                    const Machine& machine);

}  // namespace denselp
