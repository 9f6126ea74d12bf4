#pragma once

#include <cstdint>

#include "denselp/model.hpp"

namespace denselp::test {

/// A seeded, minimised LP with one to three of these troubles: degeneracy, dependent rows, nearly parallel rows,
/// scales from 1e-8 to 1e8, big-M terms, huge finite bounds, and a row that barely admits or excludes the rest.
Model hard_lp(std::uint64_t seed, int rows, int columns);

}  // namespace denselp::test
