#include "batch/plan.hpp"

#include <numeric>

#include "batch/batch_job.hpp"
#include "cpu/batch/batch.hpp"
#include "rules/batch/sample.hpp"
#include "rules/batch/single_tableau.hpp"
#include "rules/batch/small_sifter.hpp"
#include "start/sifting.hpp"
#include "tableau/given_basis.hpp"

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

PackedBatch fetch_vectors(const rules::BatchJob& job, const Sampler& sampler, std::span<const std::int64_t> problems) {
  rules::BatchJob inputs = job;
  inputs.output = {};
  PackedBatch fetched = PackedBatch::on_host(inputs, std::ssize(problems), PackedBatch::Form::kVectors);
  sampler.fetch(problems, fetched);
  return fetched;
}

/// The rows that the slack basis violates.
int violated_at_rest(const ModelView& model) {
  const std::vector<double> point = at_slack_basis(model).values;
  int violated = 0;
  for (int i = 0; i < model.rows(); ++i) {
    const double activity = std::inner_product(point.begin(), point.end(), model.row(i).begin(), 0.0);
    violated += activity < model.row_lower[i] || activity > model.row_upper[i] ? 1 : 0;
  }
  return violated;
}

/// Whether every member starts from one optimum.
bool starts_warm(const BatchView& batch) {
  return batch.count > 1 && shares_matrix(batch) && (batch.cost.problem_stride == 0 || shares_bounds(batch));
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
  return {[&batch](int buckets) { return draw_sample(batch, buckets); },
          [&batch](std::span<const std::int64_t> problems, const PackedBatch& to) {
            for (std::int64_t k = 0; k < std::ssize(problems); ++k) to.take(batch, problems[k], 1, k, k == 0);
          }};
}

LongMembers classify(const rules::BatchJob& job, const Sampler& sampler) {
  // A primal solve takes about two pivots for each row, and half the boxed columns flip.
  constexpr int kFewestBoxed = 64;
  constexpr int kBoxedPerRow = 4;
  constexpr int kFewestVectors =
      1500;  // A GPU's working set starts with a vector for each thread, and grows by as many.
  constexpr int kMostRequired = 64;
  const BatchView& batch = job.batch;
  const rules::LongShape shape(batch);
  if (batch.count == 0 || shape.length == 0 || shape.vectors < std::max(kFewestBoxed, kBoxedPerRow * shape.length))
    return {};
  int boxed = 0;
  auto required = std::ssize(shape.wide ? batch.varying_columns : batch.varying_rows);
  if (shape.wide) {
    const bool all_alike = batch.column_lower.problem_stride == 0 && batch.column_upper.problem_stride == 0;
    const std::int64_t problem = all_alike ? 0 : sampler.draw(1).front();
    const PackedBatch typical = fetch_vectors(job, sampler, {&problem, 1});
    const rules::BatchJob of_typical = {typical.batch, {}, 0, {}, 0};
    const rules::LongVectors vectors(of_typical, 0);
    for (int j = 0; j < batch.columns; ++j) {
      const double range = entry_of(typical.batch.column_upper, 0, j) - entry_of(typical.batch.column_lower, 0, j);
      boxed += range > 0 && range <= rules::kDistantBound ? 1 : 0;
      required += vectors.is_required(j) ? 1 : 0;
    }
  }
  if (boxed >= std::max(kFewestBoxed, kBoxedPerRow * batch.rows)) return {.boxed = boxed};
  return {.siftable = shape.suits_sifting(kFewestVectors) && required <= kMostRequired &&
                      (shape.wide ? batch.varying_rows : batch.varying_columns).empty()};
}

bool gpu_batches(const BatchView& batch, LongMembers members) {
  // Each resident block has a tableau in device memory, and one block solves a member within a launch's time.
  constexpr std::int64_t kMostBoxedEntries = 500'000;
  constexpr std::int64_t kMostSiftedEntries = 4'000'000;
  constexpr std::int64_t kFewestMembers = 4;  // Fewer are better served by the whole device, one after another.
  if (batch.count < kFewestMembers) return false;
  return std::int64_t{batch.rows} * batch.columns <= (members.siftable    ? kMostSiftedEntries
                                                      : members.boxed > 0 ? kMostBoxedEntries
                                                                          : 0);
}

