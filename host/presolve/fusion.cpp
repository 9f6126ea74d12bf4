#include "presolve/fusion.hpp"

#include <algorithm>

namespace denselp::presolve {
namespace {

/// A segment of the sum, and the segment that each of the two curves is on there.
struct Step {
  int segments[2];
  int moving;  ///< The curve whose segment holds the common coordinate, or -1 if neither's does.
  double level;
};

/// Calls `visit(step)` for each segment of the sum, in order. Returns false, with no call, if the sum is empty.
template <class Visit>
bool walk_sum(const std::array<Curve, 2>& curves, Coordinate common, Visit visit) {
  int at[2] = {curves[0].first_holding(other(common)), curves[1].first_holding(other(common))};
  const auto next_level = [&](int k) { return at[k] + 1 < curves[k].size ? curves[k].levels[at[k] + 1] : kInfinity; };
  const auto ends_there = [&](int k) { return at[k] + 2 >= curves[k].size; };

  const int opening = curves[1].domain(common).low > curves[0].domain(common).low ? 1 : 0;
  double level = curves[opening].domain(common).low;
  if (level > -kInfinity) {
    const int rest = 1 - opening;
    for (; next_level(rest) < level && !nearly_equal(level, next_level(rest)); at[rest] += 2) {
      if (ends_there(rest)) return false;
    }
    Step step = {{at[0], at[1]}, opening, level};
    step.segments[opening] = 0;
    visit(step);
  }
  for (;;) {
    visit(Step{{at[0], at[1]}, -1, sum_without_noise(curves[0].levels[at[0]], curves[1].levels[at[1]])});
    const int moving = next_level(1) < next_level(0) ? 1 : 0;
    if (next_level(moving) == kInfinity) return true;
    if (!nearly_equal(next_level(moving), level)) level = std::max(level, next_level(moving));
    Step step = {{at[0], at[1]}, moving, level};
    ++step.segments[moving];
    visit(step);
    if (ends_there(moving)) return true;
    at[moving] += 2;
  }
}

bool all_finite(std::span<const double> levels) {
  return std::all_of(levels.begin(), levels.end(), [](double level) { return std::isfinite(level); });
}

}  // namespace

std::optional<Curve> image_of(const Curve& curve, const Image& image, CurveStore& store) {
  thread_local std::vector<double> levels;
  const bool reversed = image.maps[kInput].scale < 0;
  const auto mapped_coordinate = [&](int k) { return image.swapped ? other(curve.holds(k)) : curve.holds(k); };
  levels.resize(curve.size);
  for (int k = 0; k < curve.size; ++k) {
    const Affine& map = image.maps[mapped_coordinate(k)];
    levels[reversed ? curve.size - 1 - k : k] = sum_without_noise(curve.levels[k] * map.scale, map.offset);
  }
  if (!all_finite(levels)) return std::nullopt;
  return store.make(levels, mapped_coordinate(reversed ? curve.size - 1 : 0));
}

Point preimage(const Point& mapped, const Image& image, const Curve& curve, bool is_ray) {
  Point point = {.segment = image.maps[kInput].scale < 0 ? curve.size - 1 - mapped.segment : mapped.segment};
  for (const Coordinate coordinate : {kInput, kOutput}) {
    const Affine& map = image.maps[coordinate];
    point.at[image.swapped ? other(coordinate) : coordinate] =
        (mapped.at[coordinate] - (is_ray ? 0 : map.offset)) / map.scale;
  }
  return point;
}

std::optional<Fusion> Fusion::make(CurveModel& model, int keeper, int absorbed, Coordinate common, const Image& image) {
  const std::optional<Curve> mapped = image_of(model.curves[absorbed], image, model.store);
  if (!mapped) return std::nullopt;
  Fusion fusion;
  fusion.keeper_ = keeper;
  fusion.absorbed_ = absorbed;
  fusion.common_ = common;
  fusion.image_ = image;
  fusion.kept_ = model.curves[keeper];
  fusion.mapped_ = *mapped;
  thread_local std::vector<double> levels;
  levels.clear();
  Coordinate first = common;
  const bool exists = walk_sum({fusion.kept_, fusion.mapped_}, common, [&](const Step& step) {
    if (levels.empty() && step.moving < 0) first = other(common);
    levels.push_back(step.level);
  });
  if (!exists || !all_finite(levels)) return std::nullopt;
  model.curves[keeper] = model.store.make(levels, first);
  model.remove(absorbed);
  return fusion;
}

void Fusion::undo(Solution& solution) const {
  Point& kept = solution.points[keeper_];
  const Coordinate summed = other(common_);
  const double sum = kept.at[summed];
  // A ray follows the first or the last segment.
  int left = !solution.is_ray ? kept.segment : sum > 0 ? std::numeric_limits<int>::max() : 0;
  Step found{};
  walk_sum({kept_, mapped_}, common_, [&](const Step& step) {
    if (left-- >= 0) found = step;
  });

  Point mapped = {.segment = found.segments[1]};
  mapped.at[common_] = kept.at[common_];
  if (found.moving == 1) {
    kept.at[summed] = solution.is_ray ? 0 : kept_.levels[found.segments[0]];
    mapped.at[summed] = sum - kept.at[summed];
  } else {
    mapped.at[summed] = solution.is_ray ? 0 : mapped_.levels[found.segments[1]];
    kept.at[summed] = sum - mapped.at[summed];
  }
  kept.segment = found.segments[0];
  solution.points[absorbed_] = preimage(mapped, image_, mapped_, solution.is_ray);
}

void record(CurveModel& model, std::vector<Fusion> fusions) {
  if (fusions.empty()) return;
  model.undos.emplace_back([fusions = std::move(fusions)](Solution& solution) {
    std::for_each(fusions.rbegin(), fusions.rend(), [&](const Fusion& fusion) { fusion.undo(solution); });
  });
}

}  // namespace denselp::presolve
