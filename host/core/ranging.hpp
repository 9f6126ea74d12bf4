#pragma once

#include "core/session.hpp"
#include "denselp/ranging.hpp"

namespace denselp {

/// Needs a session whose last solve was optimal.
Ranging find_ranging(Session& session, const Options& options);

}  // namespace denselp
