// The last stage of a solve: answers that are true, and not only within the tolerance.
#pragma once

#include "model/problem.hpp"
#include "pipeline/limits.hpp"

namespace denselp {

/// Confirms or corrects a suspect answer, finds one after numerical trouble, and gives the proof that Options::exact
/// asks for. What stays in doubt gets a warning.
void confirm(const Problem& problem, Limits& limits, Result& result);

/// The answer of the exact simplex from the basis of `result`, rounded, if that is affordable and then passes the
/// check. If a limit stops it, only the status says so.
std::optional<Result> confirmed_exactly(const Problem& problem, const Result& result, Limits& limits);

}  // namespace denselp
