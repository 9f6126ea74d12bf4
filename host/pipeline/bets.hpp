// A start other than the slack basis is a bet. It has a ceiling on its work, and is dropped for the plain route when it
// reaches that, or when its iterate shows that it has failed.
#pragma once

#include "pipeline/backend.hpp"

namespace denselp {

struct Started {
  enum Outcome {
    kSolved,     ///< `result` is final, and the session has its tableau.
    kUnchecked,  ///< `result` is still to be checked. If it fails, its basis is where the simplex goes on.
    kPlain,      ///< The simplex goes on in the session, or starts from the slack basis if there is none.
  };
  Outcome outcome = kPlain;
  Result result = {};
};

/// Runs the plan's start.
Started run_start(const Placed& placed, const Plan& plan, std::unique_ptr<Session>& session);

}  // namespace denselp
