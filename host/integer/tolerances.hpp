// The thresholds of branch and cut. None of them decides whether a solution is accepted: the check does.
#pragma once

namespace denselp::integer {

/// A value this near a whole number is not branched on while another is further off.
inline constexpr double kIntegrality = 1e-6;

/// Presolve and propagation let a row or a bound be violated by this share of the tolerance. It is under the share that
/// a solution is checked with, so that presolve never commits the search to a point which is then refused.
inline constexpr double kFeasibilityShare = 0.4;

/// For a cut, two bounds or two distances from bounds are tied if they differ by no more than this.
inline constexpr double kCutTie = 1e-7;

/// What rounding may put into an activity or a bound, as a share of its terms.
inline constexpr double kSumRounding = 1e-14;

/// Propagation gives a continuous column no bound beyond this, since resting on it would cost the simplex digits.
inline constexpr double kFarthestImpliedBound = 1e6;

/// Nor one that removes less than this share of its range: such steps can go on without end.
inline constexpr double kSmallestTightening = 0.05;

/// Objectives that differ by under this share of their terms are equal, whatever gap was asked for. Where the terms
/// cancel, that goes no further than the tolerance, or than their rounding.
inline constexpr double kObjectiveNoise = 1e-10;

/// A node whose bound the rows' allowances could move by more than this share is solved by the whole pipeline, since it
/// may hold the rounding of the data as a constraint.
inline constexpr double kHighPrice = 1e-3;

/// A cut comes from no row whose right-hand side is this near a whole number, since it divides by that distance.
inline constexpr double kLeastFraction = 0.01;

/// A cut's coefficients lie within this factor of each other. Smaller ones are replaced by their bounds.
inline constexpr double kCutDynamism = 1e6;

/// A cut is weakened by this share of its terms, for the rounding in its derivation.
inline constexpr double kCutSafety = 1e-11;

/// A cut must lie this far beyond the point that it cuts off.
inline constexpr double kLeastEfficacy = 1e-4;

}  // namespace denselp::integer
