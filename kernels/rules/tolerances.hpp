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

/// The range of the check's tolerance. Below it doubles cannot deliver, and above it an answer says little.
inline constexpr double kTightestTolerance = 1e-12;
inline constexpr double kLoosestTolerance = 1e-2;

/// The engines' primal and dual tolerance as a share of the check's.
inline constexpr double kEngineShare = 1e-2;

/// A pivot under this share of its vector's largest entry costs that many digits. Other candidates are tried first.
inline constexpr double kSmallPivotShare = 1e-7;

/// Harris's first pass lets a variable overshoot by this share of the tolerance, so that it stays inside the rest.
inline constexpr double kHarrisShare = 0.5;

/// A variable that has used up its tolerance keeps this share of it, so that a tiny pivot there is not forced on us.
inline constexpr double kHarrisSliver = 0.01;

/// Harris's second pass recomputes the ratio that set the limit, and this factor keeps rounding from excluding it.
inline constexpr double kRatioRounding = 1 + 0x1p-50;

/// A rebuild takes a column for dependent when it has no larger pivot left.
inline constexpr double kSingularPivot = 1e-12;

/// A sparse LU takes no pivot under this share of its column's largest entry, which bounds the entries of L by 10.
inline constexpr double kLuPivotShare = 0.1;

/// A factored tableau computes each pivot twice, in its row and in its column. If the two differ by more than the first
/// share, the basis is factored afresh; and if by more than the second, the values are computed afresh as well.
inline constexpr double kPivotMismatch = 1e-9;
inline constexpr double kGrossPivotMismatch = 1e-5;

/// The bound-flipping test gives up step length sooner than pivot on less than this share of an entry that it passed.
inline constexpr double kLongStepPivotShare = 0.02;

/// Bland's rule skips a tied pivot under this share of the largest one.
inline constexpr double kBlandPivotShare = 1e-3;

/// A variable rests on a bound further away than this only if the ratio test takes it there: starting from 1e15
/// would wipe out the other values' digits.
inline constexpr double kDistantBound = 1e9;

/// After this many rounds a working set has grown tenfold, and the whole tableau takes over.
inline constexpr int kMostSiftingRounds = 40;

/// Degenerate iterations in a row that count as a stall.
inline constexpr int kStallLength = 30;

/// The relative size of the first perturbation. It must dwarf the Harris tolerance to break ties.
inline constexpr double kPerturbation = 1e-6;

/// Each round of the simplex ends by undoing its perturbation, which can leave work for another. The next one is this
/// much smaller, so that few rounds are needed.
inline constexpr double kPerturbationDecay = 0.3;

/// A bound's perturbation grows with this share of the value, so that it survives the value's rounding.
inline constexpr double kPerturbationGrowth = 1e-3;

/// Devex starts over once a reference weight has grown to this, since it then says little about its edge.
inline constexpr double kStaleWeight = 1e8;

/// The sketch's sums are floats. A weight is capped here, so that an overflow cannot hide a candidate from pricing.
inline constexpr float kLargestSketchWeight = 1e30F;

/// Relative residuals above these call for a rebuild, and for a second round of refinement.
inline constexpr double kRebuildDrift = 1e-9;
inline constexpr double kRefinedDrift = 1e-11;

/// Rows and columns whose largest entries lie within this factor of 1 are left unscaled: scaling them gains no
/// accuracy, and distorts the edge lengths that pricing relies on.
inline constexpr double kWellScaled = 16;

/// A batch engine leaves a problem to the fallback if it needs a scale factor beyond this, or its inverse: that
/// points to a stray entry and not to a unit, and one pass of scaling is too rough for it.
inline constexpr double kWidestBatchScale = 0x1p40;

/// A batch engine rescales values and costs down to this size. A smaller one could overflow when it is scaled back.
inline constexpr double kSmallestUnit = 1e-100;

// Pivots in single precision only guess a basis: a poor choice here costs a second solve, and never an answer.

/// The primal and dual tolerance, and the smallest entry that blocks a step: about a hundred roundings.
inline constexpr double kSingleTolerance = 1e-5;
/// A smaller entry of a pivot's row or column is dropped, so that products of noise do not become subnormal.
inline constexpr double kSingleDrop = 1e-7;
/// A pivot under this share of its column's length would leave too few digits for refinement to converge.
inline constexpr double kSinglePivotShare = 2e-4;
/// Refinement ends when its next correction is expected to be under this share of the largest value. That is
/// about what pivots in double precision leave.
inline constexpr double kSingleRefined = 1e-13;
/// Each round of it gains four to seven digits. A tableau that needs more rounds is ill-conditioned.
inline constexpr int kMostRefinements = 6;

