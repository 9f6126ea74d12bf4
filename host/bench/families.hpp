#pragma once

#include <cstdint>
#include <string_view>

#include "denselp/model.hpp"

namespace denselp::bench {

/// A seeded problem of the family gauss, game, equality, minimax or quantile. docs/performance.md defines them.
Model make_problem(std::string_view family, int rows, int columns, std::uint64_t seed);

}  // namespace denselp::bench
