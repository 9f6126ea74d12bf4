// The check of an answer, one variable at a time, on the original data. docs/answers.md states it in full.
// A column's value is x and its multiplier c - A'y; a row's value is Ax and its multiplier y. All is for minimising.
#pragma once

#include "denselp/result.hpp"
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
    const auto worse = exceeds(new_error * scale, error * new_scale);
    error = where(worse, new_error, error);
    scale = where(worse, new_scale, scale);
  }
  DENSELP_RULE Real relative() const { return error / scale; }
  /// 1 if the relative error is over `limit`, and otherwise 0.
  DENSELP_RULE Real is_over(double limit) const { return where(is_within(error, scale * limit), Real(0.0), Real(1.0)); }
};

template <class Real>
DENSELP_RULE Real error_scale(Real size, Real terms) {
  return larger_size(Real(1.0), larger_size(absolute(size), terms * kCancellationShare));
}

/// How much a check allows for cancellation.
enum class Allowance {
  kForCancellation,  ///< The check as docs/answers.md defines it.
  kLessRounding,     ///< None, and the rounding of plain sums counts against the answer. What passes is no suspect.
};

/// Primal and dual feasibility, and the gap. A NaN or an infinity in any value or multiplier ends up in the gap.
template <class Real, Allowance Allows>
struct OptimalityCheck {
  double data_rounding = 0;  ///< The share of its terms by which a row of data in single precision may be off.
  WorstError<Real> primal = {};
  WorstError<Real> dual = {};
  Real gap = 0.0;
  Real gap_terms = 0.0;

  /// Returns the size of the multiplier if no bound backs it, and otherwise 0.
  DENSELP_RULE Real add(Computed<Real> value, Real lower, Real upper, Computed<Real> multiplier, Real cost,
                        double tolerance) {
    const Real x = value.value;
    const Real z = multiplier.value;
    if constexpr (Allows == Allowance::kForCancellation) {
      // A feasible value without a multiplier has no error of any kind. In a sparse model most variables are so.
      if (z == 0 && lower <= x && x <= upper && absolute(x) < kUnlimited) {
        gap_terms += absolute(cost * x);
        return 0;
      }
    }
    const Real below = lower - x;
    const Real above = x - upper;
    const Real inside = where(exceeds(above, 0.0), upper, where(exceeds(below, 0.0), lower, x));
    const Real scale = scale_of(inside, value.terms);
    Real violation = larger(below, above);
    if constexpr (Allows == Allowance::kForCancellation) violation = violation - value.terms * data_rounding;
    primal.offer(with_rounding(violation, value.terms), scale);
    const auto at_lower = is_within(inside - lower, scale * tolerance);
    const auto at_upper = is_within(upper - inside, scale * tolerance);
    const auto backed = (exceeds(z, 0.0) && at_lower) || (is_negative(z) && at_upper);
    const Real unbacked = where(backed, -absolute(z), absolute(z));
    dual.offer(with_rounding(unbacked, multiplier.terms), scale_of(cost, multiplier.terms));
    const Real bound = where(at_lower && (exceeds(z, 0.0) || !at_upper), lower, where(at_upper, upper, Real(0.0)));
    gap = multiply_add(z, x - bound, gap);
    gap_terms = multiply_add(absolute(z), value.terms, multiply_add(absolute(cost), absolute(x), gap_terms));
    return where(backed, Real(0.0), absolute(z));
  }

 private:
  static DENSELP_RULE Real scale_of(Real size, Real terms) {
    if constexpr (Allows == Allowance::kForCancellation) return error_scale(size, terms);
    return larger_size(Real(1.0), absolute(size));
  }
  static DENSELP_RULE Real with_rounding(Real error, Real terms) {
    if constexpr (Allows == Allowance::kLessRounding) return multiply_add(terms, Real(kTypicalRounding), error);
    return error;
  }
};

/// The signs that a point within the tolerance may yet be far from the optimum. Each is the largest of its kind.
///
/// Let z be the multipliers, and x* the true optimum. Then c'x - c'x* = z'(x - x*), over columns and rows together. A
/// multiplier that a bound backs adds nothing positive to that, so the point is worse than the optimum by at most
///
///     sum of |z[k]| |x[k] - x*[k]| over the unbacked k,    which is about residue * (kReach * extent),
///
/// if x* lies within kReach times the point's own extent. The objective is also uncertain by the rounding of the terms
/// that make it up. If those two come to more than the tolerance's share of the objective, the answer is a suspect.
/// The assumption on x* fails where a nonbasic variable could still improve the objective, however slightly, since its
/// edge may be of any length. So such a `leftover` is a doubt in itself, unless it is mere noise beside the prices.
template <class Real>
struct Doubts {
  Real violation = 0.0;  ///< Of a row's bounds.
  Real extent = 0.0;     ///< The terms of a row's activity.
  Real price = 0.0;      ///< A row's multiplier, or a column's terms for a unit of activity.
  Real residue = 0.0;    ///< A multiplier that no bound backs, for a unit of activity.
  Real leftover = 0.0;   ///< One of those whose variable is nonbasic, so that the simplex could have gone on.

