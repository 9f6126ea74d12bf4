// A batch whose arrays are on a GPU.
#include <numeric>

#include "batch/batch_run.hpp"
#include "batch/plan.hpp"
#include "cuda/batch/batch.hpp"
#include "cuda/engine.hpp"
#include "pipeline/backend.hpp"
#include "pipeline/thresholds.hpp"

namespace denselp {
namespace {

/// Solves the `listed` members with the single-problem engine, in groups that come down to the host. Of a large linear
/// program only the vectors come down.
void solve_by_way_of_host(BatchRun& run, const BatchRoute& route, const cuda::ResidentBatch& resident,
                          std::span<const std::int64_t> listed, bool is_linear) {
  const int threads = run.options.solve.threads;
  const bool is_small = std::int64_t{run.job.batch.rows} * run.job.batch.columns <= thresholds::kCachedEntries;
  const bool stays = is_linear && !is_small;
  const bool shares = stays && shares_matrix(run.job.batch);
  const auto form = stays ? PackedBatch::Form::kVectors : PackedBatch::Form::kExpanded;
  const auto group_size = std::min<std::size_t>(
      listed.size(),
      stays && !shares ? 1 : 1 + thresholds::kLargeEntries * sizeof(double) / PackedBatch(run.job, 1, form).bytes);
  const PackedBatch host = PackedBatch::on_host(run.job, static_cast<std::int64_t>(group_size), form);
  rules::BatchJob part = run.job;
  part.batch = host.batch;
  part.output = host.output;
  part.varying = {};
  BatchRun::Members members = {.backend = is_small ? Backend::kCpu : Backend::kCuda};
  for (bool is_first = true; !listed.empty(); is_first = false) {
    const std::span<const std::int64_t> group = listed.first(std::min(group_size, listed.size()));
    listed = listed.subspan(group.size());
    part.batch.count = members.count = std::ssize(group);
    if (run.keep_going(true)) {
      resident.fetch(group, host);
      if (stays && (is_first || !shares)) members.matrix = resident.matrix_of(group[0], threads);
      if (is_first) run.place_bet(route, part, members);
    }
    run.one_by_one(part, members);
    resident.store(host, group);
  }
}

}  // namespace

BatchSummary solve_batch_on_device(const BatchView& batch, const BatchOutput& output, void* stream,
                                   const BatchOptions& options) {
  BatchRun run(batch, output, options);
  if (is_sparse(batch)) throw InputError("sparse_matrix is for batches in host memory");
  if (cuda::device_count() == 0 || !run.devices.empty()) require_gpu(run.first_device());
  const auto resident =
      cuda::make_resident_batch(run.job, run.devices.empty() ? std::nullopt : std::optional(run.devices[0]), stream);
  run.devices = {resident->device()};
  require_gpu(resident->device());
  run.summary.backend = Backend::kCuda;
  const Sampler sampler = [&](int buckets) { return resident->draw_sample(buckets); };
  const BatchTraits traits = traits_of(run.job, options.solve, sampler, true);
  const BatchPlan plan = make_plan(traits, run.job, options.solve, this_machine(options.solve));
  run.summary.route.push_back({"backend", to_string(Backend::kCuda), plan.backend.reason});
  run.take_start(plan.on_gpu);
  run.note_engine(plan.on_gpu);
  std::vector<std::int64_t> left(plan.on_gpu.engine.choice ? 0 : batch.count);
  std::iota(left.begin(), left.end(), 0);
  if (plan.on_gpu.engine.choice && batch.count > 0) {
    const std::int64_t taken = resident->solve(plan.on_gpu.job, left, [&](std::int64_t done) {
      run.finished = done;
      return run.keep_going(true);
    });
    run.finished = taken - std::ssize(left);
    if (taken < batch.count) resident->mark_unsolved(taken, batch.count, run.stop());
  }
  if (!left.empty()) solve_by_way_of_host(run, plan.on_gpu, *resident, left, traits.is_linear);
  return run.summarise();
}

}  // namespace denselp
