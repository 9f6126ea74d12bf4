#pragma once

#include <memory>

#include "../engine.hpp"
#include "cpu/matrix.hpp"

namespace denselp::cpu {

/// The CPU engine, with the matrix's instruction set and threads. It works in `tableau` itself, and reads `original`
/// for rebuilds and refinement. `delay` is the number of pivots in a rank-k product; 0 chooses it by shape.
std::unique_ptr<Engine> make_engine(Tableau& tableau, const Matrix& original, int delay = 0);

}  // namespace denselp::cpu
