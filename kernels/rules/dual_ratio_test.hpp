// The bound-flipping ratio test of the dual simplex.
//
// As the dual step grows, the reduced costs reach zero one by one, each at its breakpoint. A boxed variable can be
// flipped to its other bound there, which uses up part of the leaving row's violation. The step ends at the
// breakpoint where the violation is used up, and Harris's test picks the pivot near it. A search over the step's
// length finds that breakpoint, since a team cannot sort cheaply.
#pragma once

#include "rules/primal_ratio_test.hpp"

namespace denselp::rules {

template <SimplexTeam Team>
class DualRatioTest {
  using Real = typename Team::Real;

 public:
  DENSELP_RULE DualRatioTest(const Team& team, const TableauView& tableau)
      : team_(team), tableau_(tableau), columns_(tableau.columns), state_(*tableau.state) {
    const int r = state_.pivot.row;
    const double value = tableau.rows.value[r];
    target_ = value < tableau.rows.lower[r] ? tableau.rows.lower[r] : tableau.rows.upper[r];
    direction_ = target_ > value ? 1 : -1;
    violation_ = absolute(target_ - value);
  }

  /// Decides the iteration for the leaving row, whose entries are in `columns.pivot_vector`.
  DENSELP_RULE void run() {
    const double first = list_breakpoints();
    double last = first;
    if (first < kUnlimited && state_.pricing != Pricing::kBland) last = last_breakpoint(first);
    Choice entering;
    if (last < kUnlimited) entering = largest_pivot_from(last);
    if (entering.index >= 0 && last > first) prefer_stable_pivot(entering, last);

    const bool flips = last > first;
    if (team_.rank() == 0) {
      if (entering.index < 0) {
        state_.event = Event::kUnblocked;
      } else if (!reject_small_pivot(state_, tableau_.rows.weight[state_.pivot.row], entering.score, largest_)) {
        state_.pivot.move = Move::kPivot;
        if (!flips) enter(entering.index, 0);
      }
    }
    team_.sync();
    if (!flips || state_.pivot.move != Move::kPivot) return;
    const double flipped = flip_before(last);
    if (team_.rank() == 0) enter(entering.index, flipped);
    team_.sync();
  }

 private:
  DENSELP_RULE Real size(int j) const { return absolute(team_.load(columns_.pivot_vector + j)); }
  DENSELP_RULE Real rate(int j) const { return team_.load(columns_.pivot_vector + j) * direction_; }
  DENSELP_RULE Real breakpoint(int j) const { return team_.load(tableau_.breakpoint + j); }
  DENSELP_RULE Real slack(int j) const {
    const Real reduced_cost = team_.load(tableau_.reduced_cost + j);
    return where(rate(j) > 0.0, reduced_cost, -reduced_cost);
  }

  /// Fills `breakpoint`, and `flip` with the violation that each flip uses up. Returns the first breakpoint.
  DENSELP_RULE double list_breakpoints() {
    Real first = kUnlimited;
    Real sizes = 0.0;
    const double noise = state_.tolerances.pivot;
    for (int j = team_.first(); j < columns_.count; j += team_.step()) {
      const Real range =
          room(rate(j), team_.load(columns_.value + j), team_.load(columns_.lower + j), team_.load(columns_.upper + j));
      const auto helps = size(j) > noise && range > 0.0;
      const Real ratio = where(helps, larger(slack(j), Real(0.0)) / size(j), Real(kUnlimited));
      team_.store(ratio, tableau_.breakpoint + j);
      team_.store(where(range <= kDistantBound, size(j) * range, Real(kUnlimited)), tableau_.flip + j);
      first = smaller(first, ratio);
      sizes = larger(sizes, size(j));
    }
    const Reductions<Team> all(team_, Real(0.0), first, sizes);
    largest_ = all.max();
    return all.min();
  }

  /// The first breakpoint that cannot be passed, or kUnlimited if the row stays violated after every flip.
  DENSELP_RULE double last_breakpoint(double first) const {
    // Until the answer is bracketed. Each probe is a pass, so it grows fast.
    constexpr double kGrowth = 8;
    double low = first;  // The answer lies in [low, high], and both are breakpoints.
    double high = kUnlimited;
    double probe = first;
    while (low < high) {
      Real used = 0.0;
      Real below = 0.0;
      Real above = kUnlimited;
      for (int j = team_.first(); j < columns_.count; j += team_.step()) {
        const auto passed = breakpoint(j) <= probe;
        used = used + where(passed, team_.load(tableau_.flip + j), Real(0.0));
        below = larger(below, where(passed, breakpoint(j), Real(0.0)));
        above = smaller(above, where(passed, Real(kUnlimited), breakpoint(j)));
      }
      const Reductions<Team> all(team_, used, above, below);
      if (all.sum() < violation_ - state_.tolerances.primal) {
        low = all.min();
      } else {
        high = all.max();
      }
      // Halfway between two numbers' bit patterns lies about their geometric mean, at no cost in square roots.
      probe = high < kUnlimited ? (low > 0 ? from_bits(bits_of(low) / 2 + bits_of(high) / 2) : 0) : kGrowth * low;
      if (!(probe >= low && probe < high)) probe = low;
    }
    return low;
  }

