// One model, linear or integer, from the caller's arrays to its result. The API and the batches both come here.
#pragma once

#include "denselp/sparse.hpp"

namespace denselp {

Result solve_model(const ModelView& model, const Options& options);
Result solve_model(const SparseModelView& sparse, const Options& options);

}  // namespace denselp
