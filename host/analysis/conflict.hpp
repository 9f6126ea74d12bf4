#pragma once

#include "model/problem.hpp"

namespace denselp {

/// The bounds that a Farkas ray uses, as find_conflict() describes them.
std::vector<ConflictMember> conflict_of(const Problem& problem, std::span<const double> ray);

}  // namespace denselp
