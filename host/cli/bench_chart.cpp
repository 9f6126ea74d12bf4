#include <fmt/core.h>

#include <algorithm>

#include "cli/bench_report.hpp"
#include "cli/svg.hpp"

namespace denselp::cli {
namespace {

using bench::Outcome;

constexpr std::array kEngines = {"cpu", "textbook", "cuda", "cuda, no transfers"};

Scale logarithmic(std::string label, const std::vector<double>& values) {
  const auto [low, high] = std::minmax_element(values.begin(), values.end());
  return {std::move(label), *low / 1.6, *high * 1.6, true};
}

void draw_series(Svg& svg, Point corner, const std::string& title, const Measurements& series) {
  const bool batched = series.front().count > 0;
  std::array<std::vector<Point>, kEngines.size()> curves;
  std::vector<Point> lower_bounds;
  std::vector<double> sizes;
  std::vector<double> times;
  for (const bench::Measurement& measurement : series) {
    sizes.push_back(std::max(1.0, 1.0 * measurement.rows * measurement.columns));
    for (std::size_t k = 0; k < kEngines.size(); ++k) {
      const bench::Timing* const timing = measurement.find(kEngines[std::min<std::size_t>(k, 2)]);
      if (timing == nullptr) continue;
      times.push_back((k < 3 ? timing->times : *timing->without_transfers).median * (batched ? 1e6 : 1e3));
      curves[k].push_back({sizes.back(), times.back()});
      if (timing->outcome == Outcome::kStopped) lower_bounds.push_back(curves[k].back());
    }
  }
  Panel panel(svg, corner, {235, 185}, logarithmic("matrix entries", sizes),
              logarithmic(title + (batched ? " (microseconds each)" : " (milliseconds)"), times));
  for (std::size_t k = 0; k < kEngines.size(); ++k) {
    panel.path(curves[k], stroke(kColours[k], 2));
    for (const Point point : curves[k]) panel.dot(point, 4, kColours[k]);
  }
  for (const Point point : lower_bounds) panel.dot(point, 2.5, "white");
}

}  // namespace

std::string bench_chart(const bench::Hardware& hardware, const Measurements& measurements) {
  constexpr int kAcross = 3;
  const auto all = by_series(measurements);
  const auto count = static_cast<int>(all.size());
  Svg svg(970, 100 + 265 * ((count + kAcross - 1) / kAcross), "Time against size");
  svg.text({20, 48}, fmt::format("{}, {}, {} thread{}{}{}", hardware.processor, hardware.simd, hardware.threads,
                                 hardware.threads == 1 ? "" : "s", hardware.gpu.empty() ? "" : "; ", hardware.gpu));
  const int engines = hardware.gpu.empty() ? 2 : 4;
  for (int k = 0; k < engines; ++k) svg.key({20.0 + 110 * k, 72}, kEngines[k], stroke(kColours[k], 2));
  svg.text({950, 72}, "A hollow point is a lower bound.", R"(text-anchor="end")");
  for (int k = 0; k < count; ++k) {
    const int line = k / kAcross;
    draw_series(svg, {75.0 + 315 * (k % kAcross), 112.0 + 265 * line}, all[k].first, all[k].second);
  }
  return svg.finish();
}

}  // namespace denselp::cli
