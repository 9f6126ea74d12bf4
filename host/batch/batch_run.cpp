#include "batch/batch_run.hpp"

#include <fmt/core.h>

#include <condition_variable>

#include "pipeline/backend.hpp"
#include "pipeline/pipeline.hpp"

namespace denselp {

void require_gpu(int device) {
  Options demand;
  demand.backend = Backend::kCuda;
  choose_backend(demand, device, 0);
}

BatchRun::BatchRun(const BatchView& batch, const BatchOutput& output, const BatchOptions& given)
    : options(given),
      devices(devices_of(given)),
      job(make_batch_job(batch, output, given.solve)),
      entries(std::int64_t{batch.rows} * batch.columns),
      plain(!given.solve.exact && std::ranges::none_of(batch.integer, [](std::uint8_t flag) { return flag != 0; })),
      small(plain && entries <= kLargestSmallProblem),
      varying_(batch) {
  if (given.chunk < 0) throw InputError(fmt::format("chunk is {}, but must be 0 (automatic) or more", given.chunk));
  job.varying = varying_.table();
}

bool BatchRun::keep_going(bool calling_thread) {
  if (calling_thread && stop_ == Status::kOptimal) {
    if (options.on_progress) options.on_progress(finished);
    if (options.solve.interrupted && options.solve.interrupted()) stop_ = Status::kInterrupted;
    if (clock_.seconds() >= options.solve.time_limit) stop_ = Status::kTimeLimit;
  }
  return stop_ == Status::kOptimal;
}

Options BatchRun::single_options(Backend backend, bool calling_thread, int threads) {
  Options single = options.solve;
  single.backend = backend;
  single.method = Method::kAuto;
  single.pricing = Options{}.pricing;
  single.device = first_device();
  single.threads = threads;
  single.smallest_gpu_job = 0;
  single.time_limit = kInfinity;
  single.on_progress = nullptr;
  single.on_step = nullptr;
  single.interrupted = [this, calling_thread] { return !keep_going(calling_thread); };
  return single;
}

void BatchRun::solve_alone(const rules::BatchJob& part, std::int64_t problem, const Options& single,
                           const std::shared_ptr<const Matrix>& matrix) {
  const InStage stage(Stage::kBatchFallback);
  const BatchView& batch = part.batch;
  Model model = matrix || is_sparse(batch) ? Model() : member_of(batch, problem);
  if (matrix || is_sparse(batch)) load_vectors(batch, problem, model);
  try {
    Result result = matrix             ? solve_on_matrix(model, matrix, single)
                    : is_sparse(batch) ? solve_sparse({model, batch.sparse_matrix}, single)
                                       : solve(model, single);
    ++solved_again_;
    if (result.backend == Backend::kCuda) ++solved_on_gpu_;
    for (const std::string& warning : result.warnings) {
      const std::lock_guard lock(mutex_);
      ++warnings_[warning];
    }
    const bool stopped = result.status == Status::kInterrupted;
    if (stopped) result.status = stop_;
    // A linear program that was cut short is reported as those not yet begun are; a search keeps its best solution.
    if (stopped && !result.search) return store_blank(result.status, batch, part.output, problem);
    store_result(result, model, part.output, problem);
  } catch (const InputError&) {
    store_blank(Status::kInvalidInput, batch, part.output, problem);
  }
}

int BatchRun::workers_for(const Members& members) const {
  const bool is_large =
      (members.matrix && members.matrix->is_sparse() ? members.matrix->nonzeros() : entries) > kLargestForOneThread;
  if (members.backend != Backend::kCpu || is_large) return 1;
  return static_cast<int>(std::clamp<std::int64_t>(members.count, 1, cpu::usable_threads(options.solve.threads)));
}

void BatchRun::one_by_one(const rules::BatchJob& part, const Members& members) {
  constexpr std::chrono::milliseconds kPollInterval(10);
  const std::int64_t count = members.count;
  const int workers = workers_for(members);
  const auto problem_at = [&](std::int64_t place) { return members.listed != nullptr ? members.listed[place] : place; };
  std::atomic<std::int64_t> next{0};
  std::atomic<std::int64_t> done{0};
  std::condition_variable all_done;
  auto work = [&](int thread) {
    guarded([&] {
      const Options single = single_options(members.backend, thread == 0, workers > 1 ? 1 : options.solve.threads);
      const Shortcut shortcut = members.make_shortcut && next < count ? members.make_shortcut() : Shortcut();
      while (keep_going(thread == 0)) {
        const std::int64_t place = next++;
        if (place >= count) break;
        if (!shortcut || !shortcut(part, problem_at(place), single))
          solve_alone(part, problem_at(place), single, members.matrix);
        ++finished;
        if (++done == count) all_done.notify_one();
      }
      // Only the calling thread hears of Ctrl-C, so it goes on listening for the others.
      while (thread == 0 && done < count && keep_going(true)) {
        std::unique_lock lock(mutex_);
        all_done.wait_for(lock, kPollInterval, [&] { return done == count; });
      }
    });
  };
  if (count > 0) cpu::on_threads(workers, work);
  for (std::int64_t place = next; place < count; ++place)
    store_blank(stop_, part.batch, part.output, problem_at(place));
}

void BatchRun::guarded(const std::function<void()>& work) {
  try {
    work();
  } catch (...) {
    const std::lock_guard lock(mutex_);
    failure_ = std::current_exception();
    stop_ = Status::kInterrupted;
  }
}

void BatchRun::start_again() {
  finished = solved_again_ = 0;
  warnings_.clear();
}

BatchSummary BatchRun::summarise() {
  if (failure_) std::rethrow_exception(failure_);
  summary.solved_again = solved_again_;
  if (summary.backend == Backend::kCuda && small && solved_again_ > 0)
    summary.warnings.push_back(fmt::format(
        "the GPU found no checked answer to {} of the problems, so the CPU solved those", summary.solved_again));
  if (!small && solved_on_gpu_ == 0 && solved_again_ == job.batch.count && solved_again_ > 0)
    summary.backend = Backend::kCpu;
  for (const auto& [warning, count] : warnings_)
    summary.warnings.push_back(fmt::format("in {} of the problems, {}", count, warning));
  return summary;
}

}  // namespace denselp
