#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cli/plot.hpp"
#include "model/validate.hpp"

namespace denselp::cli {
namespace {

using Polygon = std::vector<Point>;

/// The points p with normal * p <= bound.
struct HalfPlane {
  Point normal;
  double bound;

  double excess(Point p) const { return normal.x * p.x + normal.y * p.y - bound; }
  HalfPlane opposite() const { return {{-normal.x, -normal.y}, -bound}; }
};

/// Keeps a boundary that only touches, so that an equality leaves a segment.
Polygon clip(const Polygon& polygon, const HalfPlane& half) {
  const auto excess = [&](Point p) {
    const double terms = std::abs(half.normal.x * p.x) + std::abs(half.normal.y * p.y);
    return std::abs(half.excess(p)) <= 1e-9 * terms ? 0 : half.excess(p);
  };
  Polygon kept;
  for (std::size_t k = 0; k < polygon.size(); ++k) {
    const Point from = polygon[k];
    const Point to = polygon[(k + 1) % polygon.size()];
    if (excess(from) <= 0) kept.push_back(from);
    if (excess(from) * excess(to) >= 0) continue;
    const double share = excess(from) / (excess(from) - excess(to));
    kept.push_back({from.x + share * (to.x - from.x), from.y + share * (to.y - from.y)});
  }
  return kept;
}

Polygon frame_of(const Scale& x, const Scale& y) {
  return {{x.low, y.low}, {x.high, y.low}, {x.high, y.high}, {x.low, y.high}};
}

/// The half-plane's boundary within the frame.
Polygon boundary(const Polygon& frame, const HalfPlane& half) {
  if (half.normal.x == 0 && half.normal.y == 0) return {};
  return clip(clip(frame, half), half.opposite());
}

class RegionPlot {
 public:
  RegionPlot(const Model& model, const Result& result, std::vector<Point> path)
      : model_(model), result_(result), path_(std::move(path)), svg_(860, 620, plot_title(result)) {
    const ModelView view = model;
    const Variables variables{view};
    for (int k = 0; k < variables.count(); ++k) {
      const Point normal = k < 2 ? Point{1.0 - k, 1.0 * k} : Point{model.at(k - 2, 0), model.at(k - 2, 1)};
      if (variables.upper(k) < kInfinity) halves_.emplace_back(k, HalfPlane{normal, variables.upper(k)});
      if (variables.lower(k) > -kInfinity) halves_.emplace_back(k, HalfPlane{normal, variables.lower(k)}.opposite());
    }
    path_.erase(std::unique(path_.begin(), path_.end(), [](Point a, Point b) { return a.x == b.x && a.y == b.y; }),
                path_.end());
  }

  std::string draw() {
    const auto [x, y] = choose_scales();
    const Polygon frame = frame_of(x, y);
    Panel panel(svg_, {80, 70}, {540, 490}, x, y);
    const Polygon feasible = region(frame);
    panel.path(feasible, R"(fill="#56b4e9" fill-opacity="0.25" stroke="#56b4e9" stroke-opacity="0.5" stroke-width="5")",
               true);
    add_key(feasible.empty() ? "no feasible point" : "feasible region",
            stroke(feasible.empty() ? "none" : "#d5ecf9", 12));
    draw_levels(panel, frame);
    draw_constraints(panel, frame);
    draw_path(panel, x, y);
    return svg_.finish();
  }

 private:
  Polygon region(Polygon within) const {
    for (const auto& half : halves_) within = clip(within, half.second);
    return within;
  }

  /// The frame holds the path and the region's vertices, or without a region the foot of each constraint.
  std::pair<Scale, Scale> choose_scales() const {
    std::vector<Point> points = path_;
    double reach = 0;
    for (const Point point : points) reach = std::max({reach, std::abs(point.x), std::abs(point.y)});
    std::vector<Point> feet;
    for (const auto& [k, half] : halves_) {
      const double length = std::hypot(half.normal.x, half.normal.y);
      if (length == 0 || std::abs(half.bound / length) > 1e9) continue;
      feet.push_back({half.normal.x / length * half.bound / length, half.normal.y / length * half.bound / length});
      reach = std::max(reach, std::abs(half.bound / length));
    }
    const Scale wide = {"", -100 * reach - 1, 100 * reach + 1};
    const Polygon vertices = region(frame_of(wide, wide));
    for (const Point vertex : vertices.empty() ? feet : vertices) {
      if (std::max(std::abs(vertex.x), std::abs(vertex.y)) < 0.99 * wide.high) points.push_back(vertex);
    }
    const bool open = vertices.empty() || points.size() < path_.size() + vertices.size();
    std::vector<double> xs;
    std::vector<double> ys;
    for (const Point point : points) {
      xs.push_back(point.x);
      ys.push_back(point.y);
    }
    const double margin = open ? 0.6 : 0.15;
    return {Scale::around(model_.column_name(0), xs, margin), Scale::around(model_.column_name(1), ys, margin)};
  }

