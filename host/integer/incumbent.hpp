#pragma once

#include "integer/program.hpp"
#include "model/limits.hpp"

namespace denselp::integer {

/// The options for a linear program inside a search, which stops when `limits` say so.
Options inner_options(const Limits& limits);

/// The best checked solution so far, and what it lets the search leave out. Objectives are for minimising.
class Incumbent {
 public:
  Incumbent(const Problem& problem, Limits& limits) : problem_(problem), limits_(limits) {}

  /// Rounds the integers of a point of `program`, and keeps it if it passes the check and is the best so far. The
  /// continuous columns are optimised anew if they fail the check, or if `settle` asks for it. Returns false if that
  /// gave no answer.
  bool offer(const Program& program, std::span<const double> point, bool settle = false);

  /// Takes the solution of a copy of this, if that has found a better one.
  void adopt(const Incumbent& other);

  bool exists() const { return objective_ < kInfinity; }
  double objective() const { return objective_; }
  const std::vector<double>& values() const { return values_; }

  /// Notes the steps in which the objective of `program` moves, if it does.
  void follow(const Program& program);
  /// A part of the search whose bound is above this holds nothing of interest.
  double cutoff() const { return cutoff_; }
  /// Whether such a checked bound is. If so, that part counts as left out.
  bool prunes(double bound) {
    if (bound > cutoff_) leave_out(bound);
    return bound > cutoff_;
  }
  void leave_out(double bound) { left_out_ = std::min(left_out_, raised(bound)); }
  /// The best objective that anything could have, if all that is still open has this bound.
  double bound_with(double open) const;
  /// Whether that is within the gap.
  bool is_optimal_by(double bound) const { return bound >= objective_ - allowed_gap(); }

  /// The solution, with the duals and the basis of the linear program in which its integers are fixed. Its status is
  /// kOptimal only if those pass the check.
  Result result() const;

 private:
  double allowed_gap() const;
  double play(double steps) const;
  double raised(double bound) const;
  void update_cutoff();

  const Problem& problem_;
  Limits& limits_;
  std::vector<double> values_;
  double objective_ = kInfinity;
  double noise_ = 0;
  double cutoff_ = kInfinity;
  double left_out_ = kInfinity;
  double base_ = 0;  ///< Every objective is this plus a multiple of `step_`, unless that is 0.
  double step_ = 0;
};

}  // namespace denselp::integer
