#pragma once

#include "model/limits.hpp"

namespace denselp {

/// One solve as its stages see it: its limits, and what they have to tell the user.
class Context : public Limits {
 public:
  using Limits::Limits;

  /// Whether the interval between reports has passed.
  bool progress_is_due() const {
    return options().on_progress && options().progress_interval > 0 &&
           seconds() - reported_at_ >= options().progress_interval;
  }
  void report(Progress progress) {
    progress.seconds = reported_at_ = seconds();
    progress.first_order_steps = first_order_steps;
    if (original_objective) progress.objective = original_objective(progress.objective);
    options().on_progress(progress);
  }

  /// A warning about the solve as a whole, which the result carries once. An empty one is ignored.
  void warn(const std::string& warning) {
    if (!warning.empty() && std::ranges::find(warnings, warning) == warnings.end()) warnings.push_back(warning);
  }

  /// Gives a result all that has gathered here.
  void complete(Result& result) {
    result.warnings.insert(result.warnings.begin(), warnings.begin(), warnings.end());
    result.route = std::move(route);
    result.iterations = iterations();
    result.first_order_steps = first_order_steps;
    result.transfer_seconds += upload_seconds;
    result.seconds = seconds();
  }

  std::vector<std::string> warnings;
  std::vector<RouteStep> route;
  /// While a presolved model is being solved: turns its objective into the user's.
  std::function<double(double)> original_objective;
  std::int64_t first_order_steps = 0;
  double upload_seconds = 0;
  bool gpu_has_failed = false;  ///< If so, the rest of the solve stays on the CPU.

 private:
  double reported_at_ = 0;
};

}  // namespace denselp
