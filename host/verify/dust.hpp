#pragma once

#include "model/problem.hpp"

namespace denselp {

/// Where a degenerate vertex has a value or a dual of zero, pivots leave rounding dust such as 3e-17, and a caller who
/// tests `x > 0` is misled. This sets such numbers to zero, unless a row or a column shows that one is really needed.
/// `products` are those of the result's values and duals, before and after.
void remove_dust(const Problem& problem, Result& result, MatrixProducts& products);

}  // namespace denselp
