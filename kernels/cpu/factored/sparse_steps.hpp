#pragma once

#include "cpu/matrix.hpp"

namespace denselp::cpu {

/// The passes of the first-order start over a sparse matrix, in single precision, with its dense blocks kept whole.
std::unique_ptr<FirstOrderEngine> make_sparse_steps(const Matrix& matrix, const rules::FirstOrderView& view);

}  // namespace denselp::cpu
