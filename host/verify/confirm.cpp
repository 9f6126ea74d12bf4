#include "verify/confirm.hpp"

#include <fmt/core.h>

#include "simplex/precise_simplex.hpp"
#include "verify/check.hpp"
#include "verify/exact/exact_simplex.hpp"
#include "verify/ray_check.hpp"

namespace denselp {
namespace {

/// What a proof that nobody asked for may cost, in products of words: under a second.
constexpr double kConfirmationBudget = 3e8;
/// Turning one entry of the matrix into a whole number costs about this much of that.
constexpr double kEntryCost = 1000;
/// A degenerate ray is common and seldom wrong, so it is looked into only up to this many entries of the matrix.
constexpr std::int64_t kLargestForDegenerateRay = 2500;

template <class Convert>
auto converted(const std::vector<mpq_class>& fractions, Convert convert) {
  std::vector<decltype(convert(mpq_class()))> all;
  all.reserve(fractions.size());
  for (const mpq_class& fraction : fractions) all.push_back(convert(fraction));
  return all;
}

/// Writes an exact answer into `result` in doubles. Returns whether it passes the check in that form.
bool take_rounded(const Problem& problem, Status status, const exact::Fractions& answer, double tolerance,
                  Result& result) {
  result.status = status;
  result.values = converted(answer.values, exact::nearest_double);
  result.duals = converted(answer.duals, exact::nearest_double);
  result.ray = converted(answer.ray, exact::nearest_double);
  result.basis = answer.basis;
  if (status != Status::kInfeasible) clamp_values(problem.model, result);
  const bool passed = complete_and_check(problem, result, tolerance * rules::kCheckMargin).passed;
  result.objective = exact::nearest_double(answer.objective);  // The rounded values may cancel too much to give it.
  result.confirmation = Confirmation::kExact;
  return passed;
}

/// How far each variable may pass its bounds in a confirmed answer. Decimal data is rounded on its way in, which can
/// leave a redundant equality false in its last digit; such a model is not infeasible to the person who wrote it.
std::vector<double> allowances_at(const Problem& problem, const Result& result, double tolerance) {
  const Variables variables{problem.model};
  std::vector<double> allowances = problem.matrix.multiply(result.values, std::vector<double>(problem.rows())).terms;
  double largest_value = 0;
  for (const double value : result.values) largest_value = std::max(largest_value, std::abs(value));
  for (int k = 0; k < variables.count(); ++k) {
    const double least = std::abs(std::min(std::max(0.0, variables.lower(k)), variables.upper(k)));
    const double size = std::min(1.0, variables.is_row(k) ? allowances[k] : largest_value);
    allowances[k] = rules::kEngineShare * tolerance * std::max(least, size);
  }
  return allowances;
}

void warn_of_doubt(Result& result, std::string_view doubt) {
  result.confirmation = Confirmation::kSuspect;
  result.warnings.push_back(fmt::format("the model is ill-conditioned: the answer passes the check, but {}", doubt));
}

/// A ray that holds to the last digit is what the model's author most likely meant, so it stays even if it is not
/// exact.
void look_into_degenerate_ray(const Problem& problem, Limits& limits, Result& result) {
  if (problem.matrix.entries() > kLargestForDegenerateRay ||
      !check_ray(problem, result.status, result.ray, limits.options().tolerance * rules::kCheckMargin).degenerate)
    return;
  exact::Budget budget = {kConfirmationBudget};
  const exact::IntegerModel model(problem, limits.options().decimal_data);
  Limits uncounted = limits;  // These pivots do not lead to the answer.
  const Status status = exact::Simplex(model, result.basis, budget, uncounted).run();
  if (status == result.status) result.confirmation = Confirmation::kExact;
  if (status != result.status && is_answer(status))
    warn_of_doubt(result, fmt::format("the last digits of the data make it {} in exact arithmetic", to_string(status)));
}

/// Whether the exact pivots found nothing better than a sound optimum, which then keeps its basis.
bool only_confirms(const Result& exact, const Result& found, double tolerance) {
  const double noise = rules::kEngineShare * tolerance;
  return exact.status == Status::kOptimal && found.status == Status::kOptimal && found.residuals.primal <= noise &&
         std::abs(exact.objective - found.objective) <= noise * std::abs(exact.objective);
}

/// Returns whether `result` needs nothing more.
bool prove(const Problem& problem, Limits& limits, Result& result) {
  const auto text = [](const mpq_class& fraction) { return fraction.get_str(); };
  exact::Budget budget = {kInfinity};
  const exact::IntegerModel model(problem, limits.options().decimal_data);
  exact::Simplex simplex(model, result.basis, budget, limits);
  const Status status = simplex.run();
  if (status == Status::kNumericalTrouble) {
    result.warnings.push_back(fmt::format(
        "the answer is not proved exactly: the limit is {} basic columns, with {} nonzeros in the nonbasic rows",
        exact::kMostBasicColumns, exact::kMostBasisNonzeros));
    return false;
  }
  if (!is_answer(status)) {
    result.status = status;
    result.ray.clear();
    return true;
  }
  const exact::Fractions answer = simplex.read(status);
  if (!take_rounded(problem, status, answer, limits.options().tolerance, result))
    result.warnings.emplace_back(
        "the model is ill-conditioned: the proof holds in fractions, but not once they are rounded");
  result.exact = {status == Status::kOptimal ? text(answer.objective) : "", converted(answer.values, text),
                  converted(answer.duals, text), converted(answer.ray, text)};
  return true;
}

}  // namespace

std::optional<Result> confirmed_exactly(const Problem& problem, const Result& result, Limits& limits) {
  const Options& options = limits.options();
  exact::Budget budget = {kConfirmationBudget - kEntryCost * static_cast<double>(problem.matrix.nonzeros())};
  if (budget.is_spent()) return std::nullopt;
  const std::vector<double> allowances = allowances_at(problem, result, options.tolerance);
  Result confirmed = result;
  std::optional<Result> infeasible;
  // The second try is for a model that is infeasible only in its last digits.
  for (const std::span<const double> widening :
       {std::span<const double>(), std::span(allowances).subspan(problem.columns())}) {
    const exact::IntegerModel model(problem, options.decimal_data, widening);
    exact::Simplex simplex(model, confirmed.basis, budget, limits);
    const bool as_it_is =
        result.status == Status::kOptimal && widening.empty() && simplex.is_optimal_within(allowances);
    const Status status = as_it_is ? Status::kOptimal : simplex.run();
    if (status == Status::kNumericalTrouble) break;
    if (is_stopped(status)) {
      confirmed.status = status;
      return confirmed;
    }
    const bool passed = take_rounded(problem, status, simplex.read(status), options.tolerance, confirmed);
    const bool may_be_rounding = status == Status::kInfeasible && widening.empty();
    if (passed && !may_be_rounding) return confirmed;
    if (passed && result.status == status) infeasible = confirmed;
    if (!passed && status == result.status &&
        status != Status::kOptimal) {  // The ray that we had makes the better proof.
      confirmed = result;
      confirmed.confirmation = Confirmation::kExact;
      return confirmed;
    }
    if (status != Status::kInfeasible) break;
  }
  return infeasible;
}

void confirm(const Problem& problem, Limits& limits, Result& result) {
  if (is_stopped(result.status)) return;
  if (has_empty_range(problem.model)) {  // Crossed bounds need no arithmetic.
    if (!limits.options().exact) return;
    result.confirmation = Confirmation::kExact;
    result.exact.ray.assign(problem.rows(), "0");
    return;
  }
  if (limits.options().exact && prove(problem, limits, result)) return;
  if (is_answer(result.status) && result.confirmation == Confirmation::kChecked) {
    if (result.status != Status::kOptimal) look_into_degenerate_ray(problem, limits, result);
    return;
  }

  Limits trial = limits;
  std::optional<Result> exact = confirmed_exactly(problem, result, trial);
  if (exact && exact->basis != result.basis && only_confirms(*exact, result, limits.options().tolerance)) {
    result.confirmation = Confirmation::kExact;
    return;
  }
  limits.spend(trial.iterations() - limits.iterations());
  Status status = exact ? exact->status : Status::kNumericalTrouble;
  if (exact && is_answer(status)) {
    result = std::move(*exact);
    return;
  }
  if (!exact && suits_precise_solve(problem)) status = solve_precisely(problem, limits, result);
  if (is_answer(status)) {
    result.confirmation = Confirmation::kExtended;
    result.warnings.emplace_back("the model is ill-conditioned, and was finished on the CPU in quadruple precision");
  } else if (is_answer(result.status)) {
    warn_of_doubt(result, "it may be far from the true one, and could not be confirmed with more digits");
  } else {
    result.status = status;
  }
}

}  // namespace denselp
