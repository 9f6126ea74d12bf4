#pragma once

#include "integer/branching.hpp"

namespace denselp::integer {

/// Which fractional column a dive rounds next.
enum class DiveRule {
  kLargestFraction,  ///< Up, which decides the most in packing and partitioning rows.
  kFewestLocks,
  kPseudocosts,
  kGuided,  ///< Toward the best solution so far.
};
inline constexpr int kDiveRules = 4;

/// From a solved node, rounds one column after another in search of a solution. It leaves the node as it found it.
void dive(Node& node, DiveRule rule, const Pseudocosts& pseudocosts);

}  // namespace denselp::integer
