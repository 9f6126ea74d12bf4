#pragma once

#include "simplex/driver.hpp"

namespace denselp {

/// Reads the engine's point, and the ray that the status of `result` calls for. Returns whether they pass the check.
bool read_checked_answer(const ScaledProblem& problem, Engine& engine, Simplex& simplex, Result& result,
                         double tolerance);

}  // namespace denselp
