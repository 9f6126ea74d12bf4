#include "batch/plan.hpp"

#include <numeric>

#include "batch/batch_job.hpp"
#include "cpu/batch/batch.hpp"
#include "pipeline/thresholds.hpp"
#include "rules/batch/sample.hpp"
#include "rules/batch/single_tableau.hpp"
#include "rules/batch/small_sifter.hpp"
#include "tableau/given_basis.hpp"

namespace denselp {
namespace {

using namespace thresholds;

/// Whether most problems' costs are so near the first's that its optimum is a better start than the slack basis.
bool has_near_costs(const BatchView& sample) {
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
    near += distance <= kNearCosts * kNearCosts * length ? 1 : 0;
  }
  return near > 0 && 2 * near >= sample.count - 1;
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

bool flips_many(const BatchTraits& traits) { return traits.boxed >= std::max(kFewestBoxed, 4 * traits.batch.rows); }

/// Whether the members can do without most of their long side (rules/batch/small_sifter.hpp).
bool is_siftable(const BatchTraits& traits, int shortest, int most_required) {
  const rules::LongShape shape(traits.batch);
  return shape.suits_sifting(shortest) && traits.required <= most_required && !is_sparse(traits.batch) &&
         (shape.wide ? traits.batch.varying_rows : traits.batch.varying_columns).empty();
}

/// Whether the members are one network, under costs that are too far apart to share an optimum. A column of its tableau
/// is a cycle, so the CPU's batch engine updates only a few rows for each pivot.
bool reprices_network(const BatchTraits& traits) {
  const BatchView& batch = traits.batch;
  return shares_matrix(batch) && shares_bounds(batch) && traits.reference < 0 && !flips_many(traits) &&
         traits.nonzeros <= 2 * std::int64_t{batch.columns} &&
         std::int64_t{batch.rows} * batch.columns <= kCachedEntries;
}

/// The batch engine's dual simplex takes several passes for each row, and its Phase I one for each violated row. On a
/// very tall member each of its pivots is a pass that sifting would save, and on a sparse one it skips no zeros.
bool is_quicker_alone(const BatchTraits& traits) {
  const BatchView& batch = traits.batch;
  const Summary member = {batch.rows, batch.columns, traits.nonzeros};
  if (reprices_network(traits)) return false;
  if (member.entries() >= std::max(kSharedTableauEntries, kEntriesPerNonzero * member.nonzeros)) return true;
  if (starts_warm(batch) && (batch.cost.problem_stride == 0 || !flips_many(traits))) return false;
  if (traits.boxed > kFixedPasses) return 8 * batch.rows > kFixedPasses;
  if (batch.rows <= batch.columns) return false;
  if (is_long_and_thin(member, {})) return batch.columns > 8 || traits.violated > 2 * batch.columns + 4;
  return traits.violated > std::max(kFixedPasses, 2 * batch.columns);
}

Decision<bool> decide_engine(const BatchTraits& traits, bool on_gpu, bool sifts) {
  const std::int64_t entries = std::int64_t{traits.batch.rows} * traits.batch.columns;
  if (!traits.is_linear) return {false, "the members have integer columns or need a proof"};
  if (entries <= kCachedEntries) {
    if (!on_gpu && is_quicker_alone(traits))
      return {false, "its starts, its bound flips or its use of zeros suit these members better"};
    return {true, "the members are small"};
  }
  const std::int64_t most_for_block = sifts ? kLargeEntries : flips_many(traits) ? kLargeEntries / 8 : 0;
  if (on_gpu && !is_sparse(traits.batch) && traits.batch.count >= kFewestMembers && entries <= most_for_block)
    return {true, "one block can sift a member, or flip its bounds"};
  if (on_gpu && !is_sparse(traits.batch) && entries <= kMiddlingEntries &&
      entries < traits.batch.count * kEntriesPerMember)
    return {true, "the members are so many that a block for each beats the whole GPU for one at a time"};
  return {false, "the members are large"};
}

BatchRoute cold_route_on(Backend backend, const BatchTraits& traits, rules::BatchJob job) {
  job.batch.basis = {};
  const BatchView& batch = traits.batch;
  const bool on_gpu = backend == Backend::kCuda;
  const std::int64_t entries = std::int64_t{batch.rows} * batch.columns;
  job.starts_dual = flips_many(traits);
  job.sifts = on_gpu && !job.starts_dual && is_siftable(traits, kShortestSiftedOnGpu, kFewestBoxed);
  const bool in_lanes = !on_gpu && !job.starts_dual && cpu::suits_lanes(batch.rows, batch.columns);
  if (job.sifts || (shares_matrix(batch) && shares_bounds(batch))) {
    if (!job.starts_dual && !job.sifts) job.sharing = rules::Sharing::kPhaseOne;
  } else if (traits.reference >= 0 && (batch.cost.problem_stride == 0 || !(in_lanes || job.starts_dual))) {
    job.sharing = rules::Sharing::kOptimum;
    job.reference = traits.reference;
  } else {
    job.tries_single = !in_lanes && !job.starts_dual && rules::fits_single(batch.rows, batch.columns);
  }

  const Decision<bool> engine = decide_engine(traits, on_gpu, job.sifts);
  const bool is_sizeable =
      traits.is_linear && (on_gpu ? !engine.choice : entries >= kSharedTableauEntries && !reprices_network(traits));
  const bool shares_long_side = batch.matrix.problem_stride == 0 &&
                                (batch.rows > batch.columns ||
                                 (batch.column_lower.problem_stride == 0 && batch.column_upper.problem_stride == 0));
  if (!on_gpu && shares_long_side && (is_sizeable || (traits.is_linear && has_varying(batch))) &&
      is_siftable(traits, kShortestSiftedOnCpu, kShortestSiftedOnCpu))
    return {{SharedStart::kWorkingSet, "the members share a long, thin matrix"}, engine, job};
  const bool would_sift = is_long_and_thin({batch.rows, batch.columns, traits.nonzeros}, {});
  if (is_sizeable && shares_matrix(batch) && batch.count >= kFewestMembers * (would_sift ? 8 : 1))
    return {{SharedStart::kTableau, "the members share a sizeable matrix"}, engine, job};
  return {{SharedStart::kNone, {}}, engine, job};
}

/// Installing a basis takes a pivot for each basic column, on the whole tableau. That is wasted where a cold start
/// makes many members pivot at once, or never builds the whole tableau.
BatchRoute route_on(Backend backend, const BatchTraits& traits, const rules::BatchJob& job) {
  const BatchView& batch = traits.batch;
  BatchRoute route = cold_route_on(backend, traits, job);
  if (!rules::has_basis(batch)) return route;
  const bool on_gpu = backend == Backend::kCuda;
  const bool shares_tableau = batch.basis.shared && traits.is_linear && shares_matrix(batch) &&
                              (route.bet.choice == SharedStart::kTableau || !route.engine.choice);
  const bool in_engine = route.engine.choice && !shares_tableau;
  const std::string_view cause =
      !traits.is_linear ? "branch and cut and exact proofs find their own bases"
      : route.job.sifts || route.bet.choice == SharedStart::kWorkingSet
          ? "a working set costs less than installing a basis in the whole tableau"
      : in_engine && !on_gpu && cpu::suits_lanes(batch.rows, batch.columns)
          ? "the members are so small that solving several at once costs less than installing their bases"
      : in_engine && on_gpu && !rules::fits_single(batch.rows, batch.columns)
          ? "the members are too long for the kernel that installs a basis"
          : "";
  route.is_warm = {cause.empty(), cause.empty() ? "they were given" : cause};
  if (!cause.empty()) return route;
  route.job = job;
  route.job.tries_single = true;
  if (in_engine && !rules::fits_single(batch.rows, batch.columns)) route.engine = {false, "the members are long"};
  route.bet = {shares_tableau ? SharedStart::kTableau : SharedStart::kNone,
               "the members share their matrix and their basis"};
  return route;
}

}  // namespace

Sampler sampler_on_host(const rules::BatchJob& job) {
  return [&job](int buckets) {
    Sample sample(job, buckets > 0 ? cpu::draw_sample(job.batch, buckets) : std::vector<std::int64_t>{0});
    for (std::int64_t k = 0; k < std::ssize(sample.problems); ++k)
      sample.vectors.take(job.batch, sample.problems[k], 1, k, k == 0);
    return sample;
  };
}

BatchTraits traits_of(const rules::BatchJob& job, const Options& options, const Sampler& sampler, bool is_on_device) {
  const BatchView& batch = job.batch;
  BatchTraits traits = {
      batch, !options.exact && std::ranges::none_of(batch.integer, std::identity()), is_on_device,
      is_sparse(batch) ? std::ssize(batch.sparse_matrix.values) : std::int64_t{batch.rows} * batch.columns};
  if (!traits.is_linear || is_sparse(batch) || batch.count == 0) return traits;
  const rules::LongShape shape(batch);
  traits.required = static_cast<int>((shape.wide ? batch.varying_columns : batch.varying_rows).size());
  const bool is_tall = batch.rows > std::max(batch.columns, kFixedPasses);
  const bool reads_bounds = batch.columns >= kFewestBoxed;
  const bool reads_matrix =
      !is_on_device && traits.nonzeros <= kCachedEntries && (is_tall || traits.nonzeros >= kSharedTableauEntries);
  const bool seeks_reference = shares_matrix(batch) && (!shares_bounds(batch) || reads_matrix);
  if (!reads_bounds && !reads_matrix && !seeks_reference) return traits;
  const bool all_alike = batch.column_lower.problem_stride == 0 && batch.column_upper.problem_stride == 0;
  const Sample sample = sampler(seeks_reference ? rules::kSampleBuckets : reads_matrix || !all_alike ? 1 : 0);
  const BatchView& vectors = sample.vectors.batch;
  const rules::BatchJob of_sample = {vectors, {}, 0, {}, 0};
  for (int j = 0; j < batch.columns && reads_bounds; ++j) {
    const double range = entry_of(vectors.column_upper, 0, j) - entry_of(vectors.column_lower, 0, j);
    traits.boxed += range > 0 && range <= rules::kDistantBound ? 1 : 0;
    traits.required += shape.wide && rules::LongVectors(of_sample, 0).is_required(j) ? 1 : 0;
  }
  if (reads_matrix) {
    const Model typical = member_of(batch, sample.problems.front());
    traits.violated = violated_at_rest(typical);
    traits.nonzeros -= std::ranges::count(typical.matrix, 0);
  }
  if (seeks_reference && (batch.cost.problem_stride == 0 || has_near_costs(vectors)))
    traits.reference = sample.problems.front();
  return traits;
}

BatchPlan make_plan(const BatchTraits& traits, const rules::BatchJob& job, const Options& options,
                    const Machine& machine) {
  const BatchView& batch = traits.batch;
  BatchPlan plan = {{}, route_on(Backend::kCpu, traits, job), route_on(Backend::kCuda, traits, job)};
  const auto count = static_cast<double>(batch.count);
  const double entries = 1.0 * batch.rows * batch.columns;
  const double shorter = std::min(batch.rows, batch.columns);
  // Loading and checking a member take as long as thirty pivots. A shared start leaves a quarter of the work.
  const double work =
      entries * (shorter + 30) / (starts_warm(batch) || plan.on_cpu.bet.choice != SharedStart::kNone ? 4 : 1);
  const double sent = batch.rows + batch.columns + (batch.matrix.problem_stride != 0 ? entries : 0);
  const double waits = plan.on_gpu.engine.choice ? 4 : count * shorter;
  plan.backend = decide_backend({count * entries / 50, count * work, count * sent, waits}, options, machine);
  const Plan of_member = make_plan({batch.rows, batch.columns, traits.nonzeros}, options, machine);
  if (is_sparse(batch) && of_member.tableau.choice != TableauForm::kStored) plan.backend = of_member.backend;
  if (traits.is_on_device) plan.backend = {{Backend::kCuda, "the arrays are there"}};
  return plan;
}

}  // namespace denselp
