#pragma once

#include "denselp/model.hpp"

namespace denselp::test {

/// A seeded, well-conditioned LP in decimal data, with an optimum. By turns it is dense with free columns, degenerate
/// in both values and duals, a fit whose loss may be exactly zero, or a power dispatch whose angles have no reference.
Model ordinary_lp(int seed);

/// The dense kind, at a given size.
Model ordinary_dense_lp(int seed, int rows, int columns);

}  // namespace denselp::test
