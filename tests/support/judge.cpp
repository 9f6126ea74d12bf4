#include "support/judge.hpp"

#include <fmt/core.h>

#include "rules/lanes.hpp"
#include "support/catch.hpp"
#include "support/exact_check.hpp"

namespace denselp::test {
namespace {

constexpr double kTolerance = 1e-7;
constexpr double kAgreement = 1e-6;

double largest_of(const std::vector<double>& numbers) {
  double largest = 0;
  for (const double number : numbers) largest = std::max(largest, std::abs(number));
  return largest;
}

/// How far the tolerance moves a number. It is absolute up to 1, unless all the numbers of that `unit` are smaller.
double play(double number, double unit) {
  return std::isinf(number) ? 0 : kTolerance * std::max(std::abs(number), std::min(1.0, unit));
}

/// The size of the values: that of the largest one, or of the largest bound.
double value_unit(const Model& model, const std::vector<double>& point) {
  double unit = largest_of(point);
  for (const auto* bounds : {&model.column_lower, &model.column_upper, &model.row_lower, &model.row_upper}) {
    for (const double bound : *bounds) unit = std::max(unit, std::isinf(bound) ? 0 : std::abs(bound));
  }
  return unit;
}

Model widened(Model model, double unit) {
  for (auto* lowers : {&model.column_lower, &model.row_lower}) {
    for (double& lower : *lowers) lower -= play(lower, unit);
  }
  for (auto* uppers : {&model.column_upper, &model.row_upper}) {
    for (double& upper : *uppers) upper += play(upper, unit);
  }
  return model;
}

/// Whether a row has an allowance: some number in it, or a bound of one of its columns, is not whole.
bool is_rounded_row(const Model& model, int i) {
  const auto is_fraction = [](double number) { return number != std::round(number); };
  bool any = is_fraction(model.row_lower[i]) || is_fraction(model.row_upper[i]);
  for (int j = 0; j < model.columns(); ++j) {
    any = any || (model.at(i, j) != 0 && (is_fraction(model.at(i, j)) || is_fraction(model.column_lower[j]) ||
                                          is_fraction(model.column_upper[j])));
  }
  return any;
}

/// With each rounded row widened by this share of the allowance that docs/answers.md gives it at `point`.
Model with_allowances(Model model, const std::vector<double>& point, double share) {
  double size = 0;
  for (const double value : point) size += std::abs(value);
  for (int i = 0; i < model.rows(); ++i) {
    if (!is_rounded_row(model, i)) continue;
    const std::span<const double> row = ModelView(model).row(i);
    const double unit = 8 * size * largest_of({row.begin(), row.end()});
    model.row_lower[i] -= share * play(model.row_lower[i], unit);
    model.row_upper[i] += share * play(model.row_upper[i], unit);
  }
  return model;
}

/// Whether a quarter of the allowances that need no point give an infeasible model a plainly well-conditioned optimum.
bool is_meant_to_be_feasible(const Model& model) {
  const Result wide = truth_of(with_allowances(model, {}, 0.25));
  if (wide.status != Status::kOptimal) return false;
  double price = 0;
  for (int i = 0; i < model.rows(); ++i) price += std::abs(wide.duals[i]) * std::max(std::abs(wide.activities[i]), 1.0);
  return price <= std::abs(wide.objective);
}

/// The nearest model in which `point` is exactly feasible.
Model admitting(Model model, const std::vector<double>& point) {
  for (int i = 0; i < model.rows(); ++i) {
    rules::CompensatedSum<double> activity;
    for (int j = 0; j < model.columns(); ++j) activity.add_product(model.at(i, j), point[j]);
    const double error = 1e-30 * activity.magnitude;
    model.row_lower[i] = std::min(model.row_lower[i], std::nextafter(activity.value() - error, -kInfinity));
    model.row_upper[i] = std::max(model.row_upper[i], std::nextafter(activity.value() + error, kInfinity));
  }
  return model;
}

/// How far rounding the values of an optimum to doubles can move its objective.
double rounding_at(const Model& model, const Result& optimum) {
  double terms = 0;
  for (int j = 0; j < model.columns(); ++j) {
    terms += std::abs(model.cost[j] * optimum.values[j]);
    for (int i = 0; i < model.rows(); ++i) terms += std::abs(optimum.duals[i] * model.at(i, j) * optimum.values[j]);
  }
  return 1e-15 * terms;
}

/// Whether costs that are moved by the tolerance leave nothing to gain from `result` to `best`, or along its ray.
bool costs_explain(const Model& model, const Result& result, const Result& best, double allowed) {
  const double cost_unit = largest_of(model.cost);
  double gain = 0;
  for (int j = 0; j < model.columns(); ++j) {
    const double step = best.status == Status::kUnbounded ? best.ray[j] : best.values[j] - result.values[j];
    gain -= model.cost[j] * step;
    allowed += play(model.cost[j], cost_unit) * std::abs(step);
  }
  return gain <= allowed;
}

/// How bounds or costs that are moved by the tolerance make `result` right, or nothing if they do not.
std::string explanation(const Model& model, const Result& result, const Result& truth, double size) {
  Model moved = result.status == Status::kInfeasible ? model : widened(model, value_unit(model, result.values));
  const Model allowed_rows = with_allowances(model, result.values, 1);
  for (int i = 0; i < model.rows() && result.status != Status::kInfeasible; ++i) {
    moved.row_lower[i] = std::min(moved.row_lower[i], allowed_rows.row_lower[i]);
    moved.row_upper[i] = std::max(moved.row_upper[i], allowed_rows.row_upper[i]);
  }
  if (result.status == Status::kInfeasible) {
    for (int i = 0; i < model.rows(); ++i) {
      for (double* bound : {&moved.row_lower[i], &moved.row_upper[i]})
        *bound += std::copysign(play(*bound, 1), result.ray[i]);
    }
    return truth_of(moved).status == result.status ? "infeasible with tighter bounds" : "";
  }
  if (result.status == Status::kUnbounded) {
    if (truth_of(moved).status == result.status) return "unbounded with wider bounds";
    for (int j = 0; j < model.columns(); ++j)
      moved.cost[j] -= std::copysign(play(model.cost[j], largest_of(model.cost)), result.ray[j]);
    return truth_of(moved).status == result.status ? "unbounded with other costs" : "";
  }
  if (truth.status == Status::kUnbounded || (truth.status == Status::kOptimal && result.objective > truth.objective))
    return costs_explain(model, result, truth, 0) ? "optimal with other costs" : "";

  // The objective is too good, or there is none to compare it with. It must be no better than wider bounds allow, and
  // no worse than the optimum of the nearest model that has this point.
  const Result widest = truth_of(moved);
  if (widest.status == Status::kInfeasible ||
      (widest.status == Status::kOptimal && widest.objective > result.objective + kAgreement * size))
    return "";
  if (truth.status == Status::kOptimal) return "better with wider bounds";
  const Model admitted = admitting(model, result.values);
  const Result nearest = truth_of(admitted);
  double allowed = nearest.status == Status::kOptimal
                       ? kAgreement * std::max(size, std::abs(nearest.objective)) + rounding_at(model, nearest)
                       : 0;
  // That model has both the written bound and the point's activity, and its optimum takes whichever is cheaper. An
  // answer that shares the rounding out among the rows has missed some of them on the costly side.
  for (int i = 0; i < model.rows(); ++i) {
    if (model.row_lower[i] == model.row_upper[i] && is_rounded_row(model, i))
      allowed += std::abs(result.duals[i]) * (admitted.row_upper[i] - admitted.row_lower[i]);
  }
  return costs_explain(model, result, nearest, allowed) ? "feasible with wider bounds" : "";
}

}  // namespace

Result truth_of(const Model& model) {
  Options options;
  options.exact = true;
  Result truth = solve(model, options);
  REQUIRE(truth.confirmation == Confirmation::kExact);
  REQUIRE(proof_fault(model, truth) == "");
  return truth;
}

std::string verdict_on(const Model& model, const Result& result, const Result& truth) {
  if (!is_answer(result.status)) return "without an answer";
  // An optimum of zero has no digits of its own, so it is held to the unit of the costs times that of the values.
  const double unit = std::min(1.0, largest_of(model.cost) * value_unit(model, result.values));
  const double size = std::max(truth.status == Status::kOptimal ? std::abs(truth.objective) : 0, unit);
  if (result.status == Status::kInfeasible && truth.status == result.status &&
      result.confirmation <= Confirmation::kExact && result.warnings.empty() && is_meant_to_be_feasible(model))
    return "wrong";
  if (result.status == truth.status &&
      (result.status != Status::kOptimal || std::abs(result.objective - truth.objective) <= kAgreement * size))
    return "right";
  if (result.confirmation == Confirmation::kSuspect || result.confirmation == Confirmation::kExtended) {
    const bool unattainable = result.status == Status::kOptimal && truth.status == Status::kOptimal &&
                              result.objective - truth.objective > 0 &&
                              result.objective - truth.objective <= rounding_at(model, truth);
    return unattainable ? "warned that no doubles attain the optimum" : "warned";
  }
  const std::string how = explanation(model, result, truth, size);
  return how.empty() ? "wrong" : "explained: " + how;
}

void Judge::judge(const std::string& way, int seed, const Model& model, const Result& result, const Result& truth) {
  const std::string verdict = verdict_on(model, result, truth);
  ++counts_[way][verdict];
  if (verdict != "wrong") return;
  FAIL_CHECK(fmt::format("{}, seed {}, {} x {}: {} {} ({}), but truly {} {}", way, seed, model.rows(), model.columns(),
                         to_string(result.status), result.objective, to_string(result.confirmation),
                         to_string(truth.status), truth.objective));
}

void Judge::conclude() {
  // Each cap is a little above what the long run finds, with three standard deviations more for a short one.
  constexpr double kMostWarned = 0.012;
  constexpr double kMostUnanswered = 1e-4;
  for (auto& [way, tally] : counts_) {
    int total = 0;
    for (const auto& [verdict, number] : tally) {
      fmt::print("{}: {} {}\n", way, number, verdict);
      total += number;
    }
    const auto cap = [&](double share) { return share * total + 3 * std::sqrt(share * total) + 1; };
    INFO(way);
    CHECK(tally["right"] + tally["warned that no doubles attain the optimum"] > total * 3 / 4);
    CHECK(tally["warned"] <= cap(kMostWarned));
    CHECK(tally["without an answer"] <= cap(kMostUnanswered));
  }
}

}  // namespace denselp::test
