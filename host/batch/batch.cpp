#include "denselp/batch.hpp"

#include <fmt/core.h>

#include <atomic>
#include <map>
#include <mutex>

#include "batch/batch_job.hpp"
#include "batch_arrays.hpp"
#include "cpu/batch/batch.hpp"
#include "cuda/batch/batch.hpp"
#include "model/memory.hpp"
#include "model/validate.hpp"
#include "pipeline/backend.hpp"
#include "pipeline/limits.hpp"

namespace denselp {
namespace {

void require_shape(std::int64_t count, int rows, int columns) {
  if (count < 0 || rows < 0 || columns < 0)
    throw InputError(fmt::format("there cannot be {} problems of {} x {}", count, rows, columns));
}

/// One batch: watches the limits, and solves again what an engine leaves to the fallback.
class BatchRun {
 public:
  BatchRun(const BatchView& batch, const BatchOutput& output, const BatchOptions& options)
      : options_(options), devices_(devices_of(options)), job_(make_batch_job(batch, output, options.solve)) {
    if (options.chunk < 0)
      throw InputError(fmt::format("chunk is {}, but must be 0 (automatic) or more", options.chunk));
  }

  BatchSummary on_host() {
    const BatchView& batch = job_.batch;
    const std::int64_t entries = std::int64_t{batch.rows} * batch.columns;
    BatchSummary summary;
    summary.backend = choose_backend(options_.solve, devices_.empty() ? 0 : devices_[0],
                                     static_cast<double>(entries) * static_cast<double>(batch.count) / kBatchDiscount);
    std::int64_t taken = 0;
    const bool one_by_one = entries > kLargestSmallProblem || options_.solve.exact;
    if (one_by_one) {
      for (; taken < batch.count && keep_going(true); ++taken, ++finished_)
        solve_alone(batch, job_.output, taken, true, summary.backend);
    } else if (batch.count > 0 && keep_going(true)) {
      if (summary.backend == Backend::kCuda) taken = on_gpus(summary);
      if (summary.backend == Backend::kCpu) {
        taken = cpu::solve_batch(
            job_, options_.solve.threads, options_.chunk,
            [this](std::int64_t begin, std::int64_t end, bool calling) { return finish(begin, end, calling); });
      }
    }
    if (failure_) std::rethrow_exception(failure_);
    for (; taken < batch.count; ++taken) write_blank(job_.output, taken, stop_);
    return summarise(summary, !one_by_one);
  }

  BatchSummary on_device(void* stream) {
    const std::optional<int> device = devices_.empty() ? std::nullopt : std::optional(devices_[0]);
    Options demand;
    demand.backend = Backend::kCuda;
    choose_backend(demand, device.value_or(0), 0);
    const std::int64_t taken = cuda::solve_resident_batch(
        job_, device, stream,
        [this](const BatchView& batch, const BatchOutput& output) { solve_alone(batch, output, 0, true); },
        [this](std::int64_t done) {
          finished_ = done;
          return keep_going(true);
        });
    if (taken < job_.batch.count) cuda::mark_resident_rest(job_, taken, stop_, device, stream);
    return summarise({Backend::kCuda, 0, {}}, true);
  }

 private:
  /// See Options::smallest_gpu_job.
  static constexpr double kBatchDiscount = 50;

  BatchSummary summarise(BatchSummary summary, bool by_batch_engine) const {
    summary.solved_again = solved_again_;
    if (summary.backend == Backend::kCuda && by_batch_engine && summary.solved_again > 0)
      summary.warnings.push_back(fmt::format(
          "the GPU found no checked answer to {} of the problems, so the CPU solved those", summary.solved_again));
    if (!by_batch_engine && solved_on_gpu_ == 0 && summary.solved_again > 0) summary.backend = Backend::kCpu;
    for (const auto& [warning, count] : warnings_)
      summary.warnings.push_back(fmt::format("in {} of the problems, {}", count, warning));
    return summary;
  }

  std::int64_t on_gpus(BatchSummary& summary) {
    try {
      return cuda::solve_batch(job_, devices_, options_.chunk,
                               [this](std::int64_t begin, std::int64_t end) { return finish(begin, end, true); });
    } catch (const ResourceError& error) {
      if (options_.solve.backend == Backend::kCuda) throw;
      summary.warnings.push_back(fmt::format("the GPU failed ({}), so the CPU solved the batch", error.what()));
      summary.backend = Backend::kCpu;
      finished_ = solved_again_ = 0;
      warnings_.clear();
      return 0;
    }
  }

