#include "core/scaled_problem.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/memory.hpp"
#include "core/scaling.hpp"
#include "rules/passes.hpp"

namespace denselp {
namespace {

const ModelView& admitted(const ModelView& model) {
  constexpr double kBytesPerVariable = 800;  // Mostly the pending factors and the sketch.
  validate(model);
  const auto entries = static_cast<double>(BodyLayout::for_shape(model.rows(), model.columns()).entries());
  require_host_memory(entries * sizeof(double) + kBytesPerVariable * (model.rows() + model.columns()),
                      fmt::format("the {} x {} tableau", model.rows(), model.columns()));
  return model;
}

double scale(const ModelView& model, cpu::Matrix& matrix, const Options& options) {
  if (!matrix.is_finite()) require_finite_matrix(model);
  return options.scale && !options.on_step ? choose_scaling(model, matrix) : 1;
}

}  // namespace

ScaledProblem::ScaledProblem(const ModelView& source, const Options& options, const cpu::Kernels& simd)
    : model(admitted(source)),
      matrix(model, options.threads, simd),
      cost_scale(scale(model, matrix, options)),
      tableau(model.rows(), model.columns()) {
  const rules::TableauView& view = tableau.view();
  const int n = model.columns();
  matrix.fill(view, true);
  for (int k = 0; k < n + model.rows(); ++k) load_variable(k);
  rules::apply(rules::Pass::kRestore, view);
  std::copy_n(view.cost, n, view.reduced_cost);
  if (std::any_of(view.columns.value, view.columns.value + n, [](double value) { return value != 0; })) {
    std::copy_n(view.columns.value, n, view.solution);
    matrix.multiply_scaled(view);
    std::copy_n(view.product + n, model.rows(), view.rows.value);
  }
}

void ScaledProblem::set_up_phase_one() {
  const rules::TableauView& view = tableau.view();
  const int n = model.columns();
  view.record->artificials = static_cast<int>(rules::apply(rules::Pass::kMarkArtificials, view).primal_infeasible);
  if (view.record->artificials == 0) {
    rules::apply(rules::Pass::kRestoreCosts, view);
    return;
  }
  std::copy_n(view.cost, n + model.rows(), view.solution);
  matrix.multiply_scaled(view);
  std::copy_n(view.product, n, view.reduced_cost);
}

void ScaledProblem::load_variable(int variable) {
  const Variables variables{model};
  const rules::TableauView& view = tableau.view();
  view.model_cost[variable] = variables.cost(variable) * unit(variable) * cost_scale;
  view.model_lower[variable] = variables.lower(variable) / unit(variable);
  view.model_upper[variable] = variables.upper(variable) / unit(variable);
}

std::vector<double> ScaledProblem::scaled_values() const {
  const rules::TableauView& view = tableau.view();
  std::vector<double> values(model.columns());
  for (const rules::Side& side : {view.rows, view.columns}) {
    for (int k = 0; k < side.count; ++k) {
      if (!view.is_logical(side.variable[k])) values[side.variable[k]] = side.value[k];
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
    (k < n ? result.basis.columns[k] : result.basis.rows[k - n]) =
        rules::nonbasic_status(view.columns.value[j], view.model_lower[k], view.model_upper[k], view.reduced_cost[j]);
  }
}

}  // namespace denselp
