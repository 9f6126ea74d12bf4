// Branching on single columns need not end where integers have no bounds: x = y and x + y - 2z = 1 leave a line of
// fractional points, and each branch only moves along it. The cure is to branch on whole combinations of the columns
// across which the relaxation is thin, here x - z, which can only be 1/2.
//
// So the wide integer columns are written as x = U k, with whole k and a unimodular U. Its columns are a reduced basis
// under a norm that makes a step long if the rows leave it little room (Aardal, Hurkens and Lenstra, 2000;
// Krishnamoorthy and Pataki, 2009). The first k then move along the relaxation, and the last ones across it.
#pragma once

#include "integer/tree.hpp"

namespace denselp::integer {

/// Searches the program in those terms for a share of the work so far, and sets when to try again. Returns whether that
/// has finished the whole search.
bool search_lattice(const Program& program, Effort& effort);

}  // namespace denselp::integer
