#include "verify/ray_check.hpp"

#include "rules/check.hpp"

namespace denselp {

RayVerdict check_ray(const Problem& problem, const Result& result, double tolerance) {
  const ModelView& model = problem.model;
  const Variables variables{model};
  const int n = model.columns();
  const bool farkas = result.status == Status::kInfeasible;
  const std::vector<double>& ray = result.ray;
  const std::vector<double> zeros(farkas ? n : model.rows());
  const MatrixProducts products = problem.matrix->multiply_source(farkas ? zeros : ray, farkas ? ray : zeros);
  rules::RayCheck<double> check;
  rules::RayDoubts<double> doubts;
  for (int k = 0; k < variables.count(); ++k) {
    const double lower = variables.lower(k);
    const double upper = variables.upper(k);
    const double largest = k < n ? problem.matrix->column_largest()[k] : 1;
    const bool is_sum = farkas == (k < n);
    const rules::Computed<double> entry = {is_sum ? (farkas ? -1 : 1) * products.sums[k] : ray[farkas ? k - n : k],
                                           is_sum ? products.terms[k] : 0};
    const double cost = k < n ? variables.cost(k) : 0;
    if (farkas) check.add_multiplier(entry, lower, upper, tolerance, rules::kCompensatedRounding);
    if (!farkas) check.add_direction(entry, lower, upper, cost, tolerance);
    if (entry.value != 0 || entry.terms > 0)
      doubts.add_price(farkas ? (entry.value > 0 ? lower : upper) * largest : cost * unit_for(largest));
    // The residue of a boxed column or a free row is harmless, but its sum counts among those that vanish.
    const bool is_harmless = farkas ? upper - lower <= rules::kDistantBound : std::isinf(lower) && std::isinf(upper);
    if (is_sum) doubts.add_sum(entry, is_harmless ? 0 : unit_for(largest), 0, tolerance);
  }
  const std::vector<BasisStatus>& statuses = farkas ? result.basis.rows : result.basis.columns;
  bool has_given = false;
  for (std::size_t k = 0; k < statuses.size(); ++k) {
    if (ray[k] != 0 && !(rules::is_given(farkas, statuses[k]) && std::exchange(has_given, true))) ++doubts.support;
  }
  if (rules::ray_holds(check.margin, check.margin_terms, check.escapes))
    return {"", check.margin, doubts.doubts(check.margin), doubts.is_degenerate()};
  if (check.escapes != 0)
    return {farkas ? "the Farkas ray relies on a bound that the model lacks" : "the ray runs into a bound",
            check.margin};
  return {farkas ? "the Farkas ray shows no contradiction" : "the ray does not improve the objective", check.margin};
}

}  // namespace denselp
