#include "exact_check.hpp"

#include <gmpxx.h>

#include <algorithm>
#include <cmath>

namespace denselp::test {
namespace {

using Exact = mpq_class;
using Vector = std::vector<Exact>;

struct Claim {
  Status status;
  Exact objective;
  Vector values;
  Vector duals;
  Vector ray;
};

template <class Number>
Vector exactly(const std::vector<Number>& numbers) {
  Vector all;
  all.reserve(numbers.size());
  for (const Number& number : numbers) all.emplace_back(number);
  return all;
}

struct Sum {
  Exact value = 0;
  Exact terms = 0;

  void add(const Exact& term) {
    value += term;
    terms += abs(term);
  }
  /// What an error in it is measured against.
  Exact scale(const Exact& size) const { return std::max<Exact>({1, abs(size), terms / 100'000}); }
};

/// A column or a row.
struct Variable {
  double lower;
  double upper;
  Exact cost;
  Sum value;
  Sum multiplier;
};

/// With `priced` false the costs count as zero in the multipliers.
std::vector<Variable> evaluate(const Model& model, const Vector& x, const Vector& y, bool priced) {
  const int n = model.columns();
  std::vector<Variable> all;
  all.reserve(n + model.rows());
  for (int j = 0; j < n; ++j)
    all.push_back(
        {model.column_lower[j], model.column_upper[j], model.cost[j], {x[j], 0}, {priced ? model.cost[j] : 0, 0}});
  for (int i = 0; i < model.rows(); ++i) {
    all.push_back({model.row_lower[i], model.row_upper[i], 0, {}, {y[i], 0}});
    for (int j = 0; j < n; ++j) {
      if (model.at(i, j) == 0) continue;
      if (x[j] != 0) all.back().value.add(Exact(model.at(i, j)) * x[j]);
      if (y[i] != 0) all[j].multiplier.add(Exact(-model.at(i, j)) * y[i]);
    }
  }
  return all;
}

Exact nearest_within(const Variable& variable, const Exact& value) {
  if (std::isfinite(variable.lower) && value < variable.lower) return variable.lower;
  return std::isfinite(variable.upper) && value > variable.upper ? Exact(variable.upper) : value;
}

std::string point_fault(const Model& model, const Claim& result, const Exact& tolerance) {
  const bool optimal = result.status == Status::kOptimal;
  Sum gap;
  Exact objective = 0;
  for (const Variable& v : evaluate(model, result.values, optimal ? result.duals : Vector(model.rows()), true)) {
    const Exact& x = v.value.value;
    const Exact& z = v.multiplier.value;
    const Exact nearest = nearest_within(v, x);
    const Exact allowed = tolerance * v.value.scale(nearest);
    if (abs(x - nearest) > allowed) return "a bound is violated";
    if (!optimal) continue;
    const bool at_lower = std::isfinite(v.lower) && x - v.lower <= allowed;
    const bool at_upper = std::isfinite(v.upper) && v.upper - x <= allowed;
    if (!(z > 0 ? at_lower : at_upper) && abs(z) > tolerance * v.multiplier.scale(v.cost))
      return "a multiplier has no bound";
    gap.value += z * (x - (at_lower && (z > 0 || !at_upper) ? v.lower : at_upper ? v.upper : 0));
    gap.terms += abs(z) * v.value.terms + abs(v.cost * x);
    objective += v.cost * x;
  }
  if (!optimal) return {};
  if (abs(objective - result.objective) > tolerance * gap.scale(objective))
    return "the objective is not that of the values";
  return abs(gap.value) > tolerance * gap.scale(objective) ? "the gap is open" : "";
}

bool vanishes(const Sum& sum, const Exact& tolerance) { return abs(sum.value) * 100 <= tolerance * sum.terms; }

std::string farkas_fault(const Model& model, const Vector& ray, const Exact& tolerance) {
  Exact margin = 0;
  for (const Variable& v : evaluate(model, Vector(model.columns()), ray, false)) {
    if (v.lower > v.upper) return {};
    const double bound = v.multiplier.value > 0 ? v.lower : v.upper;
    if (std::abs(bound) > 1e9 && vanishes(v.multiplier, tolerance)) {
      margin += v.multiplier.value * nearest_within(v, 0);
    } else if (std::isinf(bound)) {
      return "the Farkas ray needs a missing bound";
    } else {
      margin += v.multiplier.value * bound;
    }
  }
  return margin > 0 ? "" : "the Farkas ray shows no contradiction";
}

std::string direction_fault(const Model& model, const Vector& ray, const Exact& tolerance) {
  Exact slope = 0;
  for (const Variable& v : evaluate(model, ray, Vector(model.rows()), false)) {
    if (std::isfinite(v.value.value > 0 ? v.upper : v.lower) && !vanishes(v.value, tolerance))
      return "the ray meets a bound";
    slope += v.cost * v.value.value;
  }
  return slope < 0 ? "" : "the ray does not improve";
}

std::string fault_of(const Model& model, const Claim& result, double tolerance) {
  if (result.status == Status::kInfeasible) return farkas_fault(model, result.ray, tolerance);
  const std::string fault = point_fault(model, result, tolerance);
  return fault.empty() && result.status == Status::kUnbounded ? direction_fault(model, result.ray, tolerance) : fault;
}

}  // namespace

std::string exact_fault(const Model& model, const Result& result, double tolerance) {
  const bool has_point = result.status != Status::kInfeasible;
  return fault_of(model,
                  {result.status, has_point ? result.objective : 0, has_point ? exactly(result.values) : Vector(),
                   has_point ? exactly(result.duals) : Vector(), exactly(result.ray)},
                  tolerance);
}

std::string proof_fault(const Model& model, const Result& result) {
  const ExactAnswer& exact = result.exact;
  return fault_of(model,
                  {result.status, Exact(exact.objective.empty() ? "0" : exact.objective), exactly(exact.values),
                   exactly(exact.duals), exactly(exact.ray)},
                  0);
}

}  // namespace denselp::test
