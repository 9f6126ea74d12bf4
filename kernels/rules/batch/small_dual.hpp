// One problem of a batch whose bounds alone differ: the dual simplex, from the optimal tableau of another.
#pragma once

#include "rules/batch/small_pivot.hpp"
#include "rules/batch/small_tableau.hpp"
#include "rules/dual_ratio_test.hpp"

namespace denselp::rules {

template <BatchSimplexTeam Team>
class SmallDual {
  using Real = typename Team::Real;

 public:
  DENSELP_RULE SmallDual(const Team& team, const BatchJob& job, const SmallTableau& small)
      : team_(team), job_(job), small_(small), view_(small.view), m_(job.batch.rows), n_(job.batch.columns) {}

  /// Returns kOptimal or kInfeasible, still to be checked, or kNeedsFallback if the problem needs a cold start.
  DENSELP_RULE Status solve(std::int64_t problem) const {
    SolveState& state = *view_.state;
    if (!take_bounds(problem)) return kNeedsFallback;
    if (team_.rank() == 0) {
      state.mode = Mode::kDual;
      state.event = Event::kRunning;
      state.iterations = state.degenerate = 0;
    }
    for (bool moved = true;;) {
      if (moved) compute_values();
      const int leaving = choose_row();
      if (team_.rank() == 0) open_iteration(view_, leaving);
      for (int j = team_.first(); j < n_ && leaving >= 0; j += team_.step())
        team_.store(team_.load(body_row(leaving) + j), view_.columns.pivot_vector + j);
      team_.sync();
      if (state.event != Event::kRunning) return state.event == Event::kFinished ? Status::kOptimal : kNeedsFallback;
      DualRatioTest<Team>(team_, view_).run();
      if (state.event == Event::kUnblocked) return mark_conflict(leaving);
      if (state.pivot.move != Move::kPivot) return kNeedsFallback;
      moved = state.pivot.flips > 0;
      read_small_column(team_, view_, state.pivot.column);
      team_.sync();
      apply_small_move(team_, view_);
      team_.sync();
    }
  }

 private:
  DENSELP_RULE const double* body_row(int i) const { return view_.body + i * view_.rows.stride; }

  /// Rests each nonbasic variable on the bound that its reduced cost presses on. Returns whether each has that bound.
  DENSELP_RULE bool take_bounds(std::int64_t problem) const {
    const bool sound = load_model_bounds(team_, job_.batch, small_, problem) < kUnlimited;
    team_.sync();
    for (int i = team_.rank(); i < m_; i += team_.size()) {
      view_.rows.lower[i] = view_.model_lower[view_.rows.variable[i]];
      view_.rows.upper[i] = view_.model_upper[view_.rows.variable[i]];
    }
    double missing = 0;
    for (int j = team_.rank(); j < n_; j += team_.size()) {
      const double lower = view_.columns.lower[j] = view_.model_lower[view_.columns.variable[j]];
      const double upper = view_.columns.upper[j] = view_.model_upper[view_.columns.variable[j]];
      const double price = without_noise(view_.reduced_cost[j], job_.tolerances.dual);
      double& value = view_.columns.value[j];
      value = price > 0 ? lower : price < 0 ? upper : resting_value(value, lower, upper);
      if (!(absolute(value) <= kDistantBound)) missing = 1;
    }
    return team_.max(missing) == 0 && sound;
  }

  DENSELP_RULE void compute_values() const {
    team_.sync();
    for (int i = 0; i < m_; ++i) {
      Real sums = 0.0;
      for (int j = team_.first(); j < n_; j += team_.step())
        sums = multiply_add(team_.load(body_row(i) + j), team_.load(view_.columns.value + j), sums);
      const double value = team_.sum(sums);
      if (team_.rank() == 0) view_.rows.value[i] = value;
    }
    team_.sync();
  }

  /// Exact steepest edge: only the violated rows need their lengths.
  DENSELP_RULE int choose_row() const {
    const VariableSet& rows = view_.rows;
    for (int i = 0; i < m_; ++i) {
      double weight = 1;
      if (bound_violation(rows.value[i], rows.lower[i], rows.upper[i], job_.tolerances.primal) > 0) {
        Real squares = 0.0;
        for (int j = team_.first(); j < n_; j += team_.step())
          squares = multiply_add(team_.load(body_row(i) + j), team_.load(body_row(i) + j), squares);
        weight += team_.sum(squares);
      }
      if (team_.rank() == 0) rows.weight[i] = weight;
    }
    team_.sync();
    const int row = best_candidate<Axis::kRows>(team_, view_, 0, m_).index;
    team_.sync();
    return row;
  }

  /// Makes the unblocked row Phase I's only artificial, so that the reduced costs are the Farkas multipliers.
  DENSELP_RULE Status mark_conflict(int row) const {
    const double cost = view_.rows.value[row] < view_.rows.lower[row] ? -1 : 1;
    for (int i = team_.rank(); i < m_; i += team_.size()) view_.cost[view_.rows.variable[i]] = i == row ? cost : 0;
    for (int j = team_.first(); j < n_; j += team_.step())
      team_.store(team_.load(body_row(row) + j) * cost, view_.reduced_cost + j);
    team_.sync();
    return Status::kInfeasible;
  }

  const Team& team_;
  const BatchJob& job_;
  const SmallTableau& small_;
  const TableauView& view_;
  int m_;
  int n_;
};

}  // namespace denselp::rules
