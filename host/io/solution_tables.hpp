// A solution for spreadsheets and for other solvers.
#pragma once

#include <string>

#include "io/solve_report.hpp"

namespace denselp::io {

/// A line for the objective, for each column and for each row.
std::string to_csv(const SolveReport& report);

/// Comments with the status and the objective, and then "name value" for each column if there is a feasible point.
std::string to_sol(const SolveReport& report);

}  // namespace denselp::io
