#include "verify/check.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "model/validate.hpp"
#include "rules/check.hpp"

namespace denselp {
namespace {

Residuals complete(const ModelView& model, const cpu::Matrix& matrix, Result& result, double tolerance) {
  const int n = model.columns();
  const double sign = sense_sign(model.sense);
  const cpu::MatrixProducts products = matrix.multiply(result.values, result.duals);
  result.activities.assign(products.sums.begin() + n, products.sums.end());
  result.reduced_costs.resize(n);
  rules::OptimalityCheck<double> check;
  rules::CompensatedSum<double> objective;
  for (int j = 0; j < n; ++j) {
    result.reduced_costs[j] = model.cost[j] - products.sums[j];
    objective.add_product(model.cost[j], result.values[j]);
    check.add({result.values[j], 0}, model.column_lower[j], model.column_upper[j],
              {sign * result.reduced_costs[j], products.terms[j]}, model.cost[j], tolerance);
  }
  for (int i = 0; i < model.rows(); ++i) {
    check.add({result.activities[i], products.terms[n + i]}, model.row_lower[i], model.row_upper[i],
              {sign * result.duals[i], 0}, 0, tolerance);
  }
  for (std::size_t j = 0; j < result.basis.columns.size() && result.status == Status::kOptimal; ++j) {
    if (result.basis.columns[j] == BasisStatus::kBasic) result.reduced_costs[j] = 0;  // The rest is in the residual.
  }
  const double gap = rules::relative_gap(check.gap, check.gap_terms, objective.value());
  objective.add(model.offset);
  result.objective = objective.value();
  const bool finite = std::isfinite(check.gap);
  return {finite ? check.primal.relative() : kInfinity, check.dual.relative(), finite ? gap : kInfinity};
}

std::string ray_fault(const rules::RayCheck<double>& check, std::string_view escape, std::string_view no_margin) {
  if (rules::ray_holds(check.margin, check.margin_terms, check.escapes)) return {};
  return std::string(check.escapes != 0 ? escape : no_margin);
}

std::string farkas_fault(const ModelView& model, const cpu::Matrix& matrix, std::span<const double> ray,
                         double tolerance) {
  if (has_empty_range(model)) return {};
  const cpu::MatrixProducts products = matrix.multiply(std::vector<double>(model.columns()), ray);
  rules::RayCheck<double> check;
  for (int j = 0; j < model.columns(); ++j) {
    check.add_multiplier({-products.sums[j], products.terms[j]}, model.column_lower[j], model.column_upper[j],
                         tolerance, rules::kCompensatedRounding);
  }
  for (int i = 0; i < model.rows(); ++i)
    check.add_multiplier({ray[i], 0}, model.row_lower[i], model.row_upper[i], tolerance);
  return ray_fault(check, "the Farkas ray relies on a bound that the model lacks",
                   "the Farkas ray shows no contradiction");
}

std::string direction_fault(const ModelView& model, const cpu::Matrix& matrix, std::span<const double> ray,
                            double tolerance) {
  const cpu::MatrixProducts products = matrix.multiply(ray, std::vector<double>(model.rows()));
  const Variables variables{model};
  rules::RayCheck<double> check;
  for (int k = 0; k < variables.count(); ++k) {
    const auto direction = variables.is_row(k) ? rules::Computed<double>{products.sums[k], products.terms[k]}
                                               : rules::Computed<double>{ray[k], 0};
    check.add_direction(direction, variables.lower(k), variables.upper(k), variables.cost(k), tolerance);
  }
  return ray_fault(check, "the ray runs into a bound", "the ray does not improve the objective");
}

}  // namespace

Verdict complete_and_check(const Problem& problem, Result& result, double tolerance) {
  const ModelView& model = problem.model;
  const cpu::Matrix& matrix = problem.matrix;
  Verdict verdict;
  verdict.residuals = result.residuals = complete(model, matrix, result, tolerance);
  const auto require = [&](std::string_view name, double residual) {
    if (verdict.reason.empty() && !(residual <= tolerance)) {
      verdict.reason = fmt::format("the {} is {:.3g}, over the tolerance of {:g}", name, residual, tolerance);
    }
  };
  if (!is_answer(result.status)) {
    verdict.reason = fmt::format("the status {} claims no answer", to_string(result.status));
  } else if (result.status == Status::kInfeasible) {
    verdict.reason = farkas_fault(model, matrix, result.ray, tolerance);
  } else {
    if (has_empty_range(model)) verdict.reason = "the model has crossed bounds";
    if (result.status == Status::kUnbounded && verdict.reason.empty())
      verdict.reason = direction_fault(model, matrix, result.ray, tolerance);
    require("primal residual", verdict.residuals.primal);
    if (result.status == Status::kOptimal) {
      require("dual residual", verdict.residuals.dual);
      require("duality gap", verdict.residuals.gap);
    }
  }
  verdict.passed = verdict.reason.empty();
  return verdict;
}

Verdict check_given(const Problem& problem, const Result& result, double tolerance) {
  const ModelView& model = problem.model;
  const auto sized = [](const std::vector<double>& given, int size, bool needed, std::string_view name) {
    if (!needed) return std::vector<double>(size);
    if (given.size() != static_cast<std::size_t>(size)) {
      throw InputError(fmt::format("the solution has {} {}, but the model needs {}", given.size(), name, size));
    }
    return given;
  };
  const bool optimal = result.status == Status::kOptimal;
  const bool unbounded = result.status == Status::kUnbounded;
  Result derived;
  derived.status = result.status;
  derived.values = sized(result.values, model.columns(), optimal || unbounded, "values");
  derived.duals = sized(result.duals, model.rows(), optimal, "duals");
  derived.ray = sized(result.ray, unbounded ? model.columns() : model.rows(), is_answer(result.status) && !optimal,
                      "ray entries");
  Verdict verdict = complete_and_check(problem, derived, tolerance);
  if (verdict.passed && optimal &&
      !(std::abs(result.objective - derived.objective) <= tolerance * std::max(1.0, std::abs(derived.objective)))) {
    verdict.passed = false;
    verdict.reason =
        fmt::format("the objective is given as {}, but the values make it {}", result.objective, derived.objective);
  }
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
