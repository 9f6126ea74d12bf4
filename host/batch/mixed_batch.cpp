// Batches of models with different shapes.
#include <atomic>
#include <map>
#include <thread>

#include "batch/batch_job.hpp"
#include "batch_arrays.hpp"
#include "pipeline/backend.hpp"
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
  return solve(model, alone);
}

/// Models that no batch engine takes. Each thread solves one at a time, unless they are few, huge or for a GPU.
void solve_alone(std::span<const ModelView> models, std::span<const std::size_t> members, const BatchOptions& options,
                 std::vector<Result>& results) {
  const Stopwatch clock;
  const bool spreads = options.solve.backend != Backend::kCuda && std::ranges::all_of(members, [&](std::size_t k) {
                         return std::ssize(models[k].matrix) <= kLargestForOneThread;
                       });
  const int workers =
      spreads ? static_cast<int>(std::min<std::size_t>(cpu::usable_threads(options.solve.threads), members.size())) : 1;
  std::atomic<std::size_t> next{0};
  std::atomic<std::int64_t> finished{0};
  std::atomic<bool> stopped{false};
  std::vector<std::exception_ptr> failures(workers);
  auto work = [&](int thread) {
    Options own = options.solve;
    if (!options.devices.empty()) own.device = options.devices[0];
    if (workers > 1) own.threads = 1;
    if (thread > 0) own.on_progress = nullptr, own.on_step = nullptr;
    own.interrupted = [&] {
      if (thread == 0 && options.solve.interrupted && options.solve.interrupted()) stopped = true;
      return stopped.load();
    };
    try {
      for (std::size_t place = next++; place < members.size(); place = next++) {
        own.time_limit = std::max(0.0, options.solve.time_limit - clock.seconds());
        results[members[place]] = solve(models[members[place]], own);
        if (++finished; thread == 0 && options.on_progress) options.on_progress(finished);
      }
      while (thread == 0 && finished < std::ssize(members) && !own.interrupted())
        std::this_thread::sleep_for(std::chrono::microseconds(200));
    } catch (...) {
      failures[thread] = std::current_exception();
      stopped = true;
    }
  };
  if (workers > 0) cpu::on_threads(workers, work);
  for (const std::exception_ptr& failure : failures) {
    if (failure) std::rethrow_exception(failure);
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
  // The stacked copy of the models stays under about 130 MB.
  constexpr std::size_t kEntriesAtOnce = 1U << 24U;
  validate(options.solve);
  std::vector<Result> results(models.size());
  std::map<std::tuple<int, int, Sense, Precision>, std::vector<std::size_t>> shapes;
  std::vector<std::size_t> others;
  for (std::size_t k = 0; k < models.size(); ++k) {
    try {
      validate(models[k]);
      require_finite_matrix(models[k]);
      const bool small =
          std::ssize(models[k].matrix) <= kLargestSmallProblem && !has_integers(models[k]) && !options.solve.exact;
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
      const auto members = left.first(std::min(left.size(), 1 + kEntriesAtOnce / (first.matrix.size() + 1)));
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
      // What is said of some of the problems is in their own results by now.
      std::copy_if(summary.warnings.begin(), summary.warnings.end(), std::back_inserter(results[members[0]].warnings),
                   [](const std::string& warning) { return warning.starts_with("the GPU"); });
      finished += std::ssize(members);
    }
  }
  part_options.solve.time_limit = std::max(0.0, options.solve.time_limit - clock.seconds());
  solve_alone(models, others, part_options, results);
  return results;
}

}  // namespace denselp
