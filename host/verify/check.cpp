#include "verify/check.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "model/validate.hpp"
#include "rules/check.hpp"
#include "verify/ray_check.hpp"

namespace denselp {
namespace {

/// Derives what follows from the values and the duals, and says in `result` whether it would be a suspect answer.
Residuals complete(const Problem& problem, Result& result, double tolerance) {
  const ModelView& model = problem.model;
  const int n = model.columns();
  const double sign = sense_sign(model.sense);
  const cpu::MatrixProducts products = problem.matrix.multiply(result.values, result.duals);
  result.activities.assign(products.sums.begin() + n, products.sums.end());
  result.reduced_costs.resize(n);
  rules::CompensatedSum<double> objective;
  for (int j = 0; j < n; ++j) objective.add_product(model.cost[j], result.values[j]);

  rules::OptimalityCheck<double, rules::Allowance::kForCancellation> check;
  rules::OptimalityCheck<double, rules::Allowance::kNone> strict;
  rules::Doubts<double> doubts;
  // Returns the multiplier that no bound backs, unless the variable cannot move far enough for it to matter.
  const auto add = [&](rules::Computed<double> value, double lower, double upper, rules::Computed<double> multiplier,
                       double cost) {
    const double unbacked = strict.add(value, lower, upper, multiplier, cost, tolerance);
    check.add(value, lower, upper, multiplier, cost, tolerance);
    const double room = multiplier.value > 0 ? value.value - lower : upper - value.value;
    return unbacked * room > rules::kEngineShare * tolerance * std::abs(objective.value()) ? unbacked : 0;
  };
  for (int j = 0; j < n; ++j) {
    const double lower = model.column_lower[j];
    const double upper = model.column_upper[j];
    result.reduced_costs[j] = model.cost[j] - products.sums[j];
    const double unbacked =
        add({result.values[j], 0}, lower, upper, {sign * result.reduced_costs[j], products.terms[j]}, model.cost[j]);
    doubts.add_column(result.values[j], lower, upper, products.terms[j], unbacked,
                      unit_for(problem.matrix.column_largest()[j]));
  }
  for (int i = 0; i < model.rows(); ++i) {
    const rules::Computed<double> activity = {result.activities[i], products.terms[n + i]};
    const double unbacked = add(activity, model.row_lower[i], model.row_upper[i], {sign * result.duals[i], 0}, 0);
    doubts.add_row(activity, model.row_lower[i], model.row_upper[i], result.duals[i], unbacked);
  }
  for (std::size_t j = 0; j < result.basis.columns.size() && result.status == Status::kOptimal; ++j) {
    if (result.basis.columns[j] == BasisStatus::kBasic) result.reduced_costs[j] = 0;  // The rest is in the residual.
  }

  const bool point_in_doubt = strict.primal.relative() > tolerance || doubts.doubts_point(tolerance);
  const bool optimum_in_doubt =
      strict.dual.relative() > tolerance ||
      doubts.doubts_optimum(objective.value(), check.gap_terms, rules::kPriceNoise, tolerance);
  const bool suspect = result.status == Status::kOptimal ? point_in_doubt || optimum_in_doubt
                                                         : result.status == Status::kUnbounded && point_in_doubt;
  result.confirmation = suspect ? Confirmation::kSuspect : Confirmation::kChecked;

  const double gap = rules::relative_gap(check.gap, check.gap_terms, objective.value());
  objective.add(model.offset);
  result.objective = objective.value();
  const bool finite = std::isfinite(check.gap);
  return {finite ? check.primal.relative() : kInfinity, check.dual.relative(), finite ? gap : kInfinity};
}

}  // namespace

Verdict complete_and_check(const Problem& problem, Result& result, double tolerance) {
  const ModelView& model = problem.model;
  Verdict verdict;
  verdict.residuals = result.residuals = complete(problem, result, tolerance);
  const auto require = [&](std::string_view name, double residual) {
    if (verdict.reason.empty() && !(residual <= tolerance)) {
      verdict.reason = fmt::format("the {} is {:.3g}, over the tolerance of {:g}", name, residual, tolerance);
    }
  };
  const auto require_ray = [&] {
    const RayVerdict ray = check_ray(problem, result.status, result.ray, tolerance);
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
