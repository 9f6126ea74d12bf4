#pragma once

#include "integer/tree.hpp"

namespace denselp::integer {

/// Fixes the integer columns on which a solved node agrees with the best solution, and searches the rest for a while
/// (RINS). Without a solution, it searches the roundings of the node's point (RENS).
void search_neighbourhood(const Node& node, Effort& effort);

}  // namespace denselp::integer
