#include "simplex/answer.hpp"

#include <algorithm>

#include "rules/exchange.hpp"
#include "verify/check.hpp"

namespace denselp {
namespace {

using rules::Axis;

/// The edge along the unblocked column. It is a solution with every other nonbasic value zero, and is refined as one.
std::vector<double> scaled_direction(const ScaledProblem& problem, Engine& engine, Simplex& simplex) {
  const rules::TableauView& view = problem.tableau.view();
  const int q = view.state->pivot.column;
  const std::vector<double> point(view.columns.value, view.columns.value + view.columns.count);
  std::fill_n(view.columns.value, view.columns.count, 0.0);
  view.columns.value[q] = view.reduced_cost[q] < 0 ? 1 : -1;
  engine.push();
  simplex.recompute(Axis::kRows);
  simplex.refine();
  engine.pull();
  std::vector<double> direction = problem.scaled_values();
  std::copy(point.begin(), point.end(), view.columns.value);
  engine.push();
  simplex.recompute(Axis::kRows);
  engine.pull();
  return direction;
}

/// Unscales a ray, without the entries that are rounding noise.
bool take_checked_ray(const ScaledProblem& problem, const std::vector<double>& scaled, Result& result,
                      double tolerance) {
  const bool farkas = result.status == Status::kInfeasible;
  double largest = 0;
  for (const double entry : scaled) largest = std::max(largest, std::abs(entry));
  result.ray.resize(scaled.size());
  for (const double noise : {rules::kRayNoise, 0.0}) {
    for (int k = 0; k < std::ssize(scaled); ++k) {
      const double entry = rules::without_noise(scaled[k], noise * largest);
      result.ray[k] = farkas ? entry / problem.unit(problem.columns() + k) : entry * problem.unit(k);
    }
    normalise_ray(result.ray);
    if (complete_and_check(problem, result, tolerance).passed) return true;
  }
  return false;
}

}  // namespace

bool read_checked_answer(const ScaledProblem& problem, Engine& engine, Simplex& simplex, Result& result,
                         double tolerance) {
  engine.pull();
  result.ray.clear();
  if (result.status == Status::kInfeasible) {
    const std::vector<double> multipliers =
        has_empty_range(problem.model) ? std::vector<double>(problem.rows()) : problem.scaled_multipliers();
    simplex.restore();
    engine.pull();
    problem.read_solution(result);
    return take_checked_ray(problem, multipliers, result, tolerance);
  }
  problem.read_solution(result);
  if (is_answer(result.status)) clamp_values(problem.model, result);
  if (result.status == Status::kUnbounded)
    return take_checked_ray(problem, scaled_direction(problem, engine, simplex), result, tolerance);
  return clean_and_check(problem, result, tolerance).passed;
}

}  // namespace denselp
