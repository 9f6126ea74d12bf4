// Every threshold of the simplex method. All but the check's apply to the scaled problem.
#pragma once

namespace denselp::rules {

struct Tolerances {
  /// How far a basic value may pass a bound. It is well inside the check's, so that unscaling seldom fails the check.
  double primal = 1e-9;
  /// How far a reduced cost may have the wrong sign.
  double dual = 1e-9;
  /// A smaller tableau entry is taken for rounding noise, and never blocks a step.
  double pivot = 1e-9;
  /// A smaller entry of a pivot's row or column is dropped, so that noise does not fill a sparse tableau.
  double drop = 1e-14;
};

/// The engines' primal and dual tolerance as a share of the check's.
inline constexpr double kEngineShare = 1e-2;

/// A pivot under this share of its line's largest entry costs that many digits. Other candidates are tried first.
inline constexpr double kRiskyPivot = 1e-7;

/// A rebuild takes a column for dependent when it has no larger pivot left.
inline constexpr double kSingularPivot = 1e-12;

/// The bound-flipping test gives up step length sooner than pivot on less than this share of an entry that it passed.
inline constexpr double kLongStepPivotShare = 0.02;

/// Bland's rule skips a tied pivot under this share of the largest one.
inline constexpr double kBlandPivotShare = 1e-3;

/// A variable rests on a bound further away than this only if the ratio test takes it there: starting from 1e15
/// would wipe out the other values' digits.
inline constexpr double kDistantBound = 1e9;

/// Degenerate iterations in a row that count as a stall.
inline constexpr int kStallLength = 30;

/// The relative size of the first perturbation. It must dwarf the Harris tolerance to break ties.
inline constexpr double kPerturbation = 1e-6;

/// Relative residuals above these call for a rebuild, and for a second round of refinement.
inline constexpr double kRebuildDrift = 1e-9;
inline constexpr double kRefinedDrift = 1e-11;

/// Rows and columns whose largest entries lie within this factor of 1 are left unscaled: scaling them gains no
/// accuracy, and distorts the edge lengths that pricing relies on.
inline constexpr double kWellScaled = 16;

/// In the check, a sum's tolerance grows with this share of its terms' magnitudes, since a vector of doubles cannot
/// satisfy a row any better than its largest term is rounded.
inline constexpr double kCancellationShare = 1e-5;

/// A ray may leave this share of the tolerance, relative to the terms' magnitudes, in a sum that should vanish.
inline constexpr double kRayShare = 1e-2;

/// The most that rounding is taken to put into a plain sum, as a share of its terms.
inline constexpr double kRounding = 1e-13;

/// A compensated sum of up to 10^8 terms errs by under this share of what a plain one may, beyond its last digit.
inline constexpr double kCompensatedRounding = 1e-6;

/// Ranging takes a smaller tableau entry for rounding noise.
inline constexpr double kRangingNoise = 1e-11;

/// In quadruple precision, a sum under this share of its terms is rounding noise.
inline constexpr double kPreciseNoise = 1e-24;

/// A model can be infeasible or unbounded by less than a certificate in doubles can show. The precise solve then
/// gives way by these shares of the check's tolerance, in turn. The check itself does not.
inline constexpr double kPreciseSlacks[] = {1e-9, 1e-8, 1e-7, 3e-7, 1e-6, 3e-6, 1e-5, 1e-4, 1e-3, 1e-2, 0.1, 0.5, 0.9};

/// The solvers pass an answer at this share of the tolerance, which leaves the rest for the check's own rounding.
inline constexpr double kCheckMargin = 0.5;

}  // namespace denselp::rules
