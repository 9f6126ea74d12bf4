#pragma once

#include "matrix.hpp"
#include "model/limits.hpp"

namespace denselp {

/// Sets the matrix's scale factors, and returns the one for the costs. All are powers of two, so nothing is rounded.
double choose_scaling(const ModelView& model, ScaledMatrix& matrix, const Limits& limits);

}  // namespace denselp
