#include "integer/program.hpp"

#include <numeric>

#include "integer/rounded_rows.hpp"
#include "integer/tolerances.hpp"
#include "tableau.hpp"

namespace denselp::integer {

Program::Program(const Problem& problem, const Limits& limits)
    : rows(problem.rows()),
      cost(problem.model.cost.begin(), problem.model.cost.end()),
      offset(sense_sign(problem.model.sense) * problem.model.offset),
      domain{{problem.model.column_lower.begin(), problem.model.column_lower.end()},
             {problem.model.column_upper.begin(), problem.model.column_upper.end()}},
      integer(problem.model.integer.begin(), problem.model.integer.end()),
      origin(problem.columns()),
      base(problem.columns()),
      feasibility(kFeasibilityShare * limits.options().tolerance) {
  for (std::uint8_t& flag : integer) flag = flag != 0 ? 1 : 0;
  for (double& entry : cost) entry *= sense_sign(problem.model.sense);
  std::iota(origin.begin(), origin.end(), 0);
  problem.matrix->on_host()->for_each_nonzero([&](int i, int j, double entry) {
    rows[i].entries.push_back({j, entry});
  });
  const std::optional<Model> wide = widened_for_search(problem, limits);
  const bool widens =
      wide && (problem.model.precision == Precision::kSingle || has_dependent_equalities(problem, limits));
  is_rounded = wide && !widens;
  for (int i = 0; i < problem.rows(); ++i) {
    rows[i].lower = widens ? wide->row_lower[i] : problem.model.row_lower[i];
    rows[i].upper = widens ? wide->row_upper[i] : problem.model.row_upper[i];
  }
}

std::vector<std::vector<Entry>> Program::transposed() const {
  std::vector<std::vector<Entry>> by_column(columns());
  for (int i = 0; i < std::ssize(rows); ++i) {
    for (const Entry entry : rows[i].entries) by_column[entry.index].push_back({i, entry.value});
  }
  return by_column;
}

Model Program::relaxation() const {
  constexpr int kCopies = 5;  // The matrix, and the tableaux of the engine, the root, the node and a trial.
  const int m = static_cast<int>(rows.size());
  require_room_for_tableau(m, columns(), kCopies);
  Model model(m, columns());
  model.offset = offset;
  model.cost = cost;
  model.column_lower = domain.lower;
  model.column_upper = domain.upper;
  for (int i = 0; i < m; ++i) {
    for (const Entry entry : rows[i].entries) model.at(i, entry.index) = entry.value;
    model.row_lower[i] = rows[i].lower;
    model.row_upper[i] = rows[i].upper;
  }
  return model;
}

std::vector<double> Program::original_values(std::span<const double> values) const {
  std::vector<double> all = base;
  for (int j = 0; j < columns(); ++j) all[origin[j]] += values[j];
  return all;
}

std::optional<double> Program::value_at(std::span<const double> original, int column) const {
  if (origin[column] >= std::ssize(original)) return std::nullopt;
  return original[origin[column]] - base[origin[column]];
}

bool Program::move_origin_to(std::span<const double> point) {
  std::vector<double> shifts(columns());
  rules::CompensatedSum<double> moved_offset = {offset};
  for (int j = 0; j < columns(); ++j) {
    if (std::abs(point[j]) <= kFarthestImpliedBound) continue;
    shifts[j] = std::round(point[j]);
    base[origin[j]] += shifts[j];
    domain.lower[j] -= shifts[j];
    domain.upper[j] -= shifts[j];
    moved_offset.add_product(cost[j], shifts[j]);
  }
  if (std::ranges::count(shifts, 0) == columns()) return false;
  offset = moved_offset.value();
  for (Row& row : rows) {
    rules::CompensatedSum<double> moved;
    double rounded_terms = 0;
    for (const auto [j, value] : row.entries) {
      moved.add_product(value, shifts[j]);
      rounded_terms += size_if_rounded(value, shifts[j]);
    }
    row.take_out(moved, rounded_terms, feasibility);
  }
  return true;
}

Locks::Locks(const Program& program) : down(program.columns()), up(program.columns()) {
  for (const Row& row : program.rows) {
    for (const Entry entry : row.entries) {
      if (row.lower > -kInfinity && !row.is_cut) ++(entry.value > 0 ? down : up)[entry.index];
      if (row.upper < kInfinity && !row.is_cut) ++(entry.value > 0 ? up : down)[entry.index];
    }
  }
}

}  // namespace denselp::integer