  /// `scale` is the power of two that brings the row to the unit of the others.
  DENSELP_RULE void add_row(Computed<Real> activity, Real lower, Real upper, Real multiplier, Real unbacked,
                            Real scale) {
    const Real inverse = inverse_power_of_two(scale);
    violation = larger_size(violation, larger(lower - activity.value, activity.value - upper) * scale);
    extent = larger_size(extent, activity.terms * scale);
    price = larger_size(price, absolute(multiplier) * inverse);
    residue = larger_size(residue, unbacked * inverse);
    leftover = larger_size(leftover, unbacked * inverse);
  }
  /// `unit` is the amount of the column that makes about one unit of activity.
  DENSELP_RULE void add_column(Real value, Real lower, Real upper, Real terms, Real unbacked, Real unit) {
    price = larger_size(price, terms * unit);
    residue = larger_size(residue, unbacked * unit);
    const auto rests = is_zero(lower - value) || is_zero(value - upper) || is_zero(value);
    leftover = larger_size(leftover, where(rests, unbacked * unit, Real(0.0)));
  }

  /// A violation that is small only because all the numbers are.
  DENSELP_RULE auto doubts_point(double tolerance) const { return exceeds(violation, extent * tolerance); }

  /// A leftover reduced cost, or an objective that rounding, the residues and the mending of the violation could move
  /// by more than the tolerance.
  DENSELP_RULE auto doubts_optimum(Real objective, Real gap_terms, Noise noise, double tolerance) const {
    const Real least_size = where(is_zero(gap_terms) || exceeds(gap_terms, 1.0), Real(1.0), gap_terms);
    const Real uncertainty =
        multiply_add(residue * extent, Real(kReach), multiply_add(violation, price, gap_terms * noise.of_sums));
    return exceeds(leftover, price * noise.of_prices) ||
           exceeds(uncertainty, larger_size(absolute(objective), least_size) * tolerance);
  }
};

/// The gap as an error. It is not finite if a value or a multiplier was not.
template <class Real>
DENSELP_RULE WorstError<Real> gap_error(Real gap, Real gap_terms, Real objective, double data_rounding) {
  const Real excused = is_zero(data_rounding) ? Real(0.0) : smaller(absolute(gap), gap_terms * data_rounding);
  return {absolute(absolute(gap) - excused), error_scale(objective, gap_terms)};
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

/// The signs that a ray which passes may yet prove nothing: its sums that should vanish do so only nearly.
template <class Real>
struct RayDoubts {
  Real residue = 0.0;    ///< The largest such sum.
  Real price = 0.0;      ///< The largest cost, or bound, that the margin is made of.
  Real vanishing = 0.0;  ///< How many such sums there are.
  Real support = 0.0;    ///< How many entries the ray has, of which all the given ones count as one.
  Real inexact = 0.0;    ///< How many of those sums are further from zero than rounding explains.

  /// A sum that would spoil the proof if it were on the wrong side of zero. `rounding` is its share of error.
  DENSELP_RULE void add_sum(Computed<Real> sum, Real unit, double rounding, double tolerance) {
    const auto vanishes = sum.terms > 0.0 && absolute(sum.value) <= sum.terms * (kRayShare * tolerance);
    residue = larger(residue,
                     where(vanishes, multiply_add(sum.terms, Real(rounding), absolute(sum.value)) * unit, Real(0.0)));
    vanishing = vanishing + where(vanishes, Real(1.0), Real(0.0));
    inexact =
        inexact + where(vanishes && unit > 0.0 && absolute(sum.value) > sum.terms * kRounding, Real(1.0), Real(0.0));
  }
  DENSELP_RULE void add_price(Real size) {
    price = larger(price, where(absolute(size) <= kDistantBound, absolute(size), Real(0.0)));
  }

  /// The ray gains little beside its own residue, or comes from a basis so ill-conditioned that a true pivot may be as
  /// small as that residue.
  DENSELP_RULE bool doubts(double margin) const { return residue * price * kRayGain > margin || inexact > 0; }
  /// More sums vanish than the ray's entries could make vanish, so the proof rests on a coincidence in the matrix,
  /// which its last digits may or may not bear out.
  DENSELP_RULE bool is_degenerate() const { return residue > 0 && vanishing >= support; }
};

/// Whether an entry of a ray is given, and not chosen so that sums vanish: that of a basic row in a Farkas ray, or of a
/// nonbasic column in an improving one. Phase I has one for each row that it leaves violated.
DENSELP_RULE bool is_given(bool farkas, BasisStatus status) { return farkas == (status == BasisStatus::kBasic); }

/// The margin must exceed what rounding could have put there.
DENSELP_RULE bool ray_holds(double margin, double margin_terms, double escapes) {
  return escapes == 0 && margin > kRounding * margin_terms;
}

}  // namespace denselp::rules
