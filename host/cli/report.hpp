#pragma once

#include <optional>
#include <string>

#include "denselp/model.hpp"
#include "denselp/ranging.hpp"
#include "denselp/result.hpp"

namespace denselp::cli {

/// The result of a solve, for people.
std::string text_report(const Model& model, const Result& result, const std::optional<Ranging>& ranging);

}  // namespace denselp::cli