  void draw_levels(Panel& panel, const Polygon& frame) {
    const HalfPlane zero = {{model_.cost[0], model_.cost[1]}, -model_.offset};
    std::vector<double> corners;
    for (const Point corner : frame) corners.push_back(zero.excess(corner));
    for (const double level : Scale::around("", corners, 0).ticks()) {
      const Polygon line = boundary(frame, {zero.normal, zero.bound + level});
      if (line.empty()) continue;
      panel.path(ends(line), stroke("#999", 1, true));
      const Point top = panel.place(ends(line)[1]);
      svg_.text({std::min(top.x + 4, 590.0), top.y + 13}, fmt::format("{:g}", level + 0.0),
                R"(fill="#777" font-size="10")");
    }
    add_key("level lines", stroke("#999", 1, true));
    if (result_.status != Status::kOptimal) return;
    panel.path(ends(boundary(frame, {zero.normal, zero.bound + result_.objective})), stroke("#222", 1.3, true));
    add_key("optimal level", stroke("#222", 1.3, true));
  }

  /// The lowest and the highest point of a segment.
  static Polygon ends(const Polygon& line) {
    if (line.empty()) return {};
    const auto [low, high] = std::minmax_element(
        line.begin(), line.end(), [](Point a, Point b) { return std::pair(a.y, a.x) < std::pair(b.y, b.x); });
    return {*low, *high};
  }

  void draw_constraints(Panel& panel, const Polygon& frame) {
    const bool named = model_.rows() <= std::ssize(kColours);
    for (const auto& [k, half] : halves_)
      panel.path(ends(boundary(frame, half)), stroke(k >= 2 && named ? kColours[k - 2] : "#555", k < 2 ? 1 : 1.5));
    for (int i = 0; i < model_.rows() && named; ++i) add_key(model_.row_name(i), stroke(kColours[i], 1.5));
    add_key(named ? "bounds" : "rows and bounds", stroke("#555", 1));
  }

  void draw_path(Panel& panel, const Scale& x, const Scale& y) {
    constexpr const char* kPath = "#7b1fa2";
    panel.path(path_, stroke(kPath, 3));
    for (std::size_t k = 0; k < path_.size(); ++k) {
      const bool last = k + 1 == path_.size();
      const Point at = panel.place(path_[k]);
      panel.dot(path_[k], last ? 6.5 : 4, kPath);
      if (last || k == 0) {
        svg_.text({at.x + 10, at.y - 9},
                  last ? fmt::format("({:.5g}, {:.5g})", path_[k].x + 0.0, path_[k].y + 0.0) : "start",
                  R"(font-weight="bold")");
      }
    }
    add_key("pivot path", stroke(kPath, 3));
    if (result_.status != Status::kUnbounded) return;
    const Point from = {result_.values[0], result_.values[1]};
    const auto room = [](double at, double rate, const Scale& scale) {
      return rate == 0 ? kInfinity : ((rate > 0 ? scale.high : scale.low) - at) / rate;
    };
    const double length = std::min(room(from.x, result_.ray[0], x), room(from.y, result_.ray[1], y));
    panel.path({from, {from.x + length * result_.ray[0], from.y + length * result_.ray[1]}}, stroke(kPath, 3, true));
    add_key("improving ray", stroke(kPath, 3, true));
  }

  void add_key(std::string_view words, std::string_view style) { svg_.key({640, 82.0 + 22 * keys_++}, words, style); }

  const Model& model_;
  const Result& result_;
  std::vector<Point> path_;
  std::vector<std::pair<int, HalfPlane>> halves_;  ///< Each with its variable.
  Svg svg_;
  int keys_ = 0;
};

}  // namespace

std::string region_plot(const Model& model, const Result& result, std::vector<Point> path) {
  path.push_back({result.values[0], result.values[1]});
  return RegionPlot(model, result, std::move(path)).draw();
}

}  // namespace denselp::cli
