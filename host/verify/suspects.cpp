#include "verify/suspects.hpp"

#include "rules/batch/small_scaling.hpp"
#include "rules/check.hpp"
#include "verify/ray_check.hpp"

namespace denselp {
namespace {

/// The sizes that the model's own numbers have. The check measures errors against 1 at least, which suits numbers
/// near 1. Where all the bounds or all the costs are larger, so is the rounding in a sound answer.
struct Units {
  double value = 0;  ///< A typical bound that the point rests on, for an entry of 1.
  double price = 0;  ///< A typical cost, for an entry of 1.
};

/// The lower median, so that a few big Ms do not count. It is 0 if all the sizes are.
double typical(std::vector<double> sizes) {
  std::erase(sizes, 0);
  if (sizes.empty()) return 0;
  const auto middle = sizes.begin() + (std::ssize(sizes) - 1) / 2;
  std::ranges::nth_element(sizes, middle);
  return *middle;
}

Units units_of(const Problem& problem, const Result& result, const MatrixProducts& products, double tolerance) {
  const ModelView& model = problem.model;
  const Variables variables{model};
  const int n = model.columns();
  std::vector<double> bounds;
  std::vector<double> costs(n);
  for (int k = 0; k < variables.count(); ++k) {
    const double value = k < n ? result.values[k] : products.sums[k];
    const double unit = k < n ? 1 : unit_for(problem.matrix->row_largest()[k - n]);
    const auto rests_on = [&](double bound) { return std::abs(value - bound) <= tolerance * std::abs(value); };
    if (rests_on(variables.lower(k)) || rests_on(variables.upper(k))) bounds.push_back(std::abs(value) * unit);
    if (k < n) costs[k] = std::abs(model.cost[k]) * unit_for(problem.matrix->column_largest()[k]);
  }
  return {typical(std::move(bounds)), typical(std::move(costs))};
}

/// Checks again, with an allowance for cancellation that goes no further than `units`, and gathers the other doubts.
bool is_in_doubt(const Problem& problem, const Result& result, const MatrixProducts& products, double objective,
                 double tolerance, Units units) {
  const ModelView& model = problem.model;
  const int n = model.columns();
  const double sign = sense_sign(model.sense);
  const auto capped = [&](int k, double unit) { return std::min(products.terms[k], unit / rules::kCancellationShare); };
  rules::OptimalityCheck<double, rules::Allowance::kForCancellation> strict;
  rules::Doubts<double> doubts;
  double objective_terms = 0;
  // Returns the multiplier that no bound backs, unless the variable cannot move far enough for it to matter.
  const auto add = [&](rules::Computed<double> value, double lower, double upper, rules::Computed<double> multiplier,
                       double cost) {
    const double unbacked = strict.add(value, lower, upper, multiplier, cost, tolerance);
    const double room = multiplier.value > 0 ? value.value - lower : upper - value.value;
    return unbacked * room > rules::kEngineShare * tolerance * std::abs(objective) ? unbacked : 0;
  };
  for (int j = 0; j < n; ++j) {
    const double lower = model.column_lower[j];
    const double upper = model.column_upper[j];
    const double largest = problem.matrix->column_largest()[j];
    const rules::Computed<double> reduced_cost = {sign * (model.cost[j] - products.sums[j]),
                                                  capped(j, units.price * largest)};
    const double unbacked = add({result.values[j], 0}, lower, upper, reduced_cost, model.cost[j]);
    doubts.add_column(result.values[j], lower, upper, products.terms[j], unbacked, unit_for(largest));
    objective_terms += std::abs(model.cost[j] * result.values[j]);
  }
  for (int i = 0; i < model.rows(); ++i) {
    const double lower = model.row_lower[i];
    const double upper = model.row_upper[i];
    const double scale = rules::equilibrating_scale(problem.matrix->row_largest()[i]);
    // A row whose own bound is not zero has a unit of its own.
    const bool has_unit = lower != 0 && upper != 0;
    const rules::Computed<double> activity = {
        products.sums[n + i], capped(n + i, has_unit ? 0 : units.value * problem.matrix->row_largest()[i])};
    const double unbacked = add(activity, lower, upper, {sign * result.duals[i], 0}, 0);
    doubts.add_row({activity.value, products.terms[n + i]}, lower, upper, result.duals[i], unbacked, scale);
    objective_terms += std::abs(result.duals[i]) * products.terms[n + i];
  }
  if (strict.primal.relative() > tolerance || doubts.doubts_point(tolerance)) return true;
  // An objective of zero has no digits of its own, so it is held to the unit of the costs times that of the values.
  const bool vanishes = std::abs(objective) <= rules::kTypicalRounding * objective_terms;
  return result.status == Status::kOptimal &&
         (strict.dual.relative() > tolerance ||
          doubts.doubts_optimum(vanishes ? units.value * units.price : objective, objective_terms,
                                {rules::kPriceNoise, rules::kTypicalRounding}, tolerance));
}

}  // namespace

bool is_suspect(const Problem& problem, const Result& result, const MatrixProducts& products, double objective,
                double tolerance) {
  // Most answers are beyond doubt without any units, which spares finding them.
  return is_in_doubt(problem, result, products, objective, tolerance, {}) &&
         is_in_doubt(problem, result, products, objective, tolerance, units_of(problem, result, products, tolerance));
}

}  // namespace denselp
