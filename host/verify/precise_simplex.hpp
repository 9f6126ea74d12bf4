#pragma once

#include "model/limits.hpp"
#include "model/problem.hpp"

namespace denselp {

/// Whether the problem is small enough for solve_precisely() to take no more than seconds.
bool suits_precise_solve(const Problem& problem);

/// A plain primal simplex in quadruple precision, from the basis in `result`. It shares no rules with the engines,
/// since their absolute tolerances are what it must do without. It changes `result` only if it returns an answer,
/// which has then passed the check.
Status solve_precisely(const Problem& problem, Limits& limits, Result& result);

}  // namespace denselp
