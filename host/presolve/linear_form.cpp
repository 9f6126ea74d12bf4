#include "presolve/linear_form.hpp"

#include <algorithm>

namespace denselp::presolve {
namespace {

/// Calls `visit(piece)` for each piece that holds `slope` and has any length, or for the first if none has.
template <class Visit>
void for_each_piece(const Curve& curve, Coordinate slope, Visit visit) {
  bool any = false;
  for (int segment = curve.first_holding(slope); segment < curve.size;) {
    const Piece piece = curve.piece_from(segment);
    if (curve.extent(piece).low < curve.extent(piece).high) {
      any = true;
      visit(piece);
    }
    segment = piece.last + 2;
  }
  if (!any) visit(curve.piece_from(curve.first_holding(slope)));
}

/// The piece that holds `coordinate` at the level nearest to `value`.
Piece nearest_piece(const Curve& curve, Coordinate coordinate, double value) {
  Piece piece = curve.piece_from(curve.first_holding(coordinate));
  while (piece.last + 2 < curve.size && curve.levels[piece.last + 2] - value < value - curve.levels[piece.first])
    piece = curve.piece_from(piece.last + 2);
  return piece;
}

}  // namespace

SolvedSize cheaper_form(const CurveModel& model) {
  // The primal is kept when the two are close, since an infeasible dual takes a second solve to find a feasible point.
  constexpr double kLargestDualShare = 0.8;
  SolvedSize forms[2] = {{0, 0, false}, {0, 0, true}};
  for (int variable = 0; variable < model.count(); ++variable) {
    if (model.is_present[variable] == 0) continue;
    SolvedSize& as_row = forms[model.is_row(variable) ? 0 : 1];
    SolvedSize& as_column = forms[model.is_row(variable) ? 1 : 0];
    for_each_piece(model.curves[variable], kActivity, [&](Piece) { ++as_column.columns; });
    for_each_piece(model.curves[variable], kValue, [&](Piece) { ++as_row.columns; });
    --as_row.columns;
    ++as_row.rows;
  }
  const auto entries = [](SolvedSize size) { return static_cast<double>(size.rows) * size.columns; };
  return forms[entries(forms[1]) < kLargestDualShare * entries(forms[0]) ? 1 : 0];
}

LinearForm::LinearForm(const CurveModel& model, bool dualised) : model_(model), dualised_(dualised) {
  Model vectors;
  Recombination plan = {.destinations = std::vector<Destination>(model.count()), .transposed = dualised};
  std::vector<double> origins(model.count());
  placements_.reserve(model.remaining());
  for (const bool columns : {true, false}) {
    for (int variable = 0; variable < model.count(); ++variable) {
      if (model.is_present[variable] == 0 || is_column(variable) != columns) continue;
      placements_.push_back(place(variable, vectors, plan));
      origins[variable] = placements_.back().origin;
    }
  }
  const std::vector<double> activities = model.matrix->activities(origins);
  for (Placement& each : placements_) {
    const double shift = each.shift = model.shifts[each.variable] + activities[each.variable];
    if (is_column(each.variable)) {
      for (const PieceColumn& piece : pieces_of(each))
        vectors.cost[piece.column] = sum_without_noise(vectors.cost[piece.column], -shift);
    } else {
      for (double* bound : {&vectors.row_lower[each.index], &vectors.row_upper[each.index]})
        *bound = sum_without_noise(*bound, -shift);
    }
  }
  auto matrix = recombine(*model.matrix, plan, vectors.rows(), vectors.columns());
  problem_ = Problem::made_of(std::move(vectors), std::move(matrix));
}

LinearForm::Placement LinearForm::place(int variable, Model& vectors, Recombination& plan) {
  const Curve& curve = model_.curves[variable];
  const bool column = is_column(variable);
  Placement added = {variable, column ? vectors.columns() : vectors.rows(), 0, static_cast<int>(pieces_.size()), 0};
  for_each_piece(curve, column ? kActivity : kValue, [&](Piece piece) { pieces_.push_back({piece, -1}); });
  const std::span<PieceColumn> pieces = std::span(pieces_).subspan(added.first_piece);
  added.pieces = static_cast<int>(pieces.size());
  plan.destinations[variable] = {added.index, column ? added.pieces : 1};

  // The base is the piece whose value is nearest to zero, which is where the simplex starts.
  const auto distance = [&](const PieceColumn& piece) {
    const Interval extent = curve.extent(piece.piece);
    return column ? std::max({extent.low, -extent.high, 0.0}) : std::abs(curve.levels[piece.piece.first]);
  };
  const PieceColumn& base =
      *std::min_element(pieces.begin(), pieces.end(),
                        [&](const PieceColumn& a, const PieceColumn& b) { return distance(a) < distance(b); });
  const Interval own = curve.extent(base.piece);
  if (!column) {
    added.origin = curve.levels[base.piece.first];
    vectors.row_lower.push_back(own.low);
    vectors.row_upper.push_back(own.high);
  } else if (std::isinf(own.low) && std::isinf(own.high)) {
    added.origin = curve.levels[base.piece.first + 1];  // A free column that is nonbasic must rest on a segment.
  }
  for (PieceColumn& piece : pieces) {
    const bool is_base = &piece == &base;
    if (is_base && !column) continue;
    const Interval extent = curve.extent(piece.piece);
    const double length = extent.high - extent.low;
    piece.column = vectors.columns();
    if (is_base) added.index = piece.column;
    if (!column) plan.slack_rows.push_back(added.index);
    vectors.cost.push_back(curve.levels[piece.piece.first] - (column ? 0 : added.origin));
    vectors.column_lower.push_back(is_base ? own.low : &piece < &base ? -length : 0);
    vectors.column_upper.push_back(is_base ? own.high : &piece < &base ? 0 : length);
  }
  return added;
}

Solution LinearForm::solution_of(const Result& result) const {
  Solution solution = {std::vector<Point>(model_.count())};
  for (const Placement& each : placements_) {
    const Curve& curve = model_.curves[each.variable];
    const bool column = is_column(each.variable);
    const Coordinate slope = column ? kActivity : kValue;
    double value = column ? each.origin : 0;
    double price = column ? 0 : each.origin - result.duals[each.index];
    std::optional<Piece> basic;
    for (const PieceColumn& piece : pieces_of(each)) {
      if (piece.column >= 0) {
        value += result.values[piece.column];
      } else {
        const BasisStatus status = result.basis.rows[each.index];
        value += status == BasisStatus::kAtLower   ? curve.extent(piece.piece).low
                 : status == BasisStatus::kAtUpper ? curve.extent(piece.piece).high
                                                   : result.activities[each.index] + each.shift;
      }
      if (column && piece.column == each.index)
        price = curve.levels[piece.piece.first] - result.reduced_costs[each.index];
      if ((piece.column >= 0 ? result.basis.columns[piece.column] : result.basis.rows[each.index]) ==
          BasisStatus::kBasic)
        basic = piece.piece;
    }
    Point& point = solution.points[each.variable];
    point.at[slope] = basic ? curve.levels[basic->first] : price;
    point.at[other(slope)] = value;
    point.segment =
        basic ? curve.segment_at(*basic, value) : curve.segment_at(nearest_piece(curve, other(slope), value), price);
  }
  return solution;
}

Solution LinearForm::ray_of(const Result& result) const {
  const bool farkas = result.status == Status::kInfeasible;
  Solution ray = {std::vector<Point>(model_.count()), true};
  for (const Placement& each : placements_) {
    double& value = ray.points[each.variable].at[kValue];
    if (farkas && !is_column(each.variable)) value = -result.ray[each.index];
    if (farkas || !is_column(each.variable)) continue;
    for (const PieceColumn& piece : pieces_of(each)) value += result.ray[piece.column];
  }
  const std::vector<double> activities = model_.matrix->activities(ray.values());
  for (const Placement& each : placements_) ray.points[each.variable].at[kActivity] = activities[each.variable];
  return ray;
}

}  // namespace denselp::presolve
