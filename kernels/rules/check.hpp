// The check of an answer, one variable at a time, on the original data. docs/answers.md states it in full.
// A column's value is x and its multiplier c - A'y; a row's value is Ax and its multiplier y. All is for minimising.
#pragma once

#include "rules/lanes.hpp"
#include "rules/tolerances.hpp"

namespace denselp::rules {

/// A number as the check computed it, and the sum of its terms' magnitudes: 0 if it is part of the answer.
template <class Real>
struct Computed {
  Real value;
  Real terms;
};

/// The worst error so far, as a fraction that is divided only when it is read.
template <class Real>
struct WorstError {
  Real error = 0.0;
  Real scale = 1.0;

  DENSELP_RULE void offer(Real new_error, Real new_scale) {
    const auto worse = new_error * scale > error * new_scale;
    error = where(worse, new_error, error);
    scale = where(worse, new_scale, scale);
  }
  DENSELP_RULE Real relative() const { return error / scale; }
};

template <class Real>
DENSELP_RULE Real error_scale(Real size, Real terms) {
  return larger(larger(absolute(size), terms * kCancellationShare), Real(1.0));
}

/// Primal and dual feasibility, and the gap. A NaN or an infinity in any value or multiplier ends up in the gap.
template <class Real>
struct OptimalityCheck {
  WorstError<Real> primal;
  WorstError<Real> dual;
  Real gap = 0.0;
  Real gap_terms = 0.0;

  DENSELP_RULE void add(Computed<Real> value, Real lower, Real upper, Computed<Real> multiplier, Real cost,
                        double tolerance) {
    const Real x = value.value;
    const Real z = multiplier.value;
    const Real scale = error_scale(smaller(larger(x, lower), upper), value.terms);
    primal.offer(larger(lower - x, x - upper), scale);
    const auto at_lower = x - lower <= scale * tolerance;
    const auto at_upper = upper - x <= scale * tolerance;
    const auto backed = (z > 0.0 && at_lower) || (z < 0.0 && at_upper);
    dual.offer(where(backed, Real(0.0), absolute(z)), error_scale(cost, multiplier.terms));
    const Real bound = where(at_lower && (z > 0.0 || !at_upper), lower, where(at_upper, upper, Real(0.0)));
    gap = gap + z * (x - bound);
    gap_terms = gap_terms + absolute(z) * value.terms + absolute(cost * x);
  }
};

template <class Real>
DENSELP_RULE Real relative_gap(Real gap, Real gap_terms, Real objective) {
  return absolute(gap) / error_scale(objective, gap_terms);
}

/// A ray proves something if its `margin` is positive, and it `escapes` nowhere.
template <class Real>
struct RayCheck {
  Real margin = 0.0;
  Real margin_terms = 0.0;
  Real escapes = 0.0;

  /// Farkas: with costs of zero, the dual objective is positive. A multiplier needs a finite bound unless it vanishes.
  /// `rounding` is 1 if the multiplier is a plain sum, and kCompensatedRounding if it is a compensated one.
  DENSELP_RULE void add_multiplier(Computed<Real> multiplier, Real lower, Real upper, double tolerance,
                                   double rounding = 1) {
    const Real z = multiplier.value;
    const Real bound = where(z > 0.0, lower, upper);
    const auto vanishes = absolute(z) <= multiplier.terms * (kRayShare * tolerance);
    const auto finite = absolute(bound) < kUnlimited;
    const Real nearest = smaller(larger(Real(0.0), lower), upper);
    const Real used = where(finite && !(vanishes && absolute(bound) > kDistantBound), bound, nearest);
    escapes = escapes + where(finite || vanishes, Real(0.0), Real(1.0));
    margin = margin + z * used;
    // Rounding may have given a tiny multiplier the wrong sign, and then the other bound is the one that counts.
    const Real noise = multiplier.terms * rounding;
    const Real other = absolute(where(z > 0.0, upper, lower));
    const Real at_risk = where(absolute(z) <= noise * kRounding && other <= kDistantBound, other, Real(0.0));
    margin_terms = margin_terms + larger(absolute(z), noise) * larger(absolute(used), at_risk);
  }

  /// An improving direction: it lowers the cost, and moves nothing toward a finite bound.
  DENSELP_RULE void add_direction(Computed<Real> direction, Real lower, Real upper, Real cost, double tolerance) {
    const Real d = direction.value;
    const auto vanishes = absolute(d) <= direction.terms * (kRayShare * tolerance);
    const auto blocked = absolute(where(d > 0.0, upper, lower)) < kUnlimited;
    escapes = escapes + where(blocked && !vanishes, Real(1.0), Real(0.0));
    margin = margin - cost * d;
    margin_terms = margin_terms + absolute(cost * d);
  }
};

/// The margin must exceed what rounding could have put there.
DENSELP_RULE bool ray_holds(double margin, double margin_terms, double escapes) {
  return escapes == 0 && margin > kRounding * margin_terms;
}

}  // namespace denselp::rules
