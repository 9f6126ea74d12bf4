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

/// Work is counted in updates of one entry of a stored tableau, so that no decision depends on a clock. This is that of
/// a pivot. A factored tableau reads each nonzero up to twice, and either form passes over the rows and columns.
inline double work_of_pivot(TableauForm form, int rows, int columns, std::int64_t nonzeros) {
  constexpr double kPerNonzero = 5;
  constexpr double kPerVariable = 200;
  return kPerVariable * (rows + columns + 1.0) +
         (form == TableauForm::kStored ? 1.0 * rows * columns : kPerNonzero * static_cast<double>(nonzeros));
}

/// The time, the iterations and the work that one solve may take, shared by all of its stages.
class Limits {
 public:
  explicit Limits(const Options& options) : options_(options) {}

  const Options& options() const { return options_; }
  double seconds() const { return clock_.seconds(); }
  std::int64_t iterations() const { return iterations_; }
  std::int64_t iterations_left() const { return std::min(options_.iteration_limit, pause_at) - iterations_; }
  double work() const { return work_; }
  void spend(std::int64_t iterations, double work = 0) {
    iterations_ += iterations;
    work_ += work;
  }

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

  // A stage's own limits, for an attempt that it will give up. The simplex ends as kIterationLimit at each of them.
  std::int64_t pause_at = Options{}.iteration_limit;
  double work_ceiling = kInfinity;
  double infeasibility_ceiling = kInfinity;  ///< For the sum of the scaled violations.

 private:
  const Options& options_;
  Stopwatch clock_;
  std::int64_t iterations_ = 0;
  double work_ = 0;
  mutable double unpolled_work_ = 0;
  mutable std::optional<Status> stop_;
};

}  // namespace denselp
