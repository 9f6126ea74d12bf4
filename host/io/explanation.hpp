#pragma once

#include <span>
#include <string>

#include "denselp/result.hpp"

namespace denselp::io {

/// A line for each decision of a route with its reason, and then one for each stage with its time.
std::string explanation(std::span<const RouteStep> route, std::span<const StageTime> stages = {});

}  // namespace denselp::io
