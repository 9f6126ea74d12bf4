#pragma once

#include <string>

#include "denselp/options.hpp"

namespace denselp::cli {

/// One tableau as a textbook prints it, with slack and artificial variables. docs/re-solving.md explains it.
std::string trace_text(const Model& model, const TraceStep& step);

}  // namespace denselp::cli
