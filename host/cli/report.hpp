#pragma once

#include <string>

#include "io/solve_report.hpp"

namespace denselp::cli {

/// The first lines of the next.
std::string text_summary(const io::SolveReport& report);
/// The result of a solve, for people.
std::string text_report(const io::SolveReport& report);

}  // namespace denselp::cli
