// Fixed, empty and dominated columns, and free, empty and redundant rows. A row whose minimum and maximum activity lie
// inside its bounds never binds, so its dual is zero. A column whose reduced cost has one sign for all feasible duals
// rests on a bound, and moves to the right-hand side.
//
// In general, if the whole range of a variable's activity lies along one piece of its curve that holds the value, then
// the value is known, and the variable only shifts its neighbours' activities. The undo computes its own activity.
#include <algorithm>

#include "presolve/reductions.hpp"

namespace denselp::presolve {
namespace {

std::optional<Piece> piece_around(const Curve& curve, Interval activity, double shift) {
  const auto noise = [&](double end) { return std::isinf(end) ? 0 : rules::kPresolveTie * std::abs(end - shift); };
  for (int segment = curve.first_holding(kValue); segment < curve.size;) {
    const Piece piece = curve.piece_from(segment);
    const Interval extent = curve.extent(piece);
    if (extent.low - noise(extent.low) <= activity.low + shift &&
        activity.high + shift <= extent.high + noise(extent.high))
      return piece;
    segment = piece.last + 2;
  }
  return std::nullopt;
}

struct FixedVariable {
  int variable;
  Curve curve;
  Piece piece;
  double shift;
};

void undo(const SkewMatrix& matrix, const std::vector<FixedVariable>& fixed, Solution& solution) {
  for (const FixedVariable& each : fixed)
    solution.points[each.variable].at[kValue] = solution.is_ray ? 0 : each.curve.levels[each.piece.first];
  const std::vector<double> activities = matrix.activities(solution.values());
  for (const FixedVariable& each : fixed) {
    Point& point = solution.points[each.variable];
    point.at[kActivity] = activities[each.variable] + (solution.is_ray ? 0 : each.shift);
    point.segment = each.curve.segment_at(each.piece, point.at[kActivity]);
  }
}

}  // namespace

void remove_fixed(CurveModel& model, std::span<const Interval> ranges) {
  std::vector<FixedVariable> fixed;
  for (int variable = 0; variable < model.count(); ++variable) {
    if (model.is_present[variable] == 0) continue;
    if (const std::optional<Piece> piece =
            piece_around(model.curves[variable], ranges[variable], model.shifts[variable]))
      fixed.push_back({variable, model.curves[variable], *piece, model.shifts[variable]});
  }
  if (fixed.empty()) return;
  std::vector<double> values(model.count());
  for (const FixedVariable& each : fixed) {
    values[each.variable] = each.curve.levels[each.piece.first];
    model.remove(each.variable);
  }
  model.absorb_values(values);
  model.undos.emplace_back(
      [matrix = model.matrix, fixed = std::move(fixed)](Solution& solution) { undo(*matrix, fixed, solution); });
}

}  // namespace denselp::presolve
