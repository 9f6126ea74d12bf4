// One model, linear or integer, from the caller's arrays to its result. The API and the batches both come here.
#pragma once

#include "caller_matrix.hpp"
#include "denselp/sparse.hpp"

namespace denselp {

Result solve_model(const ModelView& model, const Options& options);
/// For a matrix in any layout, in place of the one in `vectors`.
Result solve_model(const ModelView& vectors, const CallerMatrix& entries, const Options& options);
Result solve_model(const SparseModelView& sparse, const Options& options);

}  // namespace denselp
