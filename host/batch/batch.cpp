// Sends a batch to the engine that suits it, watches its limits, and solves again what that engine leaves.
#include "denselp/batch.hpp"

#include <fmt/core.h>

#include <atomic>
#include <condition_variable>
#include <map>
#include <mutex>

#include "batch/batch_job.hpp"
#include "batch/plan.hpp"
#include "batch/shortcut.hpp"
#include "cpu/batch/batch.hpp"
#include "cuda/batch/batch.hpp"
#include "cuda/engine.hpp"
#include "pipeline/backend.hpp"
#include "pipeline/pipeline.hpp"

namespace denselp {
namespace {

/// From this many entries, problems that share their matrix are quicker on a shared tableau with delayed updates.
constexpr std::int64_t kSmallestSharedTableau = 30'000;

class BatchRun {
 public:
  BatchRun(const BatchView& batch, const BatchOutput& output, const BatchOptions& options)
      : options_(options),
        devices_(devices_of(options)),
        job_(make_batch_job(batch, output, options.solve)),
        entries_(std::int64_t{batch.rows} * batch.columns),
        plain_(!options.solve.exact &&
               std::ranges::none_of(batch.integer, [](std::uint8_t flag) { return flag != 0; })),
        small_(plain_ && entries_ <= kLargestSmallProblem) {
    if (options.chunk < 0)
      throw InputError(fmt::format("chunk is {}, but must be 0 (automatic) or more", options.chunk));
  }

  BatchSummary on_host() {
    const BatchView& batch = job_.batch;
    small_ = small_ && !needs_bulk_flips(batch);
    choose_engine();
    std::int64_t taken = 0;
    if (batch.count > 0 && keep_going(true)) {
      if (summary_.backend == Backend::kCuda) taken = small_ ? on_gpus() : one_by_one(1, {});
      if (summary_.backend == Backend::kCpu) taken = on_cores();
    }
    if (failure_) std::rethrow_exception(failure_);
    for (; taken < batch.count; ++taken) store_blank(stop_, batch, job_.output, taken);
    return summarise();
  }

  BatchSummary on_device(void* stream) {
    const std::int64_t count = job_.batch.count;
    if (has_varying(job_.batch)) throw InputError("varying rows and columns are for batches in host memory");
    if (cuda::device_count() == 0 || !devices_.empty()) require_gpu(first_device());
    const auto resident =
        cuda::make_resident_batch(job_, devices_.empty() ? std::nullopt : std::optional(devices_[0]), stream);
    devices_ = {resident->device()};
    require_gpu(resident->device());
    summary_.backend = Backend::kCuda;
    const Sampler sampler = {
        [&] { return resident->draw_sample(); },
        [&](std::span<const std::int64_t> problems, const PackedBatch& to) { resident->fetch(problems, to); }};
    const auto solve_by_way_of_host = [&](std::int64_t problem) {
      const bool stays = plain_ && !small_;  // Only the vectors of a large linear program come down.
      const Buffer memory(PackedBatch(job_, 1, nullptr, !stays).bytes);
      const PackedBatch host(job_, 1, memory.as<char>(), !stays);
      resident->fetch({&problem, 1}, host);
      Options options = single_options(true, small_ ? 1 : options_.solve.threads);
      options.backend = entries_ > kLargestSmallProblem ? Backend::kCuda : Backend::kCpu;
      solve_alone(host.batch, host.output, 0, options, stays ? resident->matrix_of(problem, options.threads) : nullptr);
      resident->store(host, problem);
    };
    const auto goes_on = [this](std::int64_t done) {
      finished_ = done;
      return keep_going(true);
    };
    std::int64_t taken = 0;
    if (small_ && count > 0) {
      plan_batch(job_, sampler, Backend::kCuda);
      taken = resident->solve(job_, solve_by_way_of_host, goes_on);
    }
    for (; !small_ && taken < count && goes_on(taken); ++taken) solve_by_way_of_host(taken);
    if (taken < count) resident->mark_rest(taken, stop_);
    return summarise();
  }

 private:
  int first_device() const { return devices_.empty() ? 0 : devices_[0]; }

  static void require_gpu(int device) {
    Options demand;
    demand.backend = Backend::kCuda;
    choose_backend(demand, device, 0);
  }

