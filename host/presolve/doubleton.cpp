// If node d has the fixed output b and two neighbours, then a_p * input[p] + a_q * input[q] = b, and so
//
//     input[q] = base + rate * input[p],    with base = b / a_q and rate = -a_p / a_q.
//
// Node p then stands for both, with the line p + rate * q, in which d's entry cancels.
#include "presolve/fusion.hpp"
#include "presolve/reductions.hpp"

namespace denselp::presolve {
namespace {

struct Doubleton {
  int node;
  Curve curve;
  Neighbour substituted;  ///< q
  double substituted_shift;
  Fusion fusion;
};

/// Node d and one of p and q join the basic block. The output of q gives the input of d.
void undo(const Core& core, const std::vector<Doubleton>& doubletons, Solution& solution) {
  for (const Doubleton& each : doubletons) each.fusion.undo(solution);
  const std::vector<double> outputs = core.outputs(solution.inputs());
  for (const Doubleton& each : doubletons) {
    const int q = each.substituted.node;
    const double rest = outputs[q] + (solution.is_ray ? 0 : each.substituted_shift);
    const Run run = each.curve.run_from(each.curve.first_holding(kOutput));
    Point& point = solution.points[each.node];
    point.at[kInput] = (rest - solution.points[q].at[kOutput]) / each.substituted.entry;
    point.at[kOutput] = solution.is_ray ? 0 : each.curve.levels[run.first];
    point.segment = each.curve.segment_at(run, point.at[kInput]);
  }
}

/// The core of the remaining nodes, to each of which `rate` times the line of its substituted node is added.
void add_lines(CurveModel& model, std::span<const std::pair<int, Neighbour>> sums) {
  Recombination plan = {.destinations = std::vector<Destination>(model.nodes()), .adds_lines = true};
  std::vector<int> rows;
  std::vector<int> columns;
  for (int node = 0; node < model.nodes(); ++node) {
    if (model.alive[node] == 0) continue;
    std::vector<int>& nodes = model.is_row(node) ? rows : columns;
    plan.destinations[node] = {static_cast<int>(nodes.size()), 1};
    nodes.push_back(node);
  }
  for (const auto& [keeper, added] : sums)
    plan.destinations[added.node] = {plan.destinations[keeper].first, 1, added.entry};
  Model shape;
  shape.row_lower.resize(rows.size());
  shape.cost.resize(columns.size());
  model.core = std::make_shared<Core>(
      Core{recombine(*model.core, plan, std::move(shape), model.threads), std::move(rows), std::move(columns)});
}

bool substitute_in(CurveModel& model, const Survey& survey, bool rows) {
  std::vector<Doubleton> doubletons;
  std::vector<std::pair<int, Neighbour>> sums;
  std::vector<double> bases;
  std::vector<char> changed(model.nodes());
  for (int node = 0; node < model.nodes(); ++node) {
    if (model.is_row(node) != rows) continue;
    auto [p, q] = survey.few_neighbours(node);
    if (q.node < 0 || changed[p.node] != 0 || changed[q.node] != 0) continue;
    const Curve curve = model.curves[node];
    const Run run = curve.run_from(curve.first_holding(kOutput));
    if (run.first > 0 || run.last + 1 < curve.size) continue;
    // The larger pivot, beside the rest of its line, keeps the sum from growing.
    if (std::abs(p.entry) / survey.largest(p.node) > std::abs(q.entry) / survey.largest(q.node)) std::swap(p, q);
    if (std::abs(q.entry) < rules::kPresolvePivotShare * survey.largest(q.node)) continue;

    const double base = sum_without_noise(curve.levels[run.first], -model.shifts[node]) / q.entry;
    const double rate = -p.entry / q.entry;
    const auto fusion = Fusion::make(model, p.node, q.node, kInput, {{{1 / rate, -base / rate}, {rate, 0}}});
    if (!fusion) continue;
    doubletons.push_back({node, curve, q, model.shifts[q.node], *fusion});
    sums.emplace_back(p.node, Neighbour{q.node, rate});
    model.shifts[p.node] = sum_without_noise(model.shifts[p.node], rate * model.shifts[q.node]);
    model.remove(node);
    changed[p.node] = changed[q.node] = 1;
    bases.resize(model.nodes());
    bases[q.node] = base;
  }
  if (doubletons.empty()) return false;
  model.absorb_inputs(bases);
  model.undos.emplace_back(
      [core = model.core, all = std::move(doubletons)](Solution& solution) { undo(*core, all, solution); });
  add_lines(model, sums);
  return true;
}

}  // namespace

void substitute_doubletons(CurveModel& model, const Survey& survey, bool rows_first) {
  if (!substitute_in(model, survey, rows_first)) substitute_in(model, survey, !rows_first);
}

}  // namespace denselp::presolve
