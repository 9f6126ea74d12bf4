#include "verify/given_answer.hpp"

#include <fmt/core.h>

#include "rules/check.hpp"
#include "verify/check.hpp"
#include "verify/confirm.hpp"
#include "verify/fixed_integers.hpp"
#include "verify/rounding.hpp"

namespace denselp {
namespace {

std::vector<double> sized(const std::vector<double>& given, int size, bool needed, std::string_view name) {
  if (!needed) return std::vector<double>(size);
  if (std::ssize(given) == size) return given;
  throw InputError(fmt::format("the solution has {} {}, but the model needs {}", given.size(), name, size));
}

double objective_terms(const ModelView& model, const Result& result) {
  double terms = 0;
  for (int j = 0; j < model.columns(); ++j) terms += std::abs(model.cost[j] * result.values[j]);
  return terms;
}

/// What exact arithmetic has against a suspect that passed the check, whose objective is given as `objective`.
std::string exact_objection(const Problem& problem, const Result& suspect, double objective, double tolerance) {
  Options options;
  options.tolerance = tolerance;
  Limits limits(options);
  const Result exact = solved_exactly(problem, suspect, limits);
  if (!is_answer(exact.status) || exact.confirmation != Confirmation::kExact ||
      gains_only_by_last_digits(problem, exact, suspect))
    return {};
  const bool is_better = exact.status == Status::kOptimal && suspect.status == Status::kOptimal &&
                         sense_sign(problem.model.sense) * (objective - exact.objective) < 0;
  const bool has_point = suspect.status != Status::kInfeasible;
  if (has_point && (is_better || exact.status == Status::kInfeasible) &&
      is_within_allowances(problem, suspect, tolerance))
    return {};
  if (exact.status != suspect.status)
    return fmt::format("the model is ill-conditioned, and in exact arithmetic it is {}", to_string(exact.status));
  const double size = std::max(std::abs(exact.objective), std::min(1.0, objective_terms(problem.model, suspect)));
  if (suspect.status != Status::kOptimal || size == 0 ||
      std::abs(objective - exact.objective) <= kObjectiveSlack * tolerance * size)
    return {};
  return fmt::format("the model is ill-conditioned, and its exact optimum is {:.12g}, not {:.12g}", exact.objective,
                     objective);
}

std::string objective_objection(const ModelView& model, const Result& given, const Result& derived, double tolerance) {
  const double scale = rules::error_scale(derived.objective, objective_terms(model, derived));
  if (std::abs(given.objective - derived.objective) <= tolerance * scale) return {};
  return fmt::format("the objective is given as {}, but the values make it {}", given.objective, derived.objective);
}

/// An integer solution is checked with its integers rounded. That no better one exists, only a search can show.
Verdict check_integer_solution(const Problem& problem, const Result& result, double tolerance) {
  const ModelView& model = problem.model;
  Result derived;
  derived.values = sized(result.values, model.columns(), true, "values");
  derived.duals.resize(model.rows());
  Verdict verdict;
  for (int j = 0; j < model.columns(); ++j) {
    if (model.integer[j] == 0) continue;
    derived.values[j] = std::round(derived.values[j]);
    if (verdict.reason.empty() && !(std::abs(derived.values[j] - result.values[j]) <= tolerance))
      verdict.reason = fmt::format("column {} is integer, but its value is {}", j + 1, result.values[j]);
  }
  verdict.residuals.primal = FixedIntegers(problem, derived.values).violation();
  if (verdict.reason.empty() && !(verdict.residuals.primal <= tolerance)) {
    verdict.reason = fmt::format("with the integers rounded, the primal residual is {:.3g}, over the tolerance of {:g}",
                                 verdict.residuals.primal, tolerance);
  }
  if (result.status == Status::kUnbounded) {
    derived.status = result.status;
    derived.ray = sized(result.ray, model.columns(), true, "ray entries");
  }
  const Verdict relaxed = complete_and_check(problem, derived, tolerance);
  if (verdict.reason.empty())
    verdict.reason =
        result.status == Status::kUnbounded ? relaxed.reason : objective_objection(model, result, derived, tolerance);
  verdict.passed = verdict.reason.empty();
  return verdict;
}

}  // namespace

Verdict check_given(const Problem& problem, const Result& result, double tolerance) {
  const ModelView& model = problem.model;
  if (has_integers(model)) {
    if (result.status == Status::kOptimal || result.status == Status::kUnbounded ||
        (result.search && result.search->has_solution))
      return check_integer_solution(problem, result, tolerance);
    if (result.status == Status::kInfeasible && result.ray.empty() && !has_empty_range(model))
      return {false, {}, "the model is infeasible only for its integers, and that has no certificate to check"};
  }
  const bool optimal = result.status == Status::kOptimal;
  const bool unbounded = result.status == Status::kUnbounded;
  Result derived;
  derived.status = result.status;
  derived.values = sized(result.values, model.columns(), optimal || unbounded, "values");
  derived.duals = sized(result.duals, model.rows(), optimal, "duals");
  derived.ray = sized(result.ray, unbounded ? model.columns() : model.rows(), is_answer(result.status) && !optimal,
                      "ray entries");
  Verdict verdict = complete_and_check(problem, derived, tolerance);
  if (!verdict.passed) return verdict;

  if (optimal) verdict.reason = objective_objection(model, result, derived, tolerance);
  if (verdict.reason.empty() && derived.confirmation == Confirmation::kSuspect) {
    const bool has_basis =
        std::ssize(result.basis.columns) == model.columns() && std::ssize(result.basis.rows) == model.rows();
    derived.basis = has_basis ? result.basis : slack_basis(model);
    verdict.reason = exact_objection(problem, derived, result.objective, tolerance);
  }
  verdict.passed = verdict.reason.empty();
  return verdict;
}

}  // namespace denselp
