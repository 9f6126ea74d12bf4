#pragma once

#include "cpu/matrix.hpp"
#include "denselp/solve.hpp"

namespace denselp {

/// Derives the objective, activities and reduced costs from `values` and `duals`, in the original data, and checks
/// what `status` claims.
Verdict complete_and_check(const ModelView& model, const cpu::Matrix& matrix, Result& result, double tolerance);

}  // namespace denselp
