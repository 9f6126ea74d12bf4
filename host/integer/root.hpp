#pragma once

#include "integer/tree.hpp"

namespace denselp::integer {

/// Presolves, cuts and searches, until `effort` has the answer or a reason to stop. Returns false if the relaxation is
/// unbounded instead. `solved` becomes the size of the last tableau.
bool search_program(Program program, Effort& effort, SolvedSize& solved);

}  // namespace denselp::integer
