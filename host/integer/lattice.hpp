#pragma once

#include <optional>
#include <vector>

#include "model/limits.hpp"

namespace denselp::integer {

using LatticeVector = std::vector<long double>;

struct ReducedBasis {
  /// Vector k of the new basis is the sum over j of multiples[k][j] times vector j of the old. These are whole numbers,
  /// and their matrix has a whole inverse.
  std::vector<std::vector<double>> multiples;
  /// The part of each new vector that is orthogonal to those before it.
  std::vector<LatticeVector> orthogonal;
};

/// The basis reduction of Lenstra, Lenstra and Lovasz, on the parts of `basis` that are orthogonal to `subspace`. The
/// arithmetic is in floating point: its rounding can make the basis a little longer, but never changes the lattice.
/// Returns nothing if a limit stops it, or if the multiples grow too large to be entries of a linear program.
std::optional<ReducedBasis> reduce_basis(std::vector<LatticeVector> basis, std::vector<LatticeVector> subspace,
                                         const Limits& limits);

}  // namespace denselp::integer
