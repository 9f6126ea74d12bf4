// Pricing: which column enters in the primal simplex, and which row leaves in the dual.
#pragma once

#include "rules/team.hpp"

namespace denselp::rules {

/// One member's best candidate so far. Scores are fractions, compared crosswise so that a loop divides only once.
template <class Real>
struct BestFraction {
  Real numerator = 0.0;
  Real denominator = 1.0;
  Real index = -1.0;

  DENSELP_RULE void offer(Real top, Real bottom, Real position) {
    const auto better = top * denominator > numerator * bottom && bottom > 0.0;
    numerator = where(better, top, numerator);
    denominator = where(better, bottom, denominator);
    index = where(better, position, index);
  }
  /// The better of two whose denominators are positive. A tie or a NaN keeps this one.
  DENSELP_RULE BestFraction joined(const BestFraction& other) const {
    const auto better = other.numerator * denominator > numerator * other.denominator;
    return {where(better, other.numerator, numerator), where(better, other.denominator, denominator),
            where(better, other.index, index)};
  }
  DENSELP_RULE Real score() const { return numerator / denominator; }
};

/// How fast the objective falls as a nonbasic variable leaves its bound; 0 if it does not.
template <class Real>
DENSELP_RULE Real entering_gain(Real reduced_cost, Real value, Real lower, Real upper, double tolerance) {
  const auto improves = (reduced_cost < -tolerance && value < upper) || (reduced_cost > tolerance && value > lower);
  return where(improves, absolute(reduced_cost), Real(0.0));
}

/// How far a basic variable is out of bounds; 0 if within the tolerance.
template <class Real>
DENSELP_RULE Real bound_violation(Real value, Real lower, Real upper, double tolerance) {
  const Real excess = larger(lower - value, value - upper);
  return where(excess > tolerance, excess, Real(0.0));
}

/// The best of the candidates in [begin, end) of the priced variables: gain squared over weight.
template <Axis Priced, SimplexTeam Team>
DENSELP_RULE Choice best_candidate(const Team& team, const TableauView& tableau, int begin, int end) {
  using Real = typename Team::Real;
  const SolveState& state = *tableau.state;
  const VariableSet& priced = variables_of(tableau, Priced);
  const double tolerance = Priced == Axis::kRows ? state.tolerances.primal : state.tolerances.dual;
  const bool by_weight_alone = state.pricing == Pricing::kBland;
  BestFraction<Real> best;
  for (int k = begin + team.first(); k < end; k += team.step()) {
    const Real value = team.load(priced.value + k);
    const Real lower = team.load(priced.lower + k);
    const Real upper = team.load(priced.upper + k);
    Real gain = 0.0;
    if constexpr (Priced == Axis::kRows) {
      gain = bound_violation(value, lower, upper, tolerance);
    } else {
      gain = entering_gain(team.load(tableau.reduced_cost + k), value, lower, upper, tolerance);
    }
    if (by_weight_alone) gain = where(gain > 0.0, Real(1.0), gain);
    best.offer(gain * gain, team.load(priced.weight + k), team.index(k));
  }
  return team.best(best.score(), best.index);
}

/// Pricing in any mode. A rebuild takes the first column that is still to become basic.
template <SimplexTeam Team>
DENSELP_RULE Choice price(const Team& team, const TableauView& tableau, int begin, int end) {
  const Mode mode = tableau.state->mode;
  if (mode == Mode::kDual) return best_candidate<Axis::kRows>(team, tableau, begin, end);
  if (mode != Mode::kRebuild) return best_candidate<Axis::kColumns>(team, tableau, begin, end);
  using Real = typename Team::Real;
  BestFraction<Real> best;
  for (int j = begin + team.first(); j < end; j += team.step()) {
    const auto real = team.index(j) < static_cast<double>(end);  // The padding may still hold pricing weights.
    best.offer(where(real, team.load(tableau.columns.weight + j), Real(0.0)), 1.0, team.index(j));
  }
  return team.best(best.numerator, best.index);
}

/// Opens an iteration with the priced candidate, or ends the run.
DENSELP_RULE void open_iteration(const TableauView& tableau, int candidate) {
  SolveState& state = *tableau.state;
  state.pivot.move = Move::kNone;
  if (state.mode == Mode::kPhaseOne && state.artificials == 0) {
    state.event = Event::kFinished;
  } else if (candidate < 0) {
    state.event = state.rejected_candidates > 0 ? Event::kAllRejected : Event::kFinished;
  } else if (state.mode != Mode::kRebuild && state.iterations >= state.pause_at) {
    state.event = Event::kPaused;
  } else if (state.degenerate >= state.stall_length && state.pricing != Pricing::kBland) {
    state.event = Event::kStalled;
  } else {
    (state.mode == Mode::kDual ? state.pivot.row : state.pivot.column) = candidate;
  }
}

}  // namespace denselp::rules
