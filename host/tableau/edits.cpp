#include "tableau/edits.hpp"

#include <algorithm>
#include <numeric>

#include "rules/batch/small_scaling.hpp"
#include "rules/exchange.hpp"

namespace denselp {

using rules::Axis;

namespace {

bool reload_nonbasic(ScaledProblem& problem, int slot) {
  const rules::TableauView& view = problem.tableau.view();
  const int variable = view.columns.variable[slot];
  const bool at_upper = view.columns.value[slot] > view.model_lower[variable];
  problem.load_variable(variable);
  const double lower = view.model_lower[variable];
  const double upper = view.model_upper[variable];
  const double bound = at_upper ? upper : lower;
  const double value = std::abs(bound) <= rules::kDistantBound ? bound : rules::resting_value(0.0, lower, upper);
  return std::exchange(view.columns.value[slot], value) != value;
}

}  // namespace

bool reload_variable(ScaledProblem& problem, int variable) {
  const rules::VariableSet& columns = problem.tableau.view().columns;
  const auto slot = std::find(columns.variable, columns.variable + columns.count, variable) - columns.variable;
  if (slot < columns.count) return reload_nonbasic(problem, static_cast<int>(slot));
  problem.load_variable(variable);
  return false;
}

void reload_variables(ScaledProblem& problem) {
  const rules::TableauView& view = problem.tableau.view();
  for (int i = 0; i < view.rows.count; ++i) problem.load_variable(view.rows.variable[i]);
  for (int j = 0; j < view.columns.count; ++j) reload_nonbasic(problem, j);
}

// In terms of the current basis, a new row a' is a_N' + a_B' T, and a new column is a_B - T a_N, where B and N pick
// the entries for the basic and the nonbasic variables. Either is one product with the tableau.
void append_to_tableau(ScaledProblem& problem, Engine& engine, const Problem& grown, Axis axis,
                       std::vector<double> entries, bool scale_it) {
  const rules::TableauView& view = problem.tableau.view();
  const bool is_row = axis == Axis::kRows;
  const std::vector<double>& scales = is_row ? problem.scaled.column_scale : problem.scaled.row_scale;
  double largest = 0;
  for (std::size_t k = 0; k < entries.size(); ++k) largest = std::max(largest, std::abs(entries[k] *= scales[k]));
  const double scale = scale_it && std::isnormal(largest) ? rules::equilibrating_scale(largest) : 1;
  for (double& entry : entries) entry *= scale;

  const auto entry_for = [&](int variable) {
    if (view.is_logical(variable) == is_row) return 0.0;
    return entries[is_row ? variable : variable - view.columns.count];
  };
  const rules::VariableSet& inputs = rules::variables_of(view, axis);
  const rules::VariableSet& outputs = rules::variables_of(view, other(axis));
  double* const sums = rules::rim(view, other(axis));
  std::vector<double> added(sums, sums + outputs.count);  // Holds what the product would overwrite, until the swap.
  for (int k = 0; k < inputs.count; ++k) inputs.pivot_vector[k] = (is_row ? 1 : -1) * entry_for(inputs.variable[k]);
  for (int k = 0; k < outputs.count; ++k) sums[k] = entry_for(outputs.variable[k]);
  engine.push();
  engine.add_product(other(axis));
  engine.pull();
  std::swap_ranges(added.begin(), added.end(), sums);
  const double activity = is_row ? std::inner_product(added.begin(), added.end(), outputs.value, 0.0) : 0;
  static_cast<Problem&>(problem) = grown;
  (is_row ? problem.scaled.row_scale : problem.scaled.column_scale).push_back(scale);
  engine.append(axis, added, entries);
  if (is_row) view.rows.value[view.rows.count - 1] = activity;

  problem.load_variable(grown.columns() - 1 + (is_row ? grown.rows() : 0));
}

std::vector<double> read_unscaled(const ScaledProblem& problem, Engine& engine, Axis axis, int position) {
  const rules::VariableSet& own = rules::variables_of(problem.tableau.view(), axis);
  const rules::VariableSet& along = rules::variables_of(problem.tableau.view(), other(axis));
  std::vector<double> entries = engine.read_vector(axis, position);
  for (int k = 0; k < along.count; ++k) {
    const double ratio = problem.unit(own.variable[position]) / problem.unit(along.variable[k]);
    entries[k] = axis == Axis::kRows ? entries[k] * ratio : entries[k] / ratio;
  }
  return entries;
}

}  // namespace denselp
