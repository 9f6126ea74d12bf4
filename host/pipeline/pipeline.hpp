#pragma once

#include "simplex/session.hpp"

namespace denselp {

/// Takes a validated problem to a checked answer, or to the reason why there is none.
///
/// It goes on in `session` if there is one, and otherwise from the `given` basis if there is one. Afterwards `session`
/// has the tableau of the result's basis, or is empty if the answer needed no whole tableau.
Result run_pipeline(const Problem& problem, const std::optional<Basis>& given, Context& context,
                    std::unique_ptr<Session>& session);

/// The same, for a solve that stands by itself.
Result solve_linear(const Problem& problem, const Options& options, const std::optional<Basis>& start = {});

/// The pipeline's last stage. Its solves go on in `session`, which may be null, while that has the basis that they
/// start from. Returns whether it has the result's basis afterwards.
bool confirm_in(Session* session, const Problem& problem, Context& context, Result& result);

}  // namespace denselp
