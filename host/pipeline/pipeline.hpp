#pragma once

#include "simplex/session.hpp"

namespace denselp {

/// Takes a validated problem to a checked answer, or to the reason why there is none.
///
/// It goes on in `session` if there is one, and otherwise from the `given` basis if there is one. Afterwards `session`
/// has the tableau of the result's basis, or is empty if the answer needed no whole tableau.
Result run_pipeline(const Problem& problem, const std::optional<Basis>& given, Limits& limits,
                    std::unique_ptr<Session>& session);

}  // namespace denselp
