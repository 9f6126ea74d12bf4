// The neighbours' domains bound a node's output. If all of that interval lies beside one run of the curve that holds
// the input, the input is known, and the node only shifts its neighbours' outputs.
#include <algorithm>

#include "presolve/reductions.hpp"

namespace denselp::presolve {
namespace {

/// A longer line is followed only while it pushes the output one way, so that a dense one is soon given up.
constexpr double kLongestBoundedLine = 64;

/// Adds a neighbour's share to the interval. Returns whether the rest of the line is still worth reading.
bool widen(Interval& output, double entry, Interval input, double degree) {
  output.low += entry * (entry > 0 ? input.low : input.high);
  output.high += entry * (entry > 0 ? input.high : input.low);
  if (degree > kLongestBoundedLine && output.low != 0 && output.high != 0) output = {};
  return output.low > -kInfinity || output.high < kInfinity;
}

std::vector<Interval> bound_outputs(const CurveModel& model, const Survey& survey) {
  std::vector<Interval> outputs(model.nodes(), {0, 0});
  std::vector<char> open = model.alive;
  int open_crossing = 0;
  for (int node = 0; node < model.nodes(); ++node) {
    if (survey.fingerprint(node).degree == 0) open[node] = 0;
    if (model.is_row(node) != model.core->stores_rows()) open_crossing += open[node];
  }
  const auto widen_output = [&](int node, double entry, int neighbour) {
    return widen(outputs[node], entry, model.curves[neighbour].domain(kInput), survey.fingerprint(node).degree);
  };
  model.core->sweep([&](int node, auto entries) {
    bool own_open = open[node] != 0;
    if (!own_open) return;
    entries([&](int neighbour, double entry) {
      if (own_open && model.alive[neighbour] != 0) own_open = widen_output(node, entry, neighbour);
      if (open[neighbour] != 0 && !widen_output(neighbour, -entry, node)) {
        open[neighbour] = 0;
        --open_crossing;
      }
      return own_open || open_crossing > 0;
    });
  });
  return outputs;
}

std::optional<Run> run_beside(const Curve& curve, Interval output, double shift) {
  const auto noise = [&](double end) { return std::isinf(end) ? 0 : rules::kPresolveTie * std::abs(end - shift); };
  for (int segment = curve.first_holding(kInput); segment < curve.size;) {
    const Run run = curve.run_from(segment);
    const Interval extent = curve.extent(run);
    if (extent.low - noise(extent.low) <= output.low + shift && output.high + shift <= extent.high + noise(extent.high))
      return run;
    segment = run.last + 2;
  }
  return std::nullopt;
}

struct FixedNode {
  int node;
  Curve curve;
  Run run;
  double shift;
};

void undo(const Core& core, const std::vector<FixedNode>& fixed, Solution& solution) {
  for (const FixedNode& each : fixed)
    solution.points[each.node].at[kInput] = solution.is_ray ? 0 : each.curve.levels[each.run.first];
  const std::vector<double> outputs = core.outputs(solution.inputs());
  for (const FixedNode& each : fixed) {
    Point& point = solution.points[each.node];
    point.at[kOutput] = outputs[each.node] + (solution.is_ray ? 0 : each.shift);
    point.segment = each.curve.segment_at(each.run, point.at[kOutput]);
  }
}

}  // namespace

void remove_fixed(CurveModel& model, const Survey& survey) {
  const std::vector<Interval> outputs = bound_outputs(model, survey);
  std::vector<FixedNode> fixed;
  for (int node = 0; node < model.nodes(); ++node) {
    if (model.alive[node] == 0) continue;
    if (const std::optional<Run> run = run_beside(model.curves[node], outputs[node], model.shifts[node]))
      fixed.push_back({node, model.curves[node], *run, model.shifts[node]});
  }
  if (fixed.empty()) return;
  std::vector<double> inputs(model.nodes());
  for (const FixedNode& each : fixed) {
    inputs[each.node] = each.curve.levels[each.run.first];
    model.remove(each.node);
  }
  model.absorb_inputs(inputs);
  model.undos.emplace_back(
      [core = model.core, fixed = std::move(fixed)](Solution& solution) { undo(*core, fixed, solution); });
}

}  // namespace denselp::presolve
