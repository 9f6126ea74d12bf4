#pragma once

#include "model/problem.hpp"

namespace denselp {

/// find_irreducible_conflict(), for a model in either storage.
std::vector<ConflictMember> irreducible_conflict_of(const Problem& problem, std::span<const double> ray,
                                                    const Options& options, bool& irreducible);

}  // namespace denselp
