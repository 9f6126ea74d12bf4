#include "presolve/linear_form.hpp"

#include <algorithm>

namespace denselp::presolve {
namespace {

/// Calls `visit(run)` for each run that holds `slope` and has any length, or for the first if none has.
template <class Visit>
void for_each_piece(const Curve& curve, Coordinate slope, Visit visit) {
  bool any = false;
  for (int segment = curve.first_holding(slope); segment < curve.size;) {
    const Run run = curve.run_from(segment);
    if (curve.extent(run).low < curve.extent(run).high) {
      any = true;
      visit(run);
    }
    segment = run.last + 2;
  }
  if (!any) visit(curve.run_from(curve.first_holding(slope)));
}

/// The run that holds `coordinate` at the level nearest to `value`.
Run nearest_run(const Curve& curve, Coordinate coordinate, double value) {
  Run run = curve.run_from(curve.first_holding(coordinate));
  while (run.last + 2 < curve.size && curve.levels[run.last + 2] - value < value - curve.levels[run.first])
    run = curve.run_from(run.last + 2);
  return run;
}

}  // namespace

SolvedSize cheaper_form(const CurveModel& model) {
  constexpr double kLargestDualShare = 0.8;  // The primal is kept when they are close: its infeasibility is plainer.
  SolvedSize forms[2] = {{0, 0, false}, {0, 0, true}};
  for (int node = 0; node < model.nodes(); ++node) {
    if (model.alive[node] == 0) continue;
    SolvedSize& as_row = forms[model.is_row(node) ? 0 : 1];
    SolvedSize& as_column = forms[model.is_row(node) ? 1 : 0];
    for_each_piece(model.curves[node], kOutput, [&](Run) { ++as_column.columns; });
    for_each_piece(model.curves[node], kInput, [&](Run) { ++as_row.columns; });
    --as_row.columns;
    ++as_row.rows;
  }
  const auto entries = [](SolvedSize size) { return static_cast<double>(size.rows) * size.columns; };
  return forms[entries(forms[1]) < kLargestDualShare * entries(forms[0]) ? 1 : 0];
}

LinearForm::LinearForm(const CurveModel& model, bool dualised) : model_(model), dualised_(dualised) {
  Model vectors;
  Recombination plan = {.destinations = std::vector<Destination>(model.nodes()), .transposed = dualised};
  std::vector<double> origins(model.nodes());
  nodes_.reserve(model.remaining());
  for (const bool columns : {true, false}) {
    for (int node = 0; node < model.nodes(); ++node) {
      if (model.alive[node] == 0 || is_column(node) != columns) continue;
      nodes_.push_back(add_node(node, vectors, plan));
      origins[node] = nodes_.back().origin;
    }
  }
  const std::vector<double> outputs = model.core->outputs(origins);
  for (Node& each : nodes_) {
    const double shift = each.shift = model.shifts[each.node] + outputs[each.node];
    if (is_column(each.node)) {
      for (const Piece& piece : pieces_of(each))
        vectors.cost[piece.column] = sum_without_noise(vectors.cost[piece.column], -shift);
    } else {
      for (double* bound : {&vectors.row_lower[each.index], &vectors.row_upper[each.index]})
        *bound = sum_without_noise(*bound, -shift);
    }
  }
  problem_ = recombine(*model.core, plan, std::move(vectors), model.threads);
}

LinearForm::Node LinearForm::add_node(int node, Model& vectors, Recombination& plan) {
  const Curve& curve = model_.curves[node];
  const bool column = is_column(node);
  Node added = {node, column ? vectors.columns() : vectors.rows(), 0, static_cast<int>(pieces_.size()), 0};
  for_each_piece(curve, column ? kOutput : kInput, [&](Run run) { pieces_.push_back({run, -1}); });
  const std::span<Piece> pieces = std::span(pieces_).subspan(added.first_piece);
  added.pieces = static_cast<int>(pieces.size());
  plan.destinations[node] = {added.index, column ? added.pieces : 1};

  // The base is the piece whose input is nearest to zero, which is where the simplex starts.
  const auto distance = [&](const Piece& piece) {
    const Interval extent = curve.extent(piece.run);
    return column ? std::max({extent.low, -extent.high, 0.0}) : std::abs(curve.levels[piece.run.first]);
  };
  const Piece& base = *std::min_element(pieces.begin(), pieces.end(),
                                        [&](const Piece& a, const Piece& b) { return distance(a) < distance(b); });
  const Interval own = curve.extent(base.run);
  if (!column) {
    added.origin = curve.levels[base.run.first];
    vectors.row_lower.push_back(own.low);
    vectors.row_upper.push_back(own.high);
  } else if (std::isinf(own.low) && std::isinf(own.high)) {
    added.origin = curve.levels[base.run.first + 1];  // A free column that is nonbasic must rest on a segment.
  }
  for (Piece& piece : pieces) {
    const bool is_base = &piece == &base;
    if (is_base && !column) continue;
    const Interval extent = curve.extent(piece.run);
    const double length = extent.high - extent.low;
    piece.column = vectors.columns();
    if (is_base) added.index = piece.column;
    if (!column) plan.slack_rows.push_back(added.index);
    vectors.cost.push_back(curve.levels[piece.run.first] - (column ? 0 : added.origin));
    vectors.column_lower.push_back(is_base ? own.low : &piece < &base ? -length : 0);
    vectors.column_upper.push_back(is_base ? own.high : &piece < &base ? 0 : length);
  }
  return added;
}

Solution LinearForm::solution_of(const Result& result) const {
  Solution solution = {std::vector<Point>(model_.nodes())};
  for (const Node& each : nodes_) {
    const Curve& curve = model_.curves[each.node];
    const bool column = is_column(each.node);
    const Coordinate slope = column ? kOutput : kInput;
    double value = column ? each.origin : 0;
    double price = column ? 0 : each.origin - result.duals[each.index];
    std::optional<Run> basic;
    for (const Piece& piece : pieces_of(each)) {
      if (piece.column >= 0) {
        value += result.values[piece.column];
      } else {
        const BasisStatus status = result.basis.rows[each.index];
        value += status == BasisStatus::kAtLower   ? curve.extent(piece.run).low
                 : status == BasisStatus::kAtUpper ? curve.extent(piece.run).high
                                                   : result.activities[each.index] + each.shift;
      }
      if (column && piece.column == each.index)
        price = curve.levels[piece.run.first] - result.reduced_costs[each.index];
      if ((piece.column >= 0 ? result.basis.columns[piece.column] : result.basis.rows[each.index]) ==
          BasisStatus::kBasic)
        basic = piece.run;
    }
    Point& point = solution.points[each.node];
    point.at[slope] = basic ? curve.levels[basic->first] : price;
    point.at[other(slope)] = value;
    point.segment =
        basic ? curve.segment_at(*basic, value) : curve.segment_at(nearest_run(curve, other(slope), value), price);
  }
  return solution;
}

Solution LinearForm::ray_of(const Result& result) const {
  const bool farkas = result.status == Status::kInfeasible;
  Solution ray = {std::vector<Point>(model_.nodes()), true};
  for (const Node& each : nodes_) {
    double& input = ray.points[each.node].at[kInput];
    if (farkas && !is_column(each.node)) input = -result.ray[each.index];
    if (farkas || !is_column(each.node)) continue;
    for (const Piece& piece : pieces_of(each)) input += result.ray[piece.column];
  }
  const std::vector<double> outputs = model_.core->outputs(ray.inputs());
  for (const Node& each : nodes_) ray.points[each.node].at[kOutput] = outputs[each.node];
  return ray;
}

}  // namespace denselp::presolve
