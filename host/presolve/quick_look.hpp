#pragma once

#include "model/problem.hpp"

namespace denselp::presolve {

/// Whether presolve is worth its passes over the matrix. It is not for a tiny model, nor for a truly dense one in which
/// a sample shows no parallel vectors.
bool may_pay(const Problem& problem);

}  // namespace denselp::presolve
