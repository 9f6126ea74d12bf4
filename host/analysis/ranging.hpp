#pragma once

#include "denselp/ranging.hpp"
#include "simplex/session.hpp"

namespace denselp {

/// Needs a session whose last solve was optimal.
Ranging find_ranging(Session& session, const Options& options);

}  // namespace denselp
