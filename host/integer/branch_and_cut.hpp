#pragma once

#include "model/problem.hpp"
#include "pipeline/limits.hpp"

namespace denselp {

/// Takes a validated problem with integer columns to a checked solution and a bound, or to the reason why there is
/// none.
Result branch_and_cut(const Problem& problem, Limits& limits);

}  // namespace denselp
