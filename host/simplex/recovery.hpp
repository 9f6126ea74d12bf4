// What the simplex tries, in turn, after an answer has failed the check. Each step goes on from a rebuilt tableau with
// other tolerances inside the engine. The check itself never loosens.
#pragma once

#include "rules/tolerances.hpp"

namespace denselp {

struct RecoveryStep {
  // Factors on the standard tolerances.
  double primal = 1;
  double dual = 1;
  double pivot = 1;
  /// Whether the dual simplex goes on, if the basis is dual feasible. Taking turns escapes either method's rut.
  bool prefers_dual = false;

  /// `tolerance` is the check's.
  rules::Tolerances tolerances(double tolerance) const {
    const rules::Tolerances standard;
    const double base = tolerance * rules::kEngineShare;
    return {base * primal, base * dual, standard.pivot * pivot, standard.drop * pivot};
  }
};

/// For an answer that has passed the check, but leaves violations or reduced costs that are more than noise.
inline constexpr RecoveryStep kPolish = {.primal = 1e-3, .dual = 1e-5};

// Unscaling can magnify an error that was within the engine's tolerance. These steps leave less of it.
inline constexpr RecoveryStep kTighten = {.primal = 1e-2, .dual = 1e-2, .pivot = 1e-2, .prefers_dual = true};
inline constexpr RecoveryStep kTightenFurther = {.primal = 1e-4, .dual = 1e-4, .pivot = 1e-4};
inline constexpr RecoveryStep kFollowTinyReducedCosts = {.dual = 1e-6, .pivot = 1e-6, .prefers_dual = true};
inline constexpr RecoveryStep kRemoveTinyViolations = {.primal = 1e-7, .pivot = 1e-4};
inline constexpr RecoveryStep kTakeNothingForNoise = {
    .primal = 1e-9, .dual = 1e-9, .pivot = 1e-8, .prefers_dual = true};

// The engine can also take noise for a violation, and offer a ray that proves nothing. These steps let it pass.
inline constexpr RecoveryStep kAllowSmallViolations = {.primal = 30, .dual = 1e-2};
inline constexpr RecoveryStep kAllowViolations = {.primal = 1e3, .dual = 1e-4, .pivot = 1e-2, .prefers_dual = true};
inline constexpr RecoveryStep kAllowAllNoise = {.primal = 1e3, .dual = 1e3};

inline constexpr RecoveryStep kRecoverySteps[] = {
    kTighten,
    kTightenFurther,
    kFollowTinyReducedCosts,
    kRemoveTinyViolations,
    kTakeNothingForNoise,
    kAllowSmallViolations,
    kAllowViolations,
    kAllowAllNoise,
};

}  // namespace denselp
