#pragma once

#include "model/problem.hpp"

namespace denselp {

/// Whether an optimum, or the point of an unbounded result, may be far from a true one although it passes the check.
/// docs/answers.md derives the signs. `products` are those of its values and duals, and `objective` is c'x.
bool is_suspect(const Problem& problem, const Result& result, const MatrixProducts& products, double objective,
                double tolerance);

}  // namespace denselp