bool cores_prefer_alone(const BatchView& batch, LongMembers members) {
  // The single-problem engine costs about 200 passes over a member before its first pivot. The batch engine's dual
  // simplex takes several passes for each row, its Phase I one for each violated row, and on a very tall member each of
  // its pivots is a pass that sifting would save.
  constexpr int kMostRowsForFlips = 30;
  constexpr int kFixedPasses = 200;
  constexpr int kMostBoxedWithManyRows = 200;
  constexpr int kMostViolatedWhenTall = 10;
  constexpr int kMostColumnsWhenTall = 8;
  const bool shares_costs = batch.cost.problem_stride == 0;
  if (batch.count == 0 || (starts_warm(batch) && (shares_costs || members.boxed == 0))) return false;
  if (members.boxed > 0) return batch.rows > kMostRowsForFlips && members.boxed > kMostBoxedWithManyRows;
  if (batch.rows <= std::max(batch.columns, kFixedPasses)) return false;  // Too few can be violated.
  const bool sifts_alone = is_long_and_thin(batch.rows, batch.columns);
  const int most_violated = std::max(sifts_alone ? kMostViolatedWhenTall : kFixedPasses, 2 * batch.columns);
  return (sifts_alone && batch.columns > kMostColumnsWhenTall) ||
         violated_at_rest(member_of(batch, draw_sample(batch, 1).front())) > most_violated;
}

void plan_batch(rules::BatchJob& job, const Sampler& sampler, Backend backend, LongMembers members) {
  const BatchView& batch = job.batch;
  job.starts_dual = members.boxed > 0;
  job.sifts = members.siftable && backend == Backend::kCuda;
  if (job.sifts) return;
  const bool in_lanes = backend == Backend::kCpu && !job.starts_dual && cpu::suits_lanes(batch.rows, batch.columns);
  const bool shares_costs = batch.cost.problem_stride == 0;
  if (shares_matrix(batch) && shares_bounds(batch)) {
    if (!job.starts_dual) job.sharing = rules::Sharing::kPhaseOne;
    return;
  }
  const bool may_share = shares_matrix(batch) && (shares_costs || !(in_lanes || job.starts_dual));
  job.tries_single = !in_lanes && !job.starts_dual && rules::fits_single(batch.rows, batch.columns);
  if (!may_share) return;

  const std::vector<std::int64_t> sample = sampler.draw(rules::kSampleBuckets);
  if (!shares_costs && !has_near_costs(fetch_vectors(job, sampler, sample).batch)) return;
  job.sharing = rules::Sharing::kOptimum;
  job.reference = sample.front();
  job.tries_single = false;
}

bool gpus_would_win(const BatchView& batch, int gpus, int cores, bool cuda_has_started, LongMembers members) {
  // Seconds. A core's are fitted to docs/performance.md, and a GPU's are modelled there. Its link or its kernels are
  // the limit, and the host's memory is once there are several.
  constexpr double kPerEntry = 3e-9;
  constexpr double kPerUpdate = 1e-10;
  constexpr double kWarmShare = 0.25;  // Of the pivots, that a shared start leaves.
  constexpr double kPerWorkingSet = 3e-5;
  constexpr double kPerScreened = 1e-10;
  constexpr double kCoresPerGpu = 50;
  constexpr double kCoresPerSiftingGpu = 10;  // It has no pool of the vectors that other members needed.
  constexpr double kPerByteOnLink = 1 / 12e9;
  constexpr double kPerBytePacked = 1 / 6e9;
  constexpr double kColdStart = 0.5;
  constexpr double kWarmStart = 2e-4;
  const double entries = (batch.rows + 2.0) * (batch.columns + 2.0);
  const double pivots = std::min(batch.rows, batch.columns) * (starts_warm(batch) ? kWarmShare : 1);
  const bool has_pool = members.siftable && batch.matrix.problem_stride == 0;
  const double on_core =
      has_pool ? kPerWorkingSet + kPerScreened * entries : entries * (kPerEntry + kPerUpdate * pivots);
  double bytes = 2.0 * sizeof(double) * (batch.rows + batch.columns);
  for_each_input(
      [&](const char*, double vectors, int length, const BatchArray& array) {
        if (array.problem_stride != 0) bytes += vectors * length * (array.singles != nullptr ? 4 : 8);
      },
      batch);
  const double in_kernels = on_core / (members.siftable ? kCoresPerSiftingGpu : kCoresPerGpu);
  const double on_gpus = std::max({in_kernels / gpus, bytes * kPerByteOnLink / gpus, bytes * kPerBytePacked / cores});
  return static_cast<double>(batch.count) * (on_core / cores - on_gpus) >
         (cuda_has_started ? kWarmStart : kColdStart * gpus);
}

}  // namespace denselp
