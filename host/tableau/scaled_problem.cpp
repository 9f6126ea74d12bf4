#include "tableau/scaled_problem.hpp"

#include <algorithm>
#include <cassert>

#include "rules/variable_updates.hpp"
#include "tableau/scaling.hpp"

namespace denselp {

ScaledProblem::ScaledProblem(const Problem& source, const Limits& limits)
    : Problem(source), tableau(model.rows(), model.columns()) {
  const InStage stage(Stage::kScaling);
  if (limits.options().scale && !limits.options().on_step) cost_scale = choose_scaling(model, scaled, limits);
  const rules::TableauView& view = tableau.view();
  const int n = model.columns();
  for (int k = 0; k < n + model.rows(); ++k) load_variable(k);
  rules::apply(rules::VariableUpdate::kRestore, view);
  std::copy_n(view.cost, n, view.reduced_cost);
  if (std::any_of(view.columns.value, view.columns.value + n, [](double value) { return value != 0; })) {
    std::copy_n(view.columns.value, n, view.solution);
    scaled.multiply(view);
    std::copy_n(view.product + n, model.rows(), view.rows.value);
  }
}

void ScaledProblem::load_variable(int variable) {
  const Variables variables{model};
  const rules::TableauView& view = tableau.view();
  assert(unit(variable) * rules::inverse_power_of_two(unit(variable)) == 1 && "scaling rounds nothing");
  view.model_cost[variable] = variables.cost(variable) * unit(variable) * cost_scale;
  view.model_lower[variable] = variables.lower(variable) / unit(variable);
  view.model_upper[variable] = variables.upper(variable) / unit(variable);
}

std::vector<double> ScaledProblem::scaled_values() const {
  const rules::TableauView& view = tableau.view();
  std::vector<double> values(model.columns());
  for (const rules::VariableSet& set : {view.rows, view.columns}) {
    for (int k = 0; k < set.count; ++k) {
      if (!view.is_logical(set.variable[k])) values[set.variable[k]] = set.value[k];
    }
  }
  return values;
}

std::vector<double> ScaledProblem::scaled_multipliers() const {
  const rules::TableauView& view = tableau.view();
  const int n = model.columns();
  std::vector<double> multipliers(model.rows());
  for (int i = 0; i < model.rows(); ++i) multipliers[i] = 0 - view.cost[n + i];
  for (int j = 0; j < n; ++j) {
    if (view.is_logical(view.columns.variable[j])) multipliers[view.columns.variable[j] - n] += view.reduced_cost[j];
  }
  return multipliers;
}

void ScaledProblem::read_solution(Result& result) const {
  const rules::TableauView& view = tableau.view();
  const int n = model.columns();
  result.values = scaled_values();
  result.duals = scaled_multipliers();
  for (int j = 0; j < n; ++j) result.values[j] *= unit(j);
  for (int i = 0; i < model.rows(); ++i) result.duals[i] = result.duals[i] * objective_unit() / unit(n + i) + 0.0;
  result.basis.columns.assign(n, BasisStatus::kBasic);
  result.basis.rows.assign(model.rows(), BasisStatus::kBasic);
  for (int j = 0; j < n; ++j) {
    const int k = view.columns.variable[j];
    status_of(result.basis, k) =
        rules::nonbasic_status(view.columns.value[j], view.model_lower[k], view.model_upper[k], view.reduced_cost[j]);
  }
  assert(basic_count(result.basis) == model.rows() && "no variable is in two columns of the tableau");
}

}  // namespace denselp
