#pragma once

#include <optional>
#include <string>

#include "denselp/model.hpp"
#include "denselp/ranging.hpp"
#include "denselp/result.hpp"

namespace denselp::io {

/// The object that docs/command-line.md describes, on one line.
std::string to_json(const Model& model, const Result& result, const std::optional<Ranging>& ranging);

/// Reads back what check() needs of such an object.
Result read_solution(const std::string& path, const Model& model);

}  // namespace denselp::io
