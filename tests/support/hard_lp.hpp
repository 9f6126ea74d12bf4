#pragma once

#include <cstdint>

#include "denselp/model.hpp"

namespace denselp::test {

/// A seeded, minimised LP with one to three of these troubles: degeneracy, dependent rows, nearly parallel rows,
/// scales from 1e-8 to 1e8, big-M terms, huge finite bounds, and a row that barely admits or excludes the rest.
Model hard_lp(std::uint64_t seed, int rows, int columns);

/// A seeded, minimised LP whose answers can pass the check and yet be wrong. By turns it is a polynomial or a
/// Hilbert-like minimax fit on a shifted grid, a polyhedron that was rotated there and back, or a plain LP in units
/// from 1e-12 to 1e12.
Model deceptive_lp(std::uint64_t seed, int rows, int columns);

}  // namespace denselp::test