/// A ray's entries that should be zero hold rounding noise, which can spoil the proof. Those under this share of the
/// largest are dropped, unless the ray passes only with them.
inline constexpr double kRayNoise = 1e-14;

/// A batch engine tries a ray once, without the entries under this. Its largest entry is 1 or more.
inline constexpr double kBatchRayNoise = 1e-13;

/// In the check, a sum's tolerance grows with this share of its terms' magnitudes, since a vector of doubles cannot
/// satisfy a row any better than its largest term is rounded.
inline constexpr double kCancellationShare = 1e-5;

/// A ray may leave this share of the tolerance, relative to the terms' magnitudes, in a sum that should vanish.
inline constexpr double kRayShare = 1e-2;

/// The most that rounding is taken to put into a plain sum, as a share of its terms.
inline constexpr double kRounding = 1e-13;

/// A compensated sum of up to 10^8 terms errs by under this share of what a plain one may, beyond its last digit.
inline constexpr double kCompensatedRounding = 1e-6;

/// The true optimum is taken to lie within this many times the extent of the point, when judging what the noise in its
/// multipliers could hide.
inline constexpr double kReach = 1e2;

/// A ray is a suspect unless it gains this many times what its residues would cost at the model's usual prices.
inline constexpr double kRayGain = 1e7;

/// What rounding typically puts into a plain sum of a small problem, as a share of its terms.
inline constexpr double kTypicalRounding = 1e-15;

/// What the doubts about an optimum put down to rounding.
struct Noise {
  /// A multiplier under this share of the largest prices. A larger one of the wrong sign is a reduced cost that the
  /// simplex left over.
  double of_prices;
  double of_sums;  ///< This share of the terms that make up the objective.
};
/// A batch engine does not refine its multipliers, so it has more noise in them.
inline constexpr double kPriceNoise = 1e-13;
inline constexpr double kBatchPriceNoise = 1e-11;

/// A value or a dual is rounding dust if setting it to zero spoils no sum by more than this share of its terms. That is
/// what a refined solution of a well-conditioned basis is good to.
inline constexpr double kDustShare = 1e-14;

/// Multiples of the inverse of this that are no larger than it are short numbers. Rows of such numbers are dependent or
/// clearly not, so a ray cannot rest on their last digits.
inline constexpr double kShortEntry = 1024;

// The rule for rounded data, which rules/rounding.hpp states.

/// A row of rounded numbers may miss its bounds by this share of the tolerance. The rest is left for the engine's
/// error.
inline constexpr double kAllowanceShare = 0.95;
/// The tolerance is absolute for a row unless its activity, at a point of the size in hand, could not reach 1 / this.
inline constexpr double kTinyRow = 8;
/// Data in single precision may be off by this share of its size: four roundings, since most of it was computed.
inline constexpr double kSingleRounding = 0x1p-22;
/// A miss of more than this many tolerances of the row's own terms is no rounding. It would erase a small coefficient,
/// such as that of a trace element in a recipe.
inline constexpr double kWidestRounding = 1e3;
/// An optimum is ill-conditioned if its duals magnify both the costs and the tolerance by more than this. Below it,
/// rounding that is held as a constraint moves the objective by less than this many tolerances.
inline constexpr double kWellConditioned = 1e2;
/// Two readings of an ill-conditioned model agree if their objectives differ by under this many tolerances. That is ten
/// times what a miss of kWidestRounding can gain on a small coefficient.
inline constexpr double kReadingsAgree = 1e4;
/// The first try of a batch engine takes a smaller tableau entry, or a smaller share of a value that Phase I leaves,
/// for the rounding of the data: that is what a row which depends on the others is left with.
inline constexpr double kDataNoise = 1e-5;

/// Presolve takes a sum under this share of its terms for zero, and so vectors that agree this well for parallel.
inline constexpr double kPresolveNoise = 2e-13;

/// It takes two costs or bounds for equal if they agree to this share: rescaling a vector rounds them differently.
inline constexpr double kPresolveTie = 1e-12;

/// Postsolve puts a nonbasic value on its bound from this close, which undoes the rounding of the way back.
inline constexpr double kPresolveSnap = 1e-9;

/// Presolve leaves out a bound beyond this, since sums with it keep no other digit. The check still has it.
inline constexpr double kPresolveInfinity = 1e15;

/// A doubleton is not substituted through an entry under this share of the largest in its vector.
inline constexpr double kPresolvePivotShare = 1e-7;

/// Ranging takes a smaller tableau entry for rounding noise.
inline constexpr double kRangingNoise = 1e-11;

/// In quadruple precision, a sum under this share of its terms is rounding noise.
inline constexpr double kPreciseNoise = 1e-24;

/// The solvers pass an answer at this share of the tolerance, which leaves the rest for the check's own rounding.
inline constexpr double kCheckMargin = 0.5;

}  // namespace denselp::rules
