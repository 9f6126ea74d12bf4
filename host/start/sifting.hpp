// Sifting: a model is solved on a small, changing working set of its rows and columns, and the rest are priced from
// the original matrix.
#pragma once

#include <functional>

#include "pipeline/limits.hpp"
#include "start/working_set.hpp"

namespace denselp {

/// Solves a smaller model to a checked answer, from a basis if one is given.
using SmallSolver = std::function<Result(const Problem&, const std::optional<Basis>&)>;

/// Solves on `set` until nothing outside it matters. The result is for the whole model, and is still to be checked.
/// If the status is kNumericalTrouble then sifting has given up, and its basis is a start for the whole tableau.
Result sift(WorkingSet set, const SmallSolver& solve_small);

/// Sifts from a random sample of the long side. Nothing if the model's shape or the options do not call for it.
std::optional<Result> sift(const Problem& problem, const Limits& limits, const SmallSolver& solve_small);

}  // namespace denselp
