#include "batch/executor.hpp"

#include <fmt/core.h>

#include <condition_variable>

#include "cpu/threads.hpp"
#include "model/validate.hpp"
#include "pipeline/thresholds.hpp"

namespace denselp {

Executor::Executor(const BatchOptions& given)
    : options(given),
      devices(given.devices.empty() && given.solve.device != 0 ? std::vector{given.solve.device} : given.devices) {
  validate(given.solve);
  if (given.chunk < 0) throw InputError(fmt::format("chunk is {}, but must be 0 (automatic) or more", given.chunk));
}

bool Executor::keep_going(bool calling_thread) {
  if (calling_thread && !is_stopped_) {
    if (options.on_progress) options.on_progress(finished);
    if (clock_.seconds() >= options.solve.time_limit) stop_ = Status::kTimeLimit;
    if (stop_ == Status::kTimeLimit || (options.solve.interrupted && options.solve.interrupted())) is_stopped_ = true;
  }
  return !is_stopped_;
}

Options Executor::single_options(Backend backend, bool calling_thread, int threads) {
  Options single = options.solve;
  single.backend = backend;
  single.device = first_device();
  single.threads = threads;
  single.smallest_gpu_job = 0;
  single.time_limit = kInfinity;
  single.on_progress = nullptr;
  single.on_step = nullptr;
  single.interrupted = [this, calling_thread] { return !keep_going(calling_thread); };
  return single;
}

int Executor::workers_for(std::int64_t count, Backend backend, std::int64_t entries) const {
  if (backend != Backend::kCpu || entries > thresholds::kLargeEntries) return 1;
  return static_cast<int>(std::clamp<std::int64_t>(count, 1, cpu::usable_threads(options.solve.threads)));
}

std::int64_t Executor::run(std::int64_t count, int workers, Backend backend,
                           const std::function<Worker(const Options&)>& make) {
  std::atomic<std::int64_t> next{0};
  std::atomic<std::int64_t> done{0};
  std::condition_variable all_done;
  auto work = [&](int thread) {
    guarded([&] {
      const Options single = single_options(backend, thread == 0, workers > 1 ? 1 : options.solve.threads);
      const Worker solve = next < count ? make(single) : Worker();
      while (keep_going(thread == 0)) {
        const std::int64_t place = next++;
        if (place >= count) break;
        solve(place);
        ++finished;
        if (++done == count) all_done.notify_one();
      }
      // Only the calling thread hears of Ctrl-C, so it goes on listening for the others.
      while (thread == 0 && done < count && keep_going(true)) {
        std::unique_lock lock(mutex_);
        all_done.wait_for(lock, std::chrono::milliseconds(10), [&] { return done == count; });
      }
    });
  };
  if (count > 0) cpu::on_threads(workers, work);
  return std::min(next.load(), count);
}

void Executor::guarded(const std::function<void()>& work) {
  try {
    work();
  } catch (...) {
    const std::lock_guard lock(mutex_);
    failure_ = std::current_exception();
    is_stopped_ = true;
  }
}

void Executor::rethrow() const {
  if (failure_) std::rethrow_exception(failure_);
}

}  // namespace denselp
