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

/// Whether a wide model has many boxed columns, which suit the dual simplex better than sifting: it flips thousands in
/// one iteration. That does not hold if the rows let few of them flip, as in an assignment problem.
bool flips_in_bulk(const Problem& problem);

/// Sifts from a random sample of the long side.
Result sift_sample(const Problem& problem, const Options& options, const SmallSolver& solve_small);

}  // namespace denselp