  void choose_engine() {
    constexpr double kBatchDiscount = 50;  // See Options::smallest_gpu_job.
    const Options& options = options_.solve;
    auto size = static_cast<double>(entries_);
    if (options.smallest_gpu_job != Options{}.smallest_gpu_job) {
      size *= static_cast<double>(job_.batch.count) / kBatchDiscount;
    } else if (small_ && options.backend == Backend::kAuto) {
      const auto wins_with = [&](int gpus) {
        return gpus_would_win(job_.batch, gpus, cpu::usable_threads(options.threads), cuda::has_started());
      };
      // Even counting the GPUs loads the driver, so that waits until one or two would win.
      const bool wins =
          (wins_with(1) || wins_with(2)) &&
          wins_with(devices_.empty() ? std::max(cuda::device_count(), 1) : static_cast<int>(devices_.size()));
      size = wins ? kInfinity : 0;
    }
    if (wants_gpu(options, size)) keep_usable_devices();
    const BackendChoice choice = choose_backend(options, first_device(), size);
    summary_.backend = choice.backend;
    if (!choice.warning.empty()) summary_.warnings.push_back(choice.warning);
  }

  /// Leaves out each GPU that is busy or broken, as long as another one works. One that was asked for by its number
  /// under Backend::kCuda is an error.
  void keep_usable_devices() {
    const bool named = !devices_.empty();
    const int present = named ? 0 : std::max(cuda::device_count(), 1);  // If there is none, its probe says why.
    for (int device = 0; device < present; ++device) devices_.push_back(device);
    std::vector<int> usable;
    std::vector<std::string> faults;
    for (const int device : devices_) {
      if (!small_ && !usable.empty()) break;  // Large problems use one GPU, and a probe creates a context.
      if (named && options_.solve.backend == Backend::kCuda) require_gpu(device);
      const std::string fault = cuda::availability(device).fault;
      if (fault.empty()) usable.push_back(device);
      if (!fault.empty()) faults.push_back(fault + ", so the batch ran without it");
    }
    if (usable.empty()) return;
    devices_ = std::move(usable);
    summary_.warnings = std::move(faults);
  }

  BatchSummary summarise() {
    summary_.solved_again = solved_again_;
    if (summary_.backend == Backend::kCuda && small_ && solved_again_ > 0)
      summary_.warnings.push_back(fmt::format(
          "the GPU found no checked answer to {} of the problems, so the CPU solved those", summary_.solved_again));
    if (!small_ && solved_on_gpu_ == 0 && solved_again_ > 0) summary_.backend = Backend::kCpu;
    for (const auto& [warning, count] : warnings_)
      summary_.warnings.push_back(fmt::format("in {} of the problems, {}", count, warning));
    return summary_;
  }

  std::int64_t on_gpus() {
    try {
      rules::BatchJob job = job_;
      plan_batch(job, sampler_on_host(job_.batch), Backend::kCuda);
      return cuda::solve_batch(job, devices_, options_.solve.threads, options_.chunk,
                               [this](std::int64_t begin, std::int64_t end) { return finish(begin, end, true); });
    } catch (const ResourceError& error) {
      if (options_.solve.backend == Backend::kCuda) throw;
      summary_.warnings.push_back(fmt::format("the GPU failed ({}), so the CPU solved the batch", error.what()));
      summary_.backend = Backend::kCpu;
      finished_ = solved_again_ = 0;
      warnings_.clear();
      return 0;
    }
  }

  std::int64_t on_cores() {
    const int threads = cpu::usable_threads(options_.solve.threads);
    const int workers =
        entries_ > kLargestForOneThread ? 1 : static_cast<int>(std::min<std::int64_t>(threads, job_.batch.count));
    const Options preparing = single_options(true, threads);
    ShortcutMaker shortcut;
    if (plain_ && (!small_ || has_varying(job_.batch) || entries_ >= kSmallestSharedTableau))
      shortcut = share_working_set(job_, preparing);
    if (plain_ && !shortcut && entries_ >= kSmallestSharedTableau)
      shortcut = share_tableau(job_, preparing, workers > 1 ? 1 : threads);
    if (shortcut || !small_) return one_by_one(workers, shortcut);
    plan_batch(job_, sampler_on_host(job_.batch), Backend::kCpu);
    return cpu::solve_batch(job_, threads, options_.chunk, [this](std::int64_t begin, std::int64_t end, bool calling) {
      return finish(begin, end, calling);
    });
  }

