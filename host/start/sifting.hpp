// Sifting: a model is solved on a small, changing working set of its rows and columns, and the rest are priced from
// the original matrix.
#pragma once

#include <functional>

#include "model/limits.hpp"
#include "start/first_order/guess.hpp"
#include "start/working_set.hpp"

namespace denselp {

/// Solves a smaller model to a checked answer, from a basis if one is given.
using SmallSolver = std::function<Result(const Problem&, const std::optional<Basis>&)>;

/// Solves on `set` until nothing outside it matters. The result is for the whole model, and is still to be checked.
/// If the status is kNumericalTrouble then sifting has given up, and its basis is a start for the whole tableau.
Result sift(WorkingSet set, const SmallSolver& solve_small);

/// Sifts from a guessed basis, on the variables near the cut of its ranking: that is where the wrong guesses lie.
Result sift_around(const Problem& problem, first_order::Guess guess, const Options& options,
                   const SmallSolver& solve_small);

/// Whether a model has the shape for sifting.
bool is_long_and_thin(int rows, int columns);
/// Whether the model is so long on one side that sift_sample() is the quickest way, and the options allow it.
bool suits_sifting(const Problem& problem, const Options& options);

/// Sifts from a random sample of the long side.
Result sift_sample(const Problem& problem, const Options& options, const SmallSolver& solve_small);

}  // namespace denselp
