#pragma once

#include <optional>

#include "denselp/ranging.hpp"
#include "denselp/solve.hpp"

namespace denselp::io {

/// All that a report on one solve can show.
struct SolveReport {
  const Model& model;  ///< For its names, costs and bounds.
  Result result;
  std::optional<Ranging> ranging = {};
  std::vector<ConflictMember> conflict = {};
  bool irreducible = false;  ///< Whether the conflict is known to be.
};

}  // namespace denselp::io
