#include "start/working_set.hpp"

#include <algorithm>
#include <cassert>
#include <numeric>

#include "rules/pricing.hpp"

namespace denselp {
namespace {

using rules::Axis;

/// A set that is too small goes round in circles, so each round makes it a little larger.
void grow(Selection& selection) { selection.size += selection.size / 16; }

/// After a ray, nothing may leave the set, or the same ray could come back.
void keep_members_and_grow(Selection& selection) {
  for (const int k : selection.members()) selection.scores[k] = -kInfinity;
  const int members = static_cast<int>(selection.members().size());
  selection.size = std::max(selection.size, members + members / 3 + 1);
}

}  // namespace

WorkingSet::WorkingSet(const Problem& problem, Selection rows, Selection columns, std::optional<Basis> basis,
                       const Options& options)
    : problem_(problem),
      model_(problem.model),
      rows_(std::move(rows)),
      columns_(std::move(columns)),
      has_basis_(basis),
      tolerance_(options.tolerance * rules::kEngineShare),
      reduced_costs_(problem.columns()) {
  result.basis = basis ? std::move(*basis) : slack_basis(model_);
  result.values.resize(model_.columns());
  for (int j = 0; j < model_.columns(); ++j) {
    const double lower = model_.column_lower[j];
    const double upper = model_.column_upper[j];
    BasisStatus& status = result.basis.columns[j];
    reduced_costs_[j] = sense_sign(model_.sense) * model_.cost[j];
    result.values[j] = status == BasisStatus::kAtUpper   ? upper
                       : status == BasisStatus::kAtLower ? lower
                                                         : rules::resting_value(0.0, lower, upper);
    if (status == BasisStatus::kFree)
      status = rules::nonbasic_status(result.values[j], lower, upper, reduced_costs_[j]);
  }
}

Problem WorkingSet::restrict() {
  for (int i = 0; i < model_.rows(); ++i) {
    if (result.basis.rows[i] != BasisStatus::kBasic) rows_.scores[i] = -kInfinity;
  }
  for (int j = 0; j < model_.columns(); ++j) {
    if (result.basis.columns[j] == BasisStatus::kBasic) columns_.scores[j] = -kInfinity;
  }
  rows_.choose();
  columns_.choose();

  Model part;
  part.sense = model_.sense;
  std::vector<double> held = result.values;
  for (const int j : columns_.members()) {
    part.cost.push_back(model_.cost[j]);
    part.column_lower.push_back(model_.column_lower[j]);
    part.column_upper.push_back(model_.column_upper[j]);
    held[j] = 0;
  }
  part.offset = std::inner_product(held.begin(), held.end(), model_.cost.begin(), model_.offset);
  const bool holds_any = std::any_of(held.begin(), held.end(), [](double value) { return value != 0; });
  const std::vector<double> taken =
      holds_any ? problem_.matrix->estimate(Axis::kRows, held) : std::vector<double>(model_.rows());
  for (const int i : rows_.members()) {
    part.row_lower.push_back(model_.row_lower[i] - taken[i]);
    part.row_upper.push_back(model_.row_upper[i] - taken[i]);
  }
  return Problem::made_of(std::move(part), problem_.matrix->submatrix(rows_.members(), columns_.members()));
}

std::optional<Basis> WorkingSet::part_basis() const {
  if (!has_basis_) return std::nullopt;
  Basis part;
  for (const int j : columns_.members()) part.columns.push_back(result.basis.columns[j]);
  for (const int i : rows_.members()) part.rows.push_back(result.basis.rows[i]);
  assert(basic_count(part) == std::ssize(part.rows) && "the set has every basic column and every tight row");
  return part;
}

void WorkingSet::expand(Result part) {
  const auto place = [](const auto& entries, const Selection& selection, auto& whole) {
    for (std::size_t k = 0; k < entries.size(); ++k) whole[selection.members()[k]] = entries[k];
  };
  const Selection& along_ray = part.status == Status::kInfeasible ? rows_ : columns_;
  has_basis_ = true;
  result.status = part.status;
  result.duals.assign(model_.rows(), 0);
  result.ray.assign(part.ray.empty() ? 0 : along_ray.count(), 0);
  place(part.values, columns_, result.values);
  place(part.duals, rows_, result.duals);
  place(part.ray, along_ray, result.ray);
  place(part.basis.columns, columns_, result.basis.columns);
  place(part.basis.rows, rows_, result.basis.rows);
  result.backend = part.backend;
  result.solved = part.solved;
  result.transfer_seconds += part.transfer_seconds;
  if (!part.warnings.empty()) result.warnings = std::move(part.warnings);
}

bool WorkingSet::reprice() {
  if (result.status == Status::kInfeasible) return score_columns_against_conflict();
  if (result.status == Status::kUnbounded && score_rows(result.ray, true)) {
    keep_members_and_grow(rows_);
    return true;
  }
  const bool violated = score_rows(result.values, false);
  const bool improvable = result.status == Status::kOptimal && score_columns();
  grow(rows_);
  grow(columns_);
  return violated || improvable;
}

/// Scores each row by its room at a point, or along a ray. Returns whether one outside the set has none.
bool WorkingSet::score_rows(std::span<const double> vector, bool is_ray) {
  if (rows_.is_whole()) return false;
  const std::vector<double> activities = problem_.matrix->estimate(Axis::kRows, vector);
  const auto edge = [&](double bound) { return is_ray && std::isfinite(bound) ? 0 : bound; };
  bool violated = false;
  for (int i = 0; i < model_.rows(); ++i) {
    const double room = std::min(activities[i] - edge(model_.row_lower[i]), edge(model_.row_upper[i]) - activities[i]);
    const double largest = problem_.matrix->row_largest()[i];
    rows_.scores[i] = room / (largest > 0 ? largest : 1);
    violated = violated || (std::min(room, rows_.scores[i]) < -tolerance_ && rows_.position(i) < 0);
  }
  return violated;
}

/// Scores each column by how firmly its reduced cost holds it on a bound. Returns whether an outsider would improve
/// the objective.
bool WorkingSet::score_columns() {
  if (columns_.is_whole()) return false;
  const std::vector<double> dual_activities = problem_.matrix->estimate(Axis::kColumns, result.duals);
  int improving = 0;
  for (int j = 0; j < model_.columns(); ++j) {
    const double lower = model_.column_lower[j];
    const double upper = model_.column_upper[j];
    const double largest = problem_.matrix->column_largest()[j] > 0 ? problem_.matrix->column_largest()[j] : 1;
    const double price = reduced_costs_[j] = sense_sign(model_.sense) * (model_.cost[j] - dual_activities[j]);
    const bool improves =
        rules::entering_gain(price, result.values[j], lower, upper, tolerance_ * std::min(largest, 1.0)) > 0;
    columns_.scores[j] = lower == upper ? kInfinity : (improves ? -1 : 1) * std::abs(price) / largest;
    if (columns_.position(j) >= 0) continue;
    result.basis.columns[j] = rules::nonbasic_status(result.values[j], lower, upper, price);
    improving += improves ? 1 : 0;
  }
  // The late rounds of a sparse model take few pivots, so that building their tableau is most of their cost.
  if (problem_.matrix->is_sparse() && rows_.is_whole()) columns_.needed = columns_.size / 3 + improving;
  return improving > 0;
}

/// The dual ratio test on a Farkas ray: scores the outsiders that mend the conflict by their price. Returns whether
/// any does.
bool WorkingSet::score_columns_against_conflict() {
  if (columns_.is_whole()) return false;
  const std::vector<double> rates = problem_.matrix->estimate(Axis::kColumns, result.ray);
  bool helped = false;
  for (int j = 0; j < model_.columns(); ++j) {
    const bool helps = columns_.position(j) < 0 &&
                       rules::entering_gain(-rates[j], result.values[j], model_.column_lower[j], model_.column_upper[j],
                                            tolerance_ * problem_.matrix->column_largest()[j]) > 0;
    columns_.scores[j] = helps ? reduced_costs_[j] / rates[j] : kInfinity;
    helped = helped || helps;
  }
  keep_members_and_grow(columns_);
  return helped;
}

}  // namespace denselp
