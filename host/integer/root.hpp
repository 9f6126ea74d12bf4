#pragma once

#include "integer/tree.hpp"

namespace denselp::integer {

/// Presolves, cuts and searches, until `effort` has the answer or a reason to stop. Returns false if the relaxation is
/// unbounded instead. `solved` becomes the size of the last tableau.
bool search_program(Program program, Effort& effort, SolvedSize& solved);

/// A search inside the one of `effort`, which gets any better solution. Returns the bound that it proves for `program`.
double search_briefly(Program program, Pseudocosts pseudocosts, std::int64_t most_pivots, Effort& effort);

}  // namespace denselp::integer
