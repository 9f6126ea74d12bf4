#pragma once

#include "model/problem.hpp"

namespace denselp::presolve {

/// Whether presolve is worth its passes over the matrix. It is not for a tiny model, nor for a dense one in which a
/// sample shows neither parallel vectors nor vectors that are mostly zeros.
bool may_pay(const Problem& problem);
/// The same from the sample alone, before anything has read the whole matrix. A GPU takes less time over parallel
/// vectors than the host would take to merge them, so for it they do not count.
bool may_pay(const ModelView& model, const std::optional<CallerMatrix>& entries, Backend backend);

}  // namespace denselp::presolve
