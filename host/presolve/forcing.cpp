// Forcing rows. If the minimum activity of a row equals its upper bound, as in x + z <= 0 with x, z >= 0, then each of
// its columns must rest on the bound that gives that minimum. The row and the columns all go. The dual case is a column
// whose cost equals the greatest value that A'y can take, which fixes the duals of its rows.
//
// In general, the range of variable v's activity meets its curve only along the curve's first or last segment. Each
// neighbour then has the value at one end of its own curve, and must keep its activity along that end. With `rest` for
// that activity without v, and `corner` for where the end segment begins, that asks for
//
//     side * value[v] >= side * (rest - corner) / M[v][neighbour],    where side is -1 at v's first segment, else 1.
//
// The undo takes the tightest of these. The neighbour that sets it moves round its corner, and so becomes basic.
#include "presolve/reductions.hpp"

namespace denselp::presolve {
namespace {

/// A variable at one end of its curve.
struct End {
  int variable;
  Curve curve;
  double shift;
  int side;          ///< -1 for the first segment, and 1 for the last.
  double entry = 0;  ///< Of a neighbour, in the forcing variable's vector.

  int segment() const { return side < 0 ? 0 : curve.size - 1; }
  double level() const { return curve.levels[segment()]; }
  double corner() const { return curve.levels[segment() - side]; }
};

/// The forcing variable, and then its neighbours.
using Forcing = std::vector<End>;

/// The side on which the activity's range only touches the curve, or 0.
int forced_side(const Curve& curve, Interval range, double shift) {
  const Interval domain = curve.domain(kActivity);
  const auto touches = [&](double end, double bound) {
    return std::isfinite(end) && std::isfinite(bound) && nearly_equal(end, sum_without_noise(bound, -shift));
  };
  return touches(range.high, domain.low) ? -1 : touches(range.low, domain.high) ? 1 : 0;
}

void undo(const SkewMatrix& matrix, const std::vector<Forcing>& all, Solution& solution) {
  const double constant = solution.is_ray ? 0 : 1;
  for (const Forcing& forcing : all) {
    for (const End& end : std::span(forcing).subspan(1))
      solution.points[end.variable] = {{constant * end.level(), 0}, end.segment()};
  }
  const std::vector<double> activities = matrix.activities(solution.values());
  const auto rest_of = [&](const End& end) { return activities[end.variable] + constant * end.shift; };
  for (const Forcing& forcing : all) {
    const End& own = forcing[0];
    const End* binding = &own;
    double value = constant * own.corner();
    for (const End& end : std::span(forcing).subspan(1)) {
      const double needed = (rest_of(end) - constant * end.corner()) / end.entry;
      if (own.side * needed > own.side * value) std::tie(value, binding) = std::pair(needed, &end);
    }
    for (const End& end : std::span(forcing).subspan(1))
      solution.points[end.variable].at[kActivity] = rest_of(end) - end.entry * value;
    solution.points[own.variable] = {{value, constant * own.level()}, own.segment()};
    solution.points[binding->variable].segment -= binding->side;
  }
}

}  // namespace

void remove_forcing(CurveModel& model, std::span<const Interval> ranges) {
  std::vector<Forcing> found;
  std::vector<int> place(model.count(), -1);  // In `found`.
  for (int variable = 0; variable < model.count(); ++variable) {
    if (model.is_present[variable] == 0) continue;
    const int side = forced_side(model.curves[variable], ranges[variable], model.shifts[variable]);
    if (side == 0) continue;
    place[variable] = static_cast<int>(found.size());
    found.push_back({{variable, model.curves[variable], model.shifts[variable], side}});
  }
  if (found.empty()) return;
  const auto note = [&](int variable, int neighbour, double entry) {
    if (place[variable] < 0 || model.is_present[neighbour] == 0) return;
    Forcing& forcing = found[place[variable]];
    forcing.push_back({neighbour, model.curves[neighbour], model.shifts[neighbour],
                       entry > 0 ? -forcing[0].side : forcing[0].side, entry});
  };
  model.matrix->sweep([&](int variable, auto entries) {
    entries([&](int neighbour, double entry) {
      note(variable, neighbour, entry);
      note(neighbour, variable, -entry);
      return true;
    });
  });
  // One that shares a variable with an earlier one waits for the next round, so that the undos are independent.
  std::vector<double> values(model.count());
  std::erase_if(found, [&](const Forcing& forcing) {
    if (std::ranges::any_of(forcing, [&](const End& end) { return model.is_present[end.variable] == 0; })) return true;
    for (const End& end : forcing) model.remove(end.variable);
    for (const End& end : std::span(forcing).subspan(1)) values[end.variable] = end.level();
    return false;
  });
  model.absorb_values(values);
  model.undos.emplace_back(
      [matrix = model.matrix, all = std::move(found)](Solution& solution) { undo(*matrix, all, solution); });
}

}  // namespace denselp::presolve
