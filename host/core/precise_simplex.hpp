#pragma once

#include <functional>

#include "core/scaled_problem.hpp"

namespace denselp {

/// Whether the problem is small enough for solve_precisely() to take no more than seconds.
bool suits_precise_solve(const ModelView& model);

/// The last resort, when no attempt in double precision passes the check: a plain primal simplex in quadruple
/// precision, from the basis in `result`. It adds its iterations to those there, and calls `keep_going` with the total
/// before each. Returns whether it left a checked answer in `result`.
bool solve_precisely(const ScaledProblem& problem, double tolerance,
                     const std::function<bool(std::int64_t)>& keep_going, Result& result);

}  // namespace denselp
