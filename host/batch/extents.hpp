#pragma once

#include "denselp/solver.hpp"

namespace denselp {

/// Solver::extents(), for a model whose matrix may be `sparse`, and valid `columns`. The search for a feasible point
/// begins at `start`, if there is one.
Extents find_extents(const Model& model, const std::optional<SparseMatrix>& sparse, const std::optional<Basis>& start,
                     std::span<const int> columns, const Options& options);

}  // namespace denselp
