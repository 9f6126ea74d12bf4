#pragma once

#include <chrono>

#include "core/scaled_problem.hpp"
#include "simplex.hpp"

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

/// Watches one solve for the user: the time limit, interruption, progress and the trace.
class Monitor {
 public:
  Monitor(const Options& options, const Stopwatch& clock, ScaledProblem& problem, Engine& engine, Simplex& simplex)
      : options_(options),
        clock_(clock),
        problem_(problem),
        engine_(engine),
        simplex_(simplex),
        first_iteration_(problem.tableau.record().iterations) {}

  std::optional<Status> should_stop();
  void on_step(bool starting);
  /// Reports the last state of the phase, if one is being traced.
  void end_phase();

  std::int64_t iterations() const { return problem_.tableau.record().iterations - first_iteration_; }

 private:
  Progress progress();
  TraceStep snapshot();

  const Options& options_;
  const Stopwatch& clock_;
  ScaledProblem& problem_;
  Engine& engine_;
  Simplex& simplex_;
  std::int64_t first_iteration_;
  double last_report_ = 0;
  std::optional<TraceStep> step_;  ///< Waiting for the pivot that follows it.
};

}  // namespace denselp