  bool keep_going(bool calling_thread) {
    if (calling_thread && stop_ == Status::kOptimal) {
      if (options_.on_progress) options_.on_progress(finished_);
      if (options_.solve.interrupted && options_.solve.interrupted()) stop_ = Status::kInterrupted;
      if (clock_.seconds() >= options_.solve.time_limit) stop_ = Status::kTimeLimit;
    }
    return stop_ == Status::kOptimal;
  }

  bool finish(std::int64_t begin, std::int64_t end, bool calling_thread) {
    try {
      for (std::int64_t problem = begin; problem < end; ++problem) {
        if (job_.output.status[problem] == rules::kNeedsFallback)
          solve_alone(job_.batch, job_.output, problem, calling_thread);
      }
      finished_ += end - begin;
      return keep_going(calling_thread);
    } catch (...) {
      const std::lock_guard lock(mutex_);
      failure_ = std::current_exception();
      return false;
    }
  }

  /// `whole_engine` is given for a problem too large for a batch engine, which may use every thread.
  void solve_alone(const BatchView& batch, const BatchOutput& output, std::int64_t problem, bool calling_thread,
                   std::optional<Backend> whole_engine = {}) {
    const Model model = member_of(batch, problem);
    Options options;
    options.backend = whole_engine == Backend::kCuda ? options_.solve.backend : Backend::kCpu;
    options.device = devices_.empty() ? 0 : devices_[0];
    options.threads = whole_engine ? options_.solve.threads : 1;
    options.smallest_gpu_job = 0;
    options.tolerance = options_.solve.tolerance;
    options.exact = options_.solve.exact;
    options.decimal_data = options_.solve.decimal_data;
    options.presolve = options_.solve.presolve;
    options.start = options_.solve.start;
    options.iteration_limit = options_.solve.iteration_limit;
    options.interrupted = [&] { return !keep_going(calling_thread); };
    try {
      Result result = solve(model, options);
      ++solved_again_;
      if (result.backend == Backend::kCuda) ++solved_on_gpu_;
      for (const std::string& warning : result.warnings) {
        const std::lock_guard lock(mutex_);
        ++warnings_[warning];
      }
      if (result.status == Status::kInterrupted) result.status = stop_;
      store_result(result, output, problem, batch.rows, batch.columns);
      for (int i = 0; i < batch.rows && output.slacks != nullptr; ++i)
        output.slacks[problem * batch.rows + i] = model.row_upper[i] - result.activities[i];
      if (output.reduced_costs != nullptr)
        std::copy(result.reduced_costs.begin(), result.reduced_costs.end(),
                  output.reduced_costs + problem * batch.columns);
    } catch (const InputError&) {
      write_blank(output, problem, Status::kInvalidInput);
    }
  }

  void write_blank(const BatchOutput& output, std::int64_t problem, Status status) const {
    const int m = job_.batch.rows;
    const int n = job_.batch.columns;
    output.status[problem] = status;
    output.objective[problem] = NAN;
    output.iterations[problem] = 0;
    if (output.confirmations != nullptr) output.confirmations[problem] = Confirmation::kChecked;
    std::fill_n(output.values + problem * n, n, NAN);
    std::fill_n(output.duals + problem * m, m, NAN);
    if (output.slacks != nullptr) std::fill_n(output.slacks + problem * m, m, NAN);
    if (output.reduced_costs != nullptr) std::fill_n(output.reduced_costs + problem * n, n, NAN);
    std::fill_n(output.column_basis + problem * n, n, BasisStatus::kFree);
    std::fill_n(output.row_basis + problem * m, m, BasisStatus::kBasic);
  }

