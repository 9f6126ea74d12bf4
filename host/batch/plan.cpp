#include "batch/plan.hpp"

#include "cpu/batch/batch.hpp"
#include "rules/batch/sample.hpp"
#include "rules/batch/single_tableau.hpp"

namespace denselp {
namespace {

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
  const BatchView& batch = job.batch;
  const bool in_lanes = backend == Backend::kCpu && cpu::suits_lanes(batch.rows, batch.columns);
  const bool shares_costs = batch.cost.problem_stride == 0;
  if (shares_matrix(batch) && shares_bounds(batch)) {
    job.sharing = rules::Sharing::kPhaseOne;
    return;
  }
  const bool may_share = shares_matrix(batch) && (shares_costs || !in_lanes);
  job.tries_single = !in_lanes && rules::fits_single(batch.rows, batch.columns);
  if (!may_share) return;

  const std::vector<std::int64_t> sample = sampler.draw();
  if (!shares_costs) {
    const Buffer memory(PackedBatch(job, std::ssize(sample), nullptr).bytes);
    const PackedBatch fetched(job, std::ssize(sample), memory.as<char>());
    sampler.fetch(sample, fetched);
    if (!has_near_costs(fetched.batch)) return;
  }
  job.sharing = rules::Sharing::kOptimum;
  job.reference = sample.front();
  job.tries_single = false;
}

bool needs_bulk_flips(const BatchView& batch) {
  constexpr int kFewestBoxed = 700;  // The two ways take the same time from about here, whatever the number of rows.
  if (batch.columns < kFewestBoxed || batch.count == 0) return false;
  if (batch.count > 1 && shares_matrix(batch) && batch.cost.problem_stride == 0) return false;  // These start warm.
  const std::int64_t typical = draw_sample(batch, 1).front();
  int boxed = 0;
  for (int j = 0; j < batch.columns; ++j) {
    const double range = entry_of(batch.column_upper, typical, j) - entry_of(batch.column_lower, typical, j);
    boxed += range > 0 && range <= rules::kDistantBound ? 1 : 0;
  }
  return boxed >= kFewestBoxed;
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
