#include <fmt/core.h>

#include "cli/plot.hpp"

namespace denselp::cli {

std::string plot_title(const Result& result) {
  return fmt::format("{}{} after {} iteration{}", to_string(result.status),
                     result.status == Status::kOptimal ? fmt::format(" at {:.8g}", result.objective + 0.0) : "",
                     result.iterations, result.iterations == 1 ? "" : "s");
}

std::string progress_plot(const Result& result, const std::vector<Progress>& steps) {
  constexpr std::size_t kMostDots = 60;
  Svg svg(760, 640, plot_title(result));
  Scale pivots = Scale::around("iteration", {0, std::max(1.0, static_cast<double>(result.iterations))}, 0.02);
  pivots.whole = true;
  double top = 70;
  for (const auto quantity : {&Progress::objective, &Progress::infeasibility}) {
    const bool is_objective = quantity == &Progress::objective;
    std::vector<Point> points;
    std::vector<double> values(is_objective ? 0 : 1);
    for (const Progress& step : steps) {
      if (step.dual && step.phase == 1) continue;  // Its points belong to the auxiliary problem.
      points.push_back({static_cast<double>(step.iterations), step.*quantity});
      values.push_back(step.*quantity);
    }
    const Scale scale =
        Scale::around(is_objective ? "objective" : "infeasibility (sum of the scaled violations)", values, 0.06);
    Panel panel(svg, {100, top}, {630, 220}, pivots, scale);
    const auto phase_two =
        std::find_if(steps.begin(), steps.end(), [](const Progress& step) { return step.phase == 2; });
    const auto end = static_cast<double>(phase_two == steps.end() ? result.iterations : phase_two->iterations);
    if (end > 0) {
      panel.path({{0, scale.low}, {end, scale.low}, {end, scale.high}, {0, scale.high}},
                 R"(fill="#888" fill-opacity="0.13")", true);
      if (is_objective) svg.key({560, 62}, steps[0].dual ? "dual Phase I" : "Phase I", stroke("#eaeaea", 12));
    }
    const char* const colour = kColours[is_objective ? 0 : 1];
    panel.path(points, stroke(colour, 1.8));
    for (std::size_t k = 0; k < points.size() && points.size() <= kMostDots; ++k) panel.dot(points[k], 3, colour);
    top += 295;
  }
  return svg.finish();
}

}  // namespace denselp::cli
