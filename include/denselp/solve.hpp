#pragma once

#include "denselp/error.hpp"
#include "denselp/model.hpp"
#include "denselp/options.hpp"
#include "denselp/result.hpp"

namespace denselp {
/// @addtogroup solving
/// @{

/// Solves a model without copying it. Calls from several threads at once are safe.
/// Throws InputError for a malformed model, and ResourceError when the device or memory is lacking.
DENSELP_API Result solve(const ModelView& model, const Options& options = {});

/// What check() found.
struct Verdict {
  bool passed = false;  ///< Whether the answer holds within the tolerance.
  Residuals residuals;  ///< The errors of its point.
  std::string reason;   ///< Why it failed, if it did.
};

/// Verifies an answer or a certificate. It reads `status`, `objective`, `values`, `duals` and `ray`. It solves nothing,
/// unless the answer is a suspect: that is compared with the exact one, found from its `basis` where that is
/// affordable.
DENSELP_API Verdict check(const ModelView& model, const Result& result, double tolerance = Options{}.tolerance);

/// A bound that a Farkas ray uses: the lower one if the multiplier is positive, the upper one otherwise.
struct ConflictMember {
  int variable;       ///< Column j is variable j, and row i is variable columns() + i.
  double bound;       ///< The value of the bound.
  double multiplier;  ///< Its weight in the proof.
};

/// Returns the rows, and then the column bounds, that cannot all hold according to the `ray` of an infeasible result.
/// Crossed bounds come as a pair.
DENSELP_API std::vector<ConflictMember> find_conflict(const ModelView& model, std::span<const double> ray);

/// Shrinks that conflict until it is irreducible: without any one of its members, the rest can all hold. It solves once
/// for each member. If a limit of `options` or numerical trouble cuts it short, `irreducible` is set to false.
DENSELP_API std::vector<ConflictMember> find_irreducible_conflict(const ModelView& model, std::span<const double> ray,
                                                                  const Options& options = {},
                                                                  bool* irreducible = nullptr);

/// @}
}  // namespace denselp
