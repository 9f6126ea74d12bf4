// The rule for rounded data (rules/rounding.hpp), as a search needs it before it has a point.
#pragma once

#include "model/limits.hpp"
#include "model/problem.hpp"

namespace denselp::integer {

/// The model's vectors, with each row widened by its allowance. It is empty if no row has one.
std::optional<Model> widened_for_search(const Problem& problem, const Limits& limits);

/// Whether some equality is a combination of the others but for noise, which is then more than the engine's tolerance.
/// Presolve, cuts and the pivots at every node would all take that noise for a constraint.
bool has_dependent_equalities(const Problem& problem, const Limits& limits);

}  // namespace denselp::integer
