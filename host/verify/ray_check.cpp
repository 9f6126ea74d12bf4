#include "verify/ray_check.hpp"

#include "rules/check.hpp"

namespace denselp {
namespace {

RayVerdict verdict_of(const rules::RayCheck<double>& check, const rules::RayDoubts<double>& doubts,
                      std::string_view escape, std::string_view no_margin) {
  const bool holds = rules::ray_holds(check.margin, check.margin_terms, check.escapes);
  return {holds                ? ""
          : check.escapes != 0 ? escape
                               : no_margin,
          check.margin, holds && doubts.doubts(check.margin), holds && doubts.is_degenerate()};
}

RayVerdict check_farkas_ray(const Problem& problem, std::span<const double> ray, double tolerance) {
  const ModelView& model = problem.model;
  const MatrixProducts products = problem.matrix->multiply_source(std::vector<double>(model.columns()), ray);
  rules::RayCheck<double> check;
  rules::RayDoubts<double> doubts;
  for (int j = 0; j < model.columns(); ++j) {
    const rules::Computed<double> multiplier = {-products.sums[j], products.terms[j]};
    const double largest = problem.matrix->column_largest()[j];
    check.add_multiplier(multiplier, model.column_lower[j], model.column_upper[j], tolerance,
                         rules::kCompensatedRounding);
    // A boxed column's residue is harmless, but its sum counts among those that the ray's entries made vanish.
    const bool boxed = model.column_upper[j] - model.column_lower[j] <= rules::kDistantBound;
    doubts.add_sum(multiplier, boxed ? 0 : unit_for(largest), 0, tolerance);
    if (multiplier.terms > 0)
      doubts.add_price((multiplier.value > 0 ? model.column_lower[j] : model.column_upper[j]) * largest);
  }
  for (int i = 0; i < model.rows(); ++i) {
    check.add_multiplier({ray[i], 0}, model.row_lower[i], model.row_upper[i], tolerance);
    doubts.add_entry(ray[i]);
    if (ray[i] != 0) doubts.add_price(ray[i] > 0 ? model.row_lower[i] : model.row_upper[i]);
  }
  return verdict_of(check, doubts, "the Farkas ray relies on a bound that the model lacks",
                    "the Farkas ray shows no contradiction");
}

RayVerdict check_improving_ray(const Problem& problem, std::span<const double> ray, double tolerance) {
  const ModelView& model = problem.model;
  const int n = model.columns();
  const MatrixProducts products = problem.matrix->multiply_source(ray, std::vector<double>(model.rows()));
  rules::RayCheck<double> check;
  rules::RayDoubts<double> doubts;
  for (int j = 0; j < n; ++j) {
    const double cost = sense_sign(model.sense) * model.cost[j];
    check.add_direction({ray[j], 0}, model.column_lower[j], model.column_upper[j], cost, tolerance);
    doubts.add_entry(ray[j]);
    if (ray[j] != 0) doubts.add_price(cost * unit_for(problem.matrix->column_largest()[j]));
  }
  for (int i = 0; i < model.rows(); ++i) {
    const rules::Computed<double> direction = {products.sums[n + i], products.terms[n + i]};
    check.add_direction(direction, model.row_lower[i], model.row_upper[i], 0, tolerance);
    const bool free = std::isinf(model.row_lower[i]) && std::isinf(model.row_upper[i]);  // As for a boxed column.
    doubts.add_sum(direction, free ? 0 : 1, 0, tolerance);
  }
  return verdict_of(check, doubts, "the ray runs into a bound", "the ray does not improve the objective");
}

}  // namespace

RayVerdict check_ray(const Problem& problem, Status status, std::span<const double> ray, double tolerance) {
  return (status == Status::kInfeasible ? check_farkas_ray : check_improving_ray)(problem, ray, tolerance);
}

}  // namespace denselp
