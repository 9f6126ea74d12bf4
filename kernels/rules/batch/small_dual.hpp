// The dual simplex on a small tableau: one that was optimal until its bounds changed, as that of another problem of a
// batch or of a node's parent was, or the slack basis of a problem with boxed columns.
#pragma once

#include "rules/batch/small_pivot.hpp"
#include "rules/dual_ratio_test.hpp"

namespace denselp::rules {

template <BatchSimplexTeam Team>
class SmallDual {
  using Real = typename Team::Real;

 public:
  DENSELP_RULE SmallDual(const Team& team, const TableauView& tableau)
      : team_(team), view_(tableau), m_(tableau.rows.count), n_(tableau.columns.count), own_(team.share_rows(m_)) {}

  /// Takes the model's bounds, and rests each nonbasic variable on the one that its reduced cost presses on. Returns
  /// whether each has that bound.
  DENSELP_RULE bool take_bounds() const {
    for (int i = team_.rank(); i < m_; i += team_.size()) {
      view_.rows.lower[i] = view_.model_lower[view_.rows.variable[i]];
      view_.rows.upper[i] = view_.model_upper[view_.rows.variable[i]];
    }
    double missing = 0;
    for (int j = team_.rank(); j < n_; j += team_.size()) {
      const double lower = view_.columns.lower[j] = view_.model_lower[view_.columns.variable[j]];
      const double upper = view_.columns.upper[j] = view_.model_upper[view_.columns.variable[j]];
      const double price = without_noise(view_.reduced_cost[j], view_.state->tolerances.dual);
      double& value = view_.columns.value[j];
      value = price > 0 ? lower : price < 0 ? upper : resting_value(value, lower, upper);
      if (!(absolute(value) <= kDistantBound)) missing = 1;
    }
    return team_.max(missing) == 0;
  }

  /// Computes the basic values from the nonbasic ones.
  DENSELP_RULE void compute_values() const {
    for (int i = own_.row; i < m_; i += own_.row_step) {
      const double value = dot(body_row(i), view_.columns.value);
      if (own_.first == 0) view_.rows.value[i] = value;
    }
    publish_rows();
  }

  /// Iterates until the state's event says why not. It pauses once the objective has passed `cutoff`. `moved` says
  /// that the basic values are out of date.
  DENSELP_RULE void run(bool moved, double cutoff = kUnlimited) const {
    SolveState& state = *view_.state;
    for (;;) {
      if (moved) compute_values();
      const int leaving = choose_row();
      const bool cut_off = cutoff < kUnlimited && leaving >= 0 && objective() > cutoff;
      if (team_.rank() == 0) {
        open_iteration(view_, leaving);
        if (cut_off) state.event = Event::kPaused;
      }
      for (int j = team_.first(); j < n_ && leaving >= 0; j += team_.step())
        team_.store(team_.load(body_row(leaving) + j), view_.columns.pivot_vector + j);
      team_.sync();
      if (state.event != Event::kRunning) return;
      DualRatioTest<Team>(team_, view_).run();
      if (state.pivot.move != Move::kPivot) return;
      moved = state.pivot.flips > 0;
      read_small_column(team_, view_, state.pivot.column);
      team_.sync();
      apply_small_move(team_, view_);
      team_.sync();
    }
  }

  /// Moves the unblocked row's bounds apart by `leeway`, if that mends it, so that the iterations can go on.
  DENSELP_RULE bool give_way(double leeway) const {
    const int row = view_.state->pivot.row;
    const int variable = view_.rows.variable[row];
    const double lower = view_.model_lower[variable] - leeway;
    const double upper = view_.model_upper[variable] + leeway;
    if (!(view_.rows.value[row] >= lower && view_.rows.value[row] <= upper)) return false;
    team_.sync();
    if (team_.rank() == 0) {
      view_.rows.lower[row] = lower;
      view_.rows.upper[row] = upper;
      view_.state->event = Event::kRunning;
    }
    team_.sync();
    return true;
  }

  /// Makes the unblocked row Phase I's only artificial, so that the reduced costs are the Farkas multipliers.
  DENSELP_RULE void mark_conflict() const {
    const int row = view_.state->pivot.row;
    const double cost = view_.rows.value[row] < view_.rows.lower[row] ? -1 : 1;
    for (int i = team_.rank(); i < m_; i += team_.size()) view_.cost[view_.rows.variable[i]] = i == row ? cost : 0;
    for (int j = team_.first(); j < n_; j += team_.step())
      team_.store(team_.load(body_row(row) + j) * cost, view_.reduced_cost + j);
  }

 private:
  DENSELP_RULE const double* body_row(int i) const { return view_.body + i * view_.rows.stride; }

  /// Unless the rows are shared, the member that wrote a row's entry is the one that reads it next.
  DENSELP_RULE void publish_rows() const {
    if (own_.step > 1) team_.sync();
  }

  /// The product of two vectors of the tableau's width, by the members that share a row.
  DENSELP_RULE double dot(const double* a, const double* b) const {
    Real sums = 0.0;
    for (int j = own_.first; j < n_; j += own_.step) sums = multiply_add(team_.load(a + j), team_.load(b + j), sums);
    return team_.sum_along(own_, sums);
  }

  DENSELP_RULE double objective() const { return dot(view_.reduced_cost, view_.columns.value); }

  /// Exact steepest edge: only the violated rows need their lengths.
  DENSELP_RULE int choose_row() const {
    const VariableSet& rows = view_.rows;
    const double tolerance = view_.state->tolerances.primal;
    for (int i = own_.row; i < m_; i += own_.row_step) {
      const bool violated = bound_violation(rows.value[i], rows.lower[i], rows.upper[i], tolerance) > 0;
      const double weight = violated ? 1 + dot(body_row(i), body_row(i)) : 1;
      if (own_.first == 0) rows.weight[i] = weight;
    }
    publish_rows();
    return best_candidate<Axis::kRows>(team_, view_, 0, m_).index;
  }

  const Team& team_;
  const TableauView& view_;
  int m_;
  int n_;
  RowSharing own_;
};

}  // namespace denselp::rules
