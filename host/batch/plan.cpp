#include "batch/plan.hpp"

#include "cpu/batch/batch.hpp"
#include "rules/batch/sample.hpp"
#include "rules/batch/single_tableau.hpp"

namespace denselp {
namespace {

/// Some problems of a job, as a job of their own in host memory.
class Excerpt {
 public:
  Excerpt(const rules::BatchJob& whole, const Sampler& sampler, std::span<const std::int64_t> problems)
      : job(whole), memory_(PackedBatch(whole, std::ssize(problems), nullptr).bytes) {
    const PackedBatch packed(whole, std::ssize(problems), memory_.as<char>());
    sampler.fetch(problems, packed);
    job.batch = packed.batch;
    job.output = packed.output;
  }

  rules::BatchJob job;

 private:
  Buffer memory_;
};

/// Whether most problems' costs are so near the first's that its optimum is a better start than the slack basis.
bool has_near_costs(const BatchView& sample) {
  // Within half of their length, two cost vectors are at most 30 degrees apart.
  constexpr double kNearShare = 0.5;
  std::int64_t near = 0;
  for (std::int64_t k = 1; k < sample.count; ++k) {
    double length = 0;
    double distance = 0;
    for (int j = 0; j < sample.columns; ++j) {
      const double first = entry_of(sample.cost, 0, j);
      const double difference = entry_of(sample.cost, k, j) - first;
      length += first * first;
      distance += difference * difference;
    }
    near += distance <= kNearShare * kNearShare * length ? 1 : 0;
  }
  return near > 0 && 2 * near >= sample.count - 1;
}

/// Single precision takes about half the time, so it pays if it answers half of the problems.
bool single_pays(const rules::BatchJob& sample) {
  const std::int64_t count = sample.batch.count;
  cpu::BatchWorker(sample.batch.rows, sample.batch.columns).try_single(sample, 0, count);
  return 2 * std::count(sample.output.status, sample.output.status + count, rules::kNeedsFallback) <= count;
}

}  // namespace

std::vector<std::int64_t> draw_sample(const BatchView& batch, int buckets) {
  const auto hash_of = [&](std::int64_t problem, int most) {
    std::uint64_t hash = rules::hash_of(batch, problem, most);
    for (const Varying& column : batch.varying_columns)
      hash = rules::mixed(hash, column.entries, problem, 1, batch.rows, most);
    for (const Varying& row : batch.varying_rows)
      hash = rules::mixed(hash, row.entries, problem, 1, batch.columns, most);
    return hash;
  };
  std::vector<rules::Rank> drawn(buckets);
  std::uint64_t highest = rules::Rank().of_first;
  for (std::int64_t problem = 0; problem < batch.count; ++problem) {
    rules::Rank rank = {hash_of(problem, rules::Rank::kFirstEntries), 0, problem};
    if (rank.of_first > highest) continue;
    rank.of_all = hash_of(problem, rules::Rank::kAllEntries);
    rules::Rank& holder = drawn[rank.bucket(buckets)];
    if (!(rank < holder)) continue;
    holder = rank;
    highest = std::max_element(drawn.begin(), drawn.end())->of_first;
  }
  return rules::problems_of(std::move(drawn));
}

Sampler sampler_on_host(const BatchView& batch) {
  return {[&batch] { return draw_sample(batch, rules::kSampleBuckets); },
          [&batch](std::span<const std::int64_t> problems, const PackedBatch& to) {
            for (std::int64_t k = 0; k < std::ssize(problems); ++k) to.take(batch, problems[k], 1, k, k == 0);
          }};
}

void plan_batch(rules::BatchJob& job, const Sampler& sampler, Backend backend) {
  constexpr std::int64_t kFewestForTrial = 256;  // In a shorter batch the trial would cost more than it could save.
  const BatchView& batch = job.batch;
  const bool in_lanes = backend == Backend::kCpu && cpu::suits_lanes(batch.rows, batch.columns);
  const bool shares_costs = batch.cost.problem_stride == 0;
  if (shares_matrix(batch) && shares_bounds(batch)) {
    job.sharing = rules::Sharing::kPhaseOne;
    return;
  }
  const bool may_share = shares_matrix(batch) && (shares_costs || !in_lanes);
  job.tries_single = !in_lanes && rules::fits_single(batch.rows, batch.columns);
  const bool needs_trial = job.tries_single && batch.count >= kFewestForTrial;
  if (!may_share && !needs_trial) return;

  const std::vector<std::int64_t> sample = sampler.draw();
  if (may_share && (shares_costs || has_near_costs(Excerpt(job, sampler, sample).job.batch))) {
    job.sharing = rules::Sharing::kOptimum;
    job.reference = sample.front();
    job.tries_single = false;
  } else if (needs_trial) {
    job.tries_single = single_pays(Excerpt(job, sampler, sample).job);
  }
}

bool gpus_would_win(const BatchView& batch, int gpus, int cores, bool cuda_has_started) {
  // Seconds. A core's are fitted to docs/performance.md. A GPU's are modelled there: its link is the limit, and the
  // host's memory is once there are several.
  constexpr double kPerEntry = 3e-9;
  constexpr double kPerUpdate = 1e-10;
  constexpr double kPerByteOnLink = 1 / 12e9;
  constexpr double kPerBytePacked = 1 / 6e9;
  constexpr double kColdStart = 0.5;
  constexpr double kWarmStart = 2e-4;
  const double entries = (batch.rows + 2.0) * (batch.columns + 2.0);
  const double on_cores = entries * (kPerEntry + kPerUpdate * std::min(batch.rows, batch.columns)) / cores;
  const double bytes = 8 * ((shares_matrix(batch) ? 0 : entries) + 4.0 * (batch.rows + batch.columns));
  const double on_gpus = bytes * std::max(kPerByteOnLink / gpus, kPerBytePacked / cores);
  return static_cast<double>(batch.count) * (on_cores - on_gpus) > (cuda_has_started ? kWarmStart : kColdStart * gpus);
}

}  // namespace denselp
