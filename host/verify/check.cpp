#include "verify/check.hpp"

#include <fmt/core.h>

#include "rules/check.hpp"
#include "rules/rounding.hpp"
#include "stages.hpp"
#include "verify/dust.hpp"
#include "verify/ray_check.hpp"
#include "verify/suspects.hpp"

namespace denselp {
namespace {

/// Derives what follows from the values and the duals, and says in `result` whether it would be a suspect answer.
Residuals complete(const Problem& problem, Result& result, const MatrixProducts& products, double tolerance) {
  const ModelView& model = problem.model;
  const int n = model.columns();
  const double sign = sense_sign(model.sense);
  // What is reported of a sum that has met `target` but for rounding. The check has the sum itself.
  const auto settled = [&](double sum, double target, double terms) {
    return std::abs(sum - target) <= std::min(rules::kTypicalRounding * terms, rules::kEngineShare * tolerance) ? target
                                                                                                                : sum;
  };
  rules::OptimalityCheck<double, rules::Allowance::kForCancellation> check = {rules::data_rounding(model.precision)};
  rules::CompensatedSum<double> objective;
  result.reduced_costs.resize(n);
  result.activities.resize(model.rows());
  for (int j = 0; j < n; ++j) {
    const double reduced_cost = model.cost[j] - products.sums[j];
    objective.add_product(model.cost[j], result.values[j]);
    check.add({result.values[j], 0}, model.column_lower[j], model.column_upper[j],
              {sign * reduced_cost, products.terms[j]}, model.cost[j], tolerance);
    result.reduced_costs[j] = settled(reduced_cost, 0, products.terms[j]);
  }
  for (int i = 0; i < model.rows(); ++i) {
    const double terms = products.terms[n + i];
    double& activity = result.activities[i] = products.sums[n + i];
    check.add({activity, terms}, model.row_lower[i], model.row_upper[i], {sign * result.duals[i], 0}, 0, tolerance);
    for (const double target : {0.0, model.row_lower[i], model.row_upper[i]})
      activity = settled(activity, target, terms);
  }
  for (std::size_t j = 0; j < result.basis.columns.size() && result.status == Status::kOptimal; ++j) {
    if (result.basis.columns[j] == BasisStatus::kBasic) result.reduced_costs[j] = 0;  // The rest is in the residual.
  }

  const bool has_point = result.status == Status::kOptimal || result.status == Status::kUnbounded;
  const bool suspect = has_point && is_suspect(problem, result, products, objective.value(), tolerance);
  result.confirmation = suspect ? Confirmation::kSuspect : Confirmation::kChecked;

  const double gap = rules::gap_error(check.gap, check.gap_terms, objective.value(), check.data_rounding).relative();
  objective.add(model.offset);
  result.objective = settled(objective.value(), 0, objective.magnitude);
  const bool finite = std::isfinite(check.gap);
  return {finite ? check.primal.relative() : kInfinity, check.dual.relative(), finite ? gap : kInfinity};
}

Verdict check_with(const Problem& problem, Result& result, const MatrixProducts& products, double tolerance) {
  const ModelView& model = problem.model;
  Verdict verdict;
  verdict.residuals = result.residuals = complete(problem, result, products, tolerance);
  const auto require = [&](std::string_view name, double residual) {
    if (verdict.reason.empty() && !(residual <= tolerance)) {
      verdict.reason = fmt::format("the {} is {:.3g}, over the tolerance of {:g}", name, residual, tolerance);
    }
  };
  const auto require_ray = [&] {
    const RayVerdict ray = check_ray(problem, result, tolerance);
    verdict.reason = ray.fault;
    if (ray.suspect) result.confirmation = Confirmation::kSuspect;
  };
  if (!is_answer(result.status)) {
    verdict.reason = fmt::format("the status {} claims no answer", to_string(result.status));
  } else if (result.status == Status::kInfeasible) {
    if (!has_empty_range(model)) require_ray();
  } else {
    if (has_empty_range(model)) verdict.reason = "the model has crossed bounds";
    if (result.status == Status::kUnbounded && verdict.reason.empty()) require_ray();
    require("primal residual", verdict.residuals.primal);
    if (result.status == Status::kOptimal) {
      require("dual residual", verdict.residuals.dual);
      require("duality gap", verdict.residuals.gap);
    }
  }
  verdict.passed = verdict.reason.empty();
  return verdict;
}

}  // namespace

Verdict complete_and_check(const Problem& problem, Result& result, double tolerance) {
  const InStage stage(Stage::kCheck);
  return check_with(problem, result, problem.matrix->multiply_source(result.values, result.duals), tolerance);
}

Verdict clean_and_check(const Problem& problem, Result& result, double tolerance) {
  const InStage stage(Stage::kCheck);
  MatrixProducts products = problem.matrix->multiply_source(result.values, result.duals);
  if (result.status == Status::kOptimal) remove_dust(problem, result, products);
  return check_with(problem, result, products, tolerance);
}

void clamp_values(const ModelView& model, Result& result) {
  for (int j = 0; j < model.columns(); ++j)
    result.values[j] = std::min(std::max(result.values[j], model.column_lower[j]), model.column_upper[j]);
}

void normalise_ray(std::vector<double>& ray) {
  double largest = 0;
  for (const double entry : ray) largest = std::max(largest, std::abs(entry));
  for (double& entry : ray) entry *= std::isnormal(largest) ? rules::inverse_power_of_two(largest) : 1;
}

}  // namespace denselp
