#pragma once

#include "start/first_order/packed_problem.hpp"

namespace denselp::first_order {

struct Spectrum {
  Directions directions;         ///< The singular directions that stand well above the rest, in the model's own units.
  bool structured = false;       ///< Whether more than one singular value is far above a random matrix's largest.
  bool ill_conditioned = false;  ///< Whether more directions dominate than are worth taking out.
};

/// By power iteration.
Spectrum examine(PackedProblem& packed);

/// The flags of a small random submatrix, which cost far less than packing the whole matrix. They are false if the
/// matrix is not much larger than that.
Spectrum examine_sample(const Problem& problem);

/// A little more than the largest singular value. It goes on from the last power iteration, if there was one.
double norm_bound(PackedProblem& packed);

}  // namespace denselp::first_order
