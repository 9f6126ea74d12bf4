// Batches of models with different shapes.
#include <map>

#include "batch/batch_job.hpp"
#include "batch/executor.hpp"
#include "batch_arrays.hpp"
#include "dispatch/solve_model.hpp"
#include "pipeline/thresholds.hpp"
#include "tableau/given_basis.hpp"
#include "verify/check.hpp"

namespace denselp {
namespace {

/// The whole Result of one problem of a batch. A suspect is solved again, since its warnings were not kept apart.
Result expand(const ModelView& model, const BatchOutput& output, std::int64_t k, const BatchSummary& summary,
              const Options& options) {
  Result result = load_result(output, k, model.rows(), model.columns());
  result.backend = summary.backend;
  result.solved = {model.rows(), model.columns()};
  const Confirmation confirmation = result.confirmation;
  const double objective = result.objective;
  const bool passed = complete_and_check(Problem(model, 1), result, options.tolerance).passed;
  if (!is_answer(result.status)) return result;
  if (passed && confirmation <= Confirmation::kExact) {
    result.confirmation = confirmation;
    if (confirmation == Confirmation::kExact) result.objective = objective + model.offset;
    return result;
  }
  Options alone = options;
  alone.backend = Backend::kCpu;
  return solve_model(model, alone);
}

/// Models that no batch engine takes. Each thread solves one at a time, unless they are few, huge or for a GPU.
void solve_alone(std::span<const ModelView> models, std::span<const std::size_t> members, const BatchOptions& options,
                 std::vector<Result>& results) {
  Executor executor(options);
  std::int64_t most_entries = 0;
  for (const std::size_t k : members) most_entries = std::max(most_entries, std::ssize(models[k].matrix));
  const Backend backend = options.solve.backend;
  const int workers =
      executor.workers_for(std::ssize(members), backend == Backend::kCuda ? backend : Backend::kCpu, most_entries);
  const std::int64_t taken =
      executor.run(std::ssize(members), workers, backend, [&](Options single) -> Executor::Worker {
        single.smallest_gpu_job = options.solve.smallest_gpu_job;  // Each model has a plan of its own.
        return
            [&, single](std::int64_t place) { results[members[place]] = solve_model(models[members[place]], single); };
      });
  executor.rethrow();
  for (std::int64_t place = 0; place < std::ssize(members); ++place) {
    Result& result = results[members[place]];
    if (place >= taken) {
      result = at_slack_basis(models[members[place]]);
      complete_and_check(Problem(models[members[place]], 1), result, options.solve.tolerance);  // For the activities.
    }
    if (result.status == Status::kInterrupted) result.status = executor.stop();
  }
}

}  // namespace

void StackedModels::add(const ModelView& model) {
  shape_.rows = model.rows();
  shape_.columns = model.columns();
  shape_.sense = model.sense;
  shape_.precision = model.precision;
  ++shape_.count;
  for (const auto array :
       {model.matrix, model.cost, model.column_lower, model.column_upper, model.row_lower, model.row_upper}) {
    entries_.insert(entries_.end(), array.begin(), array.end());
  }
}

BatchView StackedModels::view() const {
  BatchView batch = shape_;
  const double* next = entries_.data();
  const std::int64_t stride = std::ssize(entries_) / std::max<std::int64_t>(batch.count, 1);
  for_each_input(
      [&](const char*, std::int64_t vectors, int length, BatchArray& array) {
        array = {std::exchange(next, next + vectors * length), stride, 1, length};
      },
      batch);
  return batch;
}

std::vector<Result> solve_batch(std::span<const ModelView> models, const BatchOptions& options) {
  validate(options.solve);
  std::vector<Result> results(models.size());
  std::map<std::tuple<int, int, Sense, Precision>, std::vector<std::size_t>> shapes;
  std::vector<std::size_t> others;
  for (std::size_t k = 0; k < models.size(); ++k) {
    try {
      validate(models[k]);
      require_finite_matrix(models[k]);
      const bool small = std::ssize(models[k].matrix) <= thresholds::kCachedEntries && !has_integers(models[k]) &&
                         !options.solve.exact;
      (small ? shapes[{models[k].rows(), models[k].columns(), models[k].sense, models[k].precision}] : others)
          .push_back(k);
    } catch (const InputError& error) {
      results[k].status = Status::kInvalidInput;
      results[k].objective = NAN;
      results[k].warnings = {error.what()};
    }
  }

  const Stopwatch clock;
  std::int64_t finished = 0;
  BatchOptions part_options = options;
  if (options.on_progress) part_options.on_progress = [&](std::int64_t done) { options.on_progress(finished + done); };
  for (const auto& shape : shapes) {
    for (std::span<const std::size_t> left = shape.second; !left.empty();) {
      const ModelView& first = models[left[0]];
      const auto members = left.first(std::min(left.size(), 1 + thresholds::kLargeEntries / (first.matrix.size() + 1)));
      left = left.subspan(members.size());
      StackedModels stacked;
      for (const std::size_t k : members) stacked.add(models[k]);
      BatchResult batch(std::ssize(members), first.rows(), first.columns());
      part_options.solve.time_limit = std::max(0.0, options.solve.time_limit - clock.seconds());
      std::vector<double> rays(members.size() * std::max(first.rows(), first.columns()));
      BatchOutput output = batch.output();
      std::vector<Confirmation> confirmations(members.size());
      output.rays = rays.data();
      output.confirmations = confirmations.data();
      const BatchSummary summary = solve_batch(stacked.view(), output, part_options);
      for (std::int64_t k = 0; k < std::ssize(members); ++k)
        results[members[k]] = expand(models[members[k]], output, k, summary, part_options.solve);
      // A warning about particular problems is in their own results by now, so it is not repeated.
      std::copy_if(summary.warnings.begin(), summary.warnings.end(), std::back_inserter(results[members[0]].warnings),
                   [](const std::string& warning) {
                     return warning.starts_with("the GPU") || warning.starts_with("the batch engine");
                   });
      finished += std::ssize(members);
    }
  }
  part_options.solve.time_limit = std::max(0.0, options.solve.time_limit - clock.seconds());
  solve_alone(models, others, part_options, results);
  return results;
}

}  // namespace denselp