  const BatchOptions& options_;
  std::vector<int> devices_;
  rules::BatchJob job_;
  Stopwatch clock_;
  std::atomic<Status> stop_{Status::kOptimal};  ///< Any other status is the reason to stop.
  std::atomic<std::int64_t> finished_{0};
  std::atomic<std::int64_t> solved_again_{0};
  std::mutex mutex_;
  std::exception_ptr failure_;
  std::map<std::string, std::int64_t> warnings_;  ///< Those of single solves, each with how many problems had it.
  std::int64_t solved_on_gpu_ = 0;                ///< Of the problems too large for a batch engine.
};

}  // namespace

std::vector<int> devices_of(const BatchOptions& options) {
  return options.devices.empty() && options.solve.device != 0 ? std::vector{options.solve.device} : options.devices;
}

void validate(const BatchView& batch, const BatchOutput& output) {
  require_shape(batch.count, batch.rows, batch.columns);
  const auto require = [&](const char* name, std::int64_t entries, const void* array) {
    if (array == nullptr && entries > 0 && batch.count > 0) throw InputError(fmt::format("{} is null", name));
  };
  for_each_input([&](const char* name, std::int64_t vectors, int length,
                     const BatchArray& array) { require(name, vectors * length, array.data); },
                 batch);
  for_each_output(require, batch.rows, batch.columns, output);
  if (batch.matrix.row_stride == 0 && batch.rows > 1 && batch.columns > 0 && batch.count > 0)
    throw InputError("the batch's matrix needs a row_stride");
}

rules::BatchJob make_batch_job(const BatchView& batch, const BatchOutput& output, const Options& options) {
  validate(options);
  validate(batch, output);
  rules::Tolerances tolerances;
  tolerances.primal = tolerances.dual = options.tolerance * rules::kEngineShare;
  return {batch, output, options.tolerance * rules::kCheckMargin, tolerances, options.iteration_limit};
}

void store_result(const Result& result, const BatchOutput& output, std::int64_t problem, int rows, int columns) {
  output.status[problem] = result.status;
  output.objective[problem] = result.objective;
  output.iterations[problem] = result.iterations;
  if (output.confirmations != nullptr) output.confirmations[problem] = result.confirmation;
  std::copy(result.values.begin(), result.values.end(), output.values + problem * columns);
  std::copy(result.duals.begin(), result.duals.end(), output.duals + problem * rows);
  std::copy(result.basis.columns.begin(), result.basis.columns.end(), output.column_basis + problem * columns);
  std::copy(result.basis.rows.begin(), result.basis.rows.end(), output.row_basis + problem * rows);
  if (output.rays != nullptr)
    std::copy(result.ray.begin(), result.ray.end(), output.rays + problem * std::max(rows, columns));
}

Result load_result(const BatchOutput& output, std::int64_t problem, int rows, int columns) {
  const auto part = [&](const auto* all, int stride, int length) {
    return std::vector(all + problem * stride, all + problem * stride + length);
  };
  Result result;
  result.status = output.status[problem];
  result.objective = output.objective[problem];
  result.iterations = output.iterations[problem];
  if (output.confirmations != nullptr) result.confirmation = output.confirmations[problem];
  result.values = part(output.values, columns, columns);
  result.duals = part(output.duals, rows, rows);
  result.basis = {part(output.column_basis, columns, columns), part(output.row_basis, rows, rows)};
  if (output.rays != nullptr && (result.status == Status::kInfeasible || result.status == Status::kUnbounded))
    result.ray = part(output.rays, std::max(rows, columns), result.status == Status::kInfeasible ? rows : columns);
  return result;
}

Model member_of(const BatchView& batch, std::int64_t problem) {
  Model model(batch.rows, batch.columns);
  model.sense = batch.sense;
  for_each_input([&](const char*, int vectors, int length, const BatchArray& from,
                     std::vector<double>& to) { pack(from, problem, vectors, length, to.data()); },
                 batch, model);
  return model;
}

BatchResult::BatchResult(std::int64_t count, int rows, int columns) {
  require_shape(count, rows, columns);
  require_host_memory(static_cast<double>(count) * (17 + 9.0 * rows + 9.0 * columns), "the batch's result");
  for_each_output([&](const char*, std::int64_t entries, auto& array) { array.resize(count * entries); }, rows, columns,
                  *this);
}

BatchOutput BatchResult::output() {
  BatchOutput pointers;
  for_each_output([](const char*, std::int64_t, auto& array, auto*& pointer) { pointer = array.data(); }, 0, 0, *this,
                  pointers);
  return pointers;
}

BatchSummary solve_batch(const BatchView& batch, const BatchOutput& output, const BatchOptions& options) {
  return BatchRun(batch, output, options).on_host();
}

BatchSummary solve_batch_on_device(const BatchView& batch, const BatchOutput& output, void* stream,
                                   const BatchOptions& options) {
  return BatchRun(batch, output, options).on_device(stream);
}

}  // namespace denselp
