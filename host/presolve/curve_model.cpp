#include "presolve/curve_model.hpp"

#include <algorithm>
#include <cassert>
#include <numeric>

#include "rules/tableau_view.hpp"

namespace denselp::presolve {
namespace {

/// The curve on which `bounded` goes from `lower` to `upper` while the other coordinate is at `price`.
Curve curve_between(CurveStore& store, Coordinate bounded, double lower, double upper, double price) {
  const bool has_lower = lower > -rules::kPresolveInfinity || upper < 0.5 * lower;
  const bool has_upper = upper < rules::kPresolveInfinity || lower > 0.5 * upper;
  if (!has_lower && !has_upper) return store.make(std::array{price, 0.0, price}, other(bounded));
  const std::array levels = {lower, price, upper};
  return store.make(std::span(levels.begin() + (has_lower ? 0 : 1), levels.end() - (has_upper ? 0 : 1)),
                    has_lower ? bounded : other(bounded));
}

std::vector<int> numbers_from(int first, int count) {
  std::vector<int> numbers(count);
  std::iota(numbers.begin(), numbers.end(), first);
  return numbers;
}

}  // namespace

std::vector<double> Solution::values() const {
  std::vector<double> values(points.size());
  std::transform(points.begin(), points.end(), values.begin(), [](const Point& point) { return point.at[kValue]; });
  return values;
}

CurveModel::CurveModel(const Problem& problem)
    : matrix(std::make_shared<SkewMatrix>(SkewMatrix{problem.matrix->on_host(),
                                                     numbers_from(problem.columns(), problem.rows()),
                                                     numbers_from(0, problem.columns())})),
      original_(problem.model),
      remaining_(problem.rows() + problem.columns()) {
  const Variables variables{original_};
  curves.reserve(remaining_);
  for (int k = 0; k < remaining_; ++k) {
    curves.push_back(curve_between(store, is_row(k) ? kActivity : kValue, variables.lower(k), variables.upper(k),
                                   variables.cost(k)));
  }
  original_curves_ = curves;
  shifts.resize(remaining_);
  is_present.resize(remaining_, 1);
}

void CurveModel::absorb_values(std::span<const double> values) {
  const std::vector<double> activities = matrix->activities(values);
  for (int variable = 0; variable < count(); ++variable)
    shifts[variable] = sum_without_noise(shifts[variable], activities[variable]);
}

void CurveModel::undo(Solution& solution) const {
  std::for_each(undos.rbegin(), undos.rend(), [&](const auto& step) { step(solution); });
}

Result CurveModel::result_of(const Solution& solution) const {
  const Variables variables{original_};
  Result result;
  result.basis = slack_basis(original_);
  result.values.reserve(original_.columns());
  result.duals.reserve(original_.rows());
  for (int k = 0; k < count(); ++k) {
    const Point& point = solution.points[k];
    const Curve& curve = original_curves_[k];
    assert(point.segment >= 0 && point.segment < curve.size);
    const Coordinate bounded = is_row(k) ? kActivity : kValue;
    const bool basic = curve.holds(point.segment) != bounded;
    const double level = curve.levels[point.segment];
    const double reduced_cost = basic ? 0 : variables.cost(k) - point.at[other(bounded)];
    double value = point.at[bounded];
    if (!basic && std::abs(value - level) <= rules::kPresolveSnap * std::max(1.0, std::abs(level))) value = level;
    status_of(result.basis, k) =
        basic ? BasisStatus::kBasic
              : rules::nonbasic_status(level, variables.lower(k), variables.upper(k), reduced_cost);
    if (is_row(k)) {
      result.duals.push_back(sense_sign(original_.sense) * reduced_cost + 0.0);
    } else {
      result.values.push_back(std::clamp(value, variables.lower(k), variables.upper(k)));
    }
  }
  assert(basic_count(result.basis) == original_.rows() && "each undo keeps the basis square");
  return result;
}

std::vector<double> CurveModel::ray_of(const Solution& ray, Status status) const {
  const bool farkas = status == Status::kInfeasible;
  std::vector<double> entries(farkas ? original_.rows() : original_.columns());
  for (int k = 0; k < std::ssize(entries); ++k) {
    const int variable = farkas ? original_.columns() + k : k;
    const Interval domain = original_curves_[variable].domain(kValue);
    // Rounding may leave a trace of a direction that the variable's bounds forbid.
    const double value = ray.points[variable].at[kValue];
    if (std::isinf(value > 0 ? domain.high : domain.low)) entries[k] = farkas ? 0 - value : value;
  }
  return entries;
}

}  // namespace denselp::presolve