  /// Harris's two passes over the breakpoints from `last` on.
  DENSELP_RULE Choice largest_pivot_from(double last) const {
    HarrisLimit<Real> harris;
    for (int j = team_.first(); j < columns_.count; j += team_.step()) {
      const auto ahead = breakpoint(j) >= last && breakpoint(j) < kUnlimited;
      harris.offer(slack(j), where(ahead, size(j), Real(0.0)), state_.tolerances.dual);
    }
    const double limit = larger(team_.min(harris.step()), last);
    Real best_size = 0.0;
    Real best_column = -1.0;
    for (int j = team_.first(); j < columns_.count; j += team_.step()) {
      const auto better = breakpoint(j) >= last && breakpoint(j) <= limit && size(j) > best_size;
      best_size = where(better, size(j), best_size);
      best_column = where(better, team_.index(j), best_column);
    }
    Choice entering = team_.best(best_size, best_column);
    if (state_.pricing == Pricing::kBland && entering.index >= 0) {
      entering.index =
          lowest_variable(team_, columns_, entering.score, [&](int j) { return tableau_.breakpoint[j] <= limit; });
      entering.score = absolute(columns_.pivot_vector[entering.index]);
    }
    return entering;
  }

  /// Falls back to the latest passed breakpoint with a sound pivot, if the chosen one is small beside those passed.
  DENSELP_RULE void prefer_stable_pivot(Choice& entering, double& last) const {
    Real sizes = 0.0;
    for (int j = team_.first(); j < columns_.count; j += team_.step()) {
      sizes = larger(sizes, where(breakpoint(j) < last, size(j), Real(0.0)));
    }
    const double sound = kLongStepPivotShare * team_.max(sizes);
    if (entering.score >= sound) return;
    Real latest = 0.0;
    for (int j = team_.first(); j < columns_.count; j += team_.step()) {
      latest = larger(latest, where(breakpoint(j) < last && size(j) >= sound, breakpoint(j), Real(0.0)));
    }
    last = team_.max(latest);
    entering = largest_pivot_from(last);
  }

  /// Flips the columns before `last`, leaves their moves in `flip`, and returns the leaving variable's change.
  DENSELP_RULE double flip_before(double last) {
    Real change = 0.0;
    Real count = 0.0;
    for (int j = team_.first(); j < columns_.count; j += team_.step()) {
      const auto passed = breakpoint(j) < last;
      const Real value = team_.load(columns_.value + j);
      const Real bound = where(rate(j) > 0.0, team_.load(columns_.upper + j), team_.load(columns_.lower + j));
      const Real moved = where(passed, bound, value);
      team_.store(moved, columns_.value + j);
      team_.store(moved - value, tableau_.flip + j);
      change = change + (moved - value) * team_.load(columns_.pivot_vector + j);
      count = count + where(absolute(moved - value) > 0.0, Real(1.0), Real(0.0));
    }
    flips_ = static_cast<int>(team_.sum(count));
    return team_.sum(change);
  }

  DENSELP_RULE void enter(int q, double flipped) const {
    Pivot& pivot = state_.pivot;
    pivot.column = q;
    pivot.flips = flips_;
    pivot.element = columns_.pivot_vector[q];
    pivot.step = (target_ - tableau_.rows.value[pivot.row] - flipped) / pivot.element;
    double& reduced_cost = tableau_.reduced_cost[q];
    if (reduced_cost * pivot.element * direction_ < 0) {  // Shift the cost, so that the step is never backward.
      tableau_.cost[columns_.variable[q]] -= reduced_cost;
      reduced_cost = 0;
    }
    const bool free = columns_.value[q] > columns_.lower[q] && columns_.value[q] < columns_.upper[q];
    count_iteration(state_, free || absolute(reduced_cost) > state_.tolerances.dual);
    exchange(tableau_, target_);
  }

  const Team& team_;
  const TableauView& tableau_;
  const VariableSet& columns_;
  SolveState& state_;
  double target_;     ///< The bound that the leaving variable goes to.
  double direction_;  ///< The sign of its move.
  double violation_;
  double largest_ = 0;
  int flips_ = 0;
};

}  // namespace denselp::rules
