#pragma once

#include "simplex/session.hpp"

namespace denselp {

/// Runs the start that suits the problem. It leaves an answer that is still to be checked, a limit that was reached, or
/// kNumericalTrouble with a basis to go on from. Nothing means that the simplex should go on in `session`, or from the
/// slack basis if that is empty. A result that comes with a session is that session's, and is final.
std::optional<Result> run_start(const Problem& problem, Limits& limits, std::unique_ptr<Session>& session);

}  // namespace denselp