  /// Each of `workers` threads takes one problem at a time. Returns how many were taken.
  std::int64_t one_by_one(int workers, const ShortcutMaker& make_shortcut) {
    constexpr std::chrono::milliseconds kPollInterval(10);
    const std::int64_t count = job_.batch.count;
    std::atomic<std::int64_t> next{0};
    std::condition_variable all_done;
    auto work = [&](int thread) {
      guarded([&] {
        Options options = single_options(thread == 0, workers > 1 ? 1 : options_.solve.threads);
        if (summary_.backend == Backend::kCuda) options.backend = options_.solve.backend;
        const Shortcut shortcut = make_shortcut && next < count ? make_shortcut() : Shortcut();
        while (keep_going(thread == 0)) {
          const std::int64_t problem = next++;
          if (problem >= count) break;
          if (!shortcut || !shortcut(problem, options)) solve_alone(job_.batch, job_.output, problem, options);
          if (++finished_ == count) all_done.notify_one();
        }
        // Only the calling thread hears of Ctrl-C, so it goes on listening for the others.
        while (thread == 0 && finished_ < count && keep_going(true)) {
          std::unique_lock lock(mutex_);
          all_done.wait_for(lock, kPollInterval, [&] { return finished_ == count; });
        }
      });
    };
    cpu::on_threads(workers, work);
    return std::min(next.load(), count);
  }

  bool keep_going(bool calling_thread) {
    if (calling_thread && stop_ == Status::kOptimal) {
      if (options_.on_progress) options_.on_progress(finished_);
      if (options_.solve.interrupted && options_.solve.interrupted()) stop_ = Status::kInterrupted;
      if (clock_.seconds() >= options_.solve.time_limit) stop_ = Status::kTimeLimit;
    }
    return stop_ == Status::kOptimal;
  }

  /// An exception stops the batch, and is thrown again on the calling thread.
  template <class Work>
  void guarded(Work work) {
    try {
      work();
    } catch (...) {
      const std::lock_guard lock(mutex_);
      failure_ = std::current_exception();
      stop_ = Status::kInterrupted;
    }
  }

  bool finish(std::int64_t begin, std::int64_t end, bool calling_thread) {
    guarded([&] {
      for (std::int64_t problem = begin; problem < end; ++problem) {
        if (job_.output.status[problem] == rules::kNeedsFallback)
          solve_alone(job_.batch, job_.output, problem, single_options(calling_thread, 1));
      }
      finished_ += end - begin;
      keep_going(calling_thread);
    });
    return stop_ == Status::kOptimal;
  }

  /// The options for one problem on the CPU.
  Options single_options(bool calling_thread, int threads) {
    Options options = options_.solve;
    options.backend = Backend::kCpu;
    options.method = Method::kAuto;
    options.pricing = Options{}.pricing;
    options.device = first_device();
    options.threads = threads;
    options.smallest_gpu_job = 0;
    options.time_limit = kInfinity;
    options.on_progress = nullptr;
    options.on_step = nullptr;
    options.interrupted = [this, calling_thread] { return !keep_going(calling_thread); };
    return options;
  }

  static Result solve_with(const Model& vectors, std::shared_ptr<const Matrix> matrix, const Options& options) {
    validate_vectors(vectors);
    if (!matrix->is_finite()) throw InputError("an entry of the matrix is not finite");
    Limits limits(options);
    std::unique_ptr<Session> session;
    return run_pipeline({vectors, std::move(matrix)}, std::nullopt, limits, session);
  }

  /// If there is a `matrix`, it stands for the problem's own.
  void solve_alone(const BatchView& batch, const BatchOutput& output, std::int64_t problem, const Options& options,
                   const std::shared_ptr<const Matrix>& matrix = {}) {
    const InStage stage(Stage::kBatchFallback);
    Model model = matrix ? Model() : member_of(batch, problem);
    if (matrix) load_vectors(batch, problem, model);
    try {
      Result result = matrix ? solve_with(model, matrix, options) : solve(model, options);
      ++solved_again_;
      if (result.backend == Backend::kCuda) ++solved_on_gpu_;
      for (const std::string& warning : result.warnings) {
        const std::lock_guard lock(mutex_);
        ++warnings_[warning];
      }
      const bool stopped = result.status == Status::kInterrupted;
      if (stopped) result.status = stop_;
      // A linear program that was cut short is reported as those not yet begun are; a search keeps its best solution.
      if (stopped && !result.search) return store_blank(result.status, batch, output, problem);
      store_result(result, model, output, problem);
    } catch (const InputError&) {
      store_blank(Status::kInvalidInput, batch, output, problem);
    }
  }

  const BatchOptions& options_;
  std::vector<int> devices_;
  rules::BatchJob job_;
  std::int64_t entries_;
  bool plain_;  ///< Whether the problems are linear programs that need no proof.
  bool small_;  ///< Whether a batch engine can take them.
  BatchSummary summary_;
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

BatchSummary solve_batch(const BatchView& batch, const BatchOutput& output, const BatchOptions& options) {
  return BatchRun(batch, output, options).on_host();
}

BatchSummary solve_batch_on_device(const BatchView& batch, const BatchOutput& output, void* stream,
                                   const BatchOptions& options) {
  return BatchRun(batch, output, options).on_device(stream);
}

}  // namespace denselp
