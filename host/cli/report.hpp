#pragma once

#include <string>

#include "denselp/model.hpp"
#include "denselp/result.hpp"

namespace denselp::cli {

/// The result of a solve, for people.
std::string text_report(const Model& model, const Result& result);

}  // namespace denselp::cli
