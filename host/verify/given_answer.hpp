#pragma once

#include "model/problem.hpp"

namespace denselp {

/// Checks a result from outside, whose sizes and objective are not trusted either. A suspect is compared with the
/// exact answer, where that is affordable.
Verdict check_given(const Problem& problem, const Result& result, double tolerance);

}  // namespace denselp
