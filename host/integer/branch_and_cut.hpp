#pragma once

#include "model/context.hpp"
#include "model/problem.hpp"

namespace denselp {

/// Takes a validated problem with integer columns to a checked solution and a bound, or to the reason why there is
/// none.
///
/// A plain search gets `first_pivots` before any cuts. An easy program is over before they could pay, and in a hard one
/// that finds a solution to judge them by.
Result branch_and_cut(const Problem& problem, Context& context, std::int64_t first_pivots = 8000);

}  // namespace denselp
