#pragma once

#include "cli/svg.hpp"
#include "denselp/options.hpp"

namespace denselp::cli {

/// The feasible region of a two-variable model, its objective's level lines, and the points that the solve visited.
std::string region_plot(const Model& model, const Result& result, std::vector<Point> path);

/// The objective and the infeasibility by pivot.
std::string progress_plot(const Result& result, const std::vector<Progress>& steps);

/// The title of either.
std::string plot_title(const Result& result);

}  // namespace denselp::cli
