#pragma once

#include <algorithm>
#include <chrono>
#include <optional>

#include "denselp/options.hpp"
#include "stages.hpp"

namespace denselp {

class Stopwatch {
 public:
  double seconds() const { return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count(); }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

inline bool reports_each_iteration(const Options& options) {
  return options.on_progress && options.progress_interval <= 0;
}

/// Whether the user follows every pivot, by a trace or by progress reports.
inline bool is_watched(const Options& options) { return options.on_step || reports_each_iteration(options); }

/// Whether a status says that a limit or the user stopped the solve.
inline bool is_stopped(Status status) {
  return (status >= Status::kIterationLimit && status <= Status::kInterrupted) || status == Status::kNodeLimit;
}

/// The time and the iterations that one solve may take, shared by all of its stages, and their way to report progress.
class Limits {
 public:
  explicit Limits(const Options& options) : options_(options) {}

  const Options& options() const { return options_; }
  double seconds() const { return clock_.seconds(); }
  std::int64_t iterations() const { return iterations_; }
  std::int64_t iterations_left() const { return std::min(options_.iteration_limit, pause_at) - iterations_; }
  void spend(std::int64_t iterations) { iterations_ += iterations; }

  /// A few milliseconds of multiplications, or of other operations on one entry.
  static constexpr double kWorkBetweenPolls = 2e6;

  /// Polls for the user's interruption and the time limit. Once it has found either, it always says so.
  std::optional<Status> should_stop() const {
    unpolled_work_ = 0;
    if (!stop_ && options_.interrupted && options_.interrupted()) stop_ = Status::kInterrupted;
    if (!stop_ && seconds() >= options_.time_limit) stop_ = Status::kTimeLimit;
    return stop_;
  }
  /// For an inner loop that has just done this much work: it polls only when enough has gathered.
  std::optional<Status> should_stop_after(double work) const {
    return (unpolled_work_ += work) >= kWorkBetweenPolls ? should_stop() : stop_;
  }
  /// What an earlier poll has found.
  std::optional<Status> stopped() const { return stop_; }

  /// Whether the interval between reports has passed.
  bool progress_is_due() const {
    return options_.on_progress && options_.progress_interval > 0 &&
           seconds() - reported_at_ >= options_.progress_interval;
  }
  void report(Progress progress) {
    progress.seconds = reported_at_ = seconds();
    progress.first_order_steps = first_order_steps;
    if (original_objective) progress.objective = original_objective(progress.objective);
    options_.on_progress(progress);
  }

  /// A warning about the solve as a whole, which the result carries once. An empty one is ignored.
  void warn(const std::string& warning) {
    if (!warning.empty() && std::ranges::find(warnings, warning) == warnings.end()) warnings.push_back(warning);
  }

  std::vector<std::string> warnings;
  /// While a presolved model is being solved: turns its objective into the user's.
  std::function<double(double)> original_objective;
  std::int64_t first_order_steps = 0;
  double upload_seconds = 0;
  bool gpu_has_failed = false;  ///< If so, the rest of the solve stays on the CPU.
  /// A stage's own iteration limit, for an attempt that it will give up if it drags on.
  std::int64_t pause_at = Options{}.iteration_limit;

 private:
  const Options& options_;
  Stopwatch clock_;
  std::int64_t iterations_ = 0;
  double reported_at_ = 0;
  mutable double unpolled_work_ = 0;
  mutable std::optional<Status> stop_;
};

}  // namespace denselp
