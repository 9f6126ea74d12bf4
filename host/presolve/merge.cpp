#include "presolve/merge.hpp"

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

std::optional<Curve> transformed(const Curve& curve, const ChangeOfVariable& change, CurveStore& store) {
  thread_local std::vector<double> levels;
  const bool reversed = change.maps[kValue].scale < 0;
  const auto mapped_coordinate = [&](int k) { return change.swapped ? other(curve.holds(k)) : curve.holds(k); };
  levels.resize(curve.size);
  for (int k = 0; k < curve.size; ++k) {
    const Affine& map = change.maps[mapped_coordinate(k)];
    levels[reversed ? curve.size - 1 - k : k] = sum_without_noise(curve.levels[k] * map.scale, map.offset);
  }
  if (!all_finite(levels)) return std::nullopt;
  return store.make(levels, mapped_coordinate(reversed ? curve.size - 1 : 0));
}

Point transformed_back(const Point& mapped, const ChangeOfVariable& change, const Curve& curve, bool is_ray) {
  Point point = {.segment = change.maps[kValue].scale < 0 ? curve.size - 1 - mapped.segment : mapped.segment};
  for (const Coordinate coordinate : {kValue, kActivity}) {
    const Affine& map = change.maps[coordinate];
    point.at[change.swapped ? other(coordinate) : coordinate] =
        (mapped.at[coordinate] - (is_ray ? 0 : map.offset)) / map.scale;
  }
  return point;
}

std::optional<Merge> Merge::make(CurveModel& model, int survivor, int absorbed, Coordinate common,
                                 const ChangeOfVariable& change) {
  const std::optional<Curve> mapped = transformed(model.curves[absorbed], change, model.store);
  if (!mapped) return std::nullopt;
  Merge merge;
  merge.survivor_ = survivor;
  merge.absorbed_ = absorbed;
  merge.common_ = common;
  merge.change_ = change;
  merge.kept_ = model.curves[survivor];
  merge.mapped_ = *mapped;
  thread_local std::vector<double> levels;
  levels.clear();
  Coordinate first = common;
  const bool exists = walk_sum({merge.kept_, merge.mapped_}, common, [&](const Step& step) {
    if (levels.empty() && step.moving < 0) first = other(common);
    levels.push_back(step.level);
  });
  if (!exists || !all_finite(levels)) return std::nullopt;
  model.curves[survivor] = model.store.make(levels, first);
  model.remove(absorbed);
  return merge;
}

void Merge::undo(Solution& solution) const {
  Point& kept = solution.points[survivor_];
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
  solution.points[absorbed_] = transformed_back(mapped, change_, mapped_, solution.is_ray);
}

void record(CurveModel& model, std::vector<Merge> merges) {
  if (merges.empty()) return;
  model.undos.emplace_back([merges = std::move(merges)](Solution& solution) {
    std::for_each(merges.rbegin(), merges.rend(), [&](const Merge& merge) { merge.undo(solution); });
  });
}

}  // namespace denselp::presolve
