#pragma once

#include <string>

#include "io/solve_report.hpp"

namespace denselp::io {

/// The object that docs/command-line.md describes, on one line.
std::string to_json(const SolveReport& report);

/// Reads back what check() needs of such an object.
Result read_solution(const std::string& path, const Model& model);

}  // namespace denselp::io
