#pragma once

#include "denselp/solver.hpp"
#include "io/file_model.hpp"

namespace denselp {

inline Solver solver_of(io::FileModel file) {
  return file.sparse ? Solver::from_sparse({std::move(file.model), std::move(*file.sparse)})
                     : Solver(std::move(file.model));
}

}  // namespace denselp
