#include "verify/confirm.hpp"

#include <fmt/core.h>

#include "verify/check.hpp"
#include "verify/exact/exact_simplex.hpp"
#include "verify/precise_simplex.hpp"
#include "verify/ray_check.hpp"

namespace denselp {
namespace {

/// What a proof that nobody asked for may cost, in products of words: under a second.
constexpr double kConfirmationBudget = 3e8;
constexpr std::string_view kRestsOnTolerance =
    "it is feasible only within the tolerance, and its objective depends on that";

template <class Convert>
auto converted(const std::vector<mpq_class>& fractions, Convert convert) {
  std::vector<decltype(convert(mpq_class()))> all;
  all.reserve(fractions.size());
  for (const mpq_class& fraction : fractions) all.push_back(convert(fraction));
  return all;
}

/// Writes an exact answer into `result` in doubles. Returns whether it passes the check in that form.
bool take_rounded(const Problem& problem, const exact::Fractions& answer, double tolerance, Result& result) {
  result.status = answer.status;
  result.values = converted(answer.values, exact::nearest_double);
  result.duals = converted(answer.duals, exact::nearest_double);
  result.ray = converted(answer.ray, exact::nearest_double);
  result.basis = answer.basis;
  if (answer.status != Status::kInfeasible) clamp_values(problem.model, result);
  const bool passed = complete_and_check(problem, result, tolerance * rules::kCheckMargin).passed;
  result.objective = exact::nearest_double(answer.objective);  // The rounded values may cancel too much to give it.
  result.confirmation = Confirmation::kExact;
  return passed;
}

/// How far each variable may pass its bounds in a confirmed answer. Decimal data is rounded on its way in, which can
/// leave a redundant equality false in its last digit; such a model is not infeasible to the person who wrote it.
std::vector<double> allowances_at(const Problem& problem, const Result& result, double tolerance) {
  const Variables variables{problem.model};
  std::vector<double> allowances =
      problem.matrix->multiply_source(result.values, std::vector<double>(problem.rows())).terms;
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
  if (!check_ray(problem, result.status, result.ray, limits.options().tolerance * rules::kCheckMargin).degenerate)
    return;
  Limits uncounted = limits;  // These pivots do not lead to the answer.
  exact::Budget budget = {kConfirmationBudget, uncounted};
  const Status status = exact::solve(problem, result.basis, budget).status;
  if (status == result.status) result.confirmation = Confirmation::kExact;
  if (status != result.status && is_answer(status))
    warn_of_doubt(result, fmt::format("the last digits of the data make it {} in exact arithmetic", to_string(status)));
}

/// Whether the exact pivots found nothing better than a sound optimum, which then keeps its basis.
bool only_confirms(const Result& exact, const Result& found, double tolerance) {
  const double noise = rules::kEngineShare * tolerance;
  return exact.confirmation == Confirmation::kExact && exact.status == Status::kOptimal &&
         found.status == Status::kOptimal && found.residuals.primal <= noise &&
         std::abs(exact.objective - found.objective) <= noise * std::abs(exact.objective);
}

/// By how much the objective is uncertain once the values of `point` are rounded to doubles. Each row is then off by
/// the rounding of its terms, at the higher of the prices that the two results give it.
double rounding_in_objective(const Problem& problem, const Result& point, const Result& other) {
  const std::vector<double> terms = problem.matrix->multiply_source(point.values, point.duals).terms;
  double sum = 0;
  for (int j = 0; j < problem.columns(); ++j) sum += std::abs(problem.model.cost[j] * point.values[j]);
  for (int i = 0; i < problem.rows(); ++i)
    sum += std::max(std::abs(point.duals[i]), std::abs(other.duals[i])) * terms[problem.columns() + i];
  return std::numeric_limits<double>::epsilon() * sum;
}

/// Whether moving the bounds by a rounding moves this optimum's objective by more than the tolerance. If it was found
/// with some leeway, it then says nothing of the other models nearby.
bool turns_on_last_digits(const Problem& problem, const exact::Fractions& optimum, double tolerance) {
  Result rounded;
  rounded.values = converted(optimum.values, exact::nearest_double);
  rounded.duals = converted(optimum.duals, exact::nearest_double);
  return rounding_in_objective(problem, rounded, rounded) >
         tolerance * std::max(std::abs(exact::nearest_double(optimum.objective)), 1.0);
}

/// Whether an entry of the matrix uses the last bits of a double. If none does, as with whole numbers, the data is just
/// what its author wrote, and its last digits mean as much as the first.
bool has_rounded_entries(const Problem& problem) {
  constexpr std::uint64_t kLastBits = 0xF;
  bool any = false;
  problem.matrix->on_host()->for_each_nonzero(
      [&](int, int, double entry) { any = any || (rules::bits_of(entry) & kLastBits) != 0; });
  return any;
}

/// Whether the rounded values of an exact optimum have its objective, with each row's violation charged at its price.
bool is_attained(const Problem& problem, const Result& result, double tolerance) {
  if (result.status != Status::kOptimal) return true;
  const ModelView& model = problem.model;
  rules::CompensatedSum<double> error = {model.offset - result.objective};
  for (int j = 0; j < model.columns(); ++j) error.add_product(model.cost[j], result.values[j]);
  double miss = std::abs(error.value());
  for (int i = 0; i < model.rows(); ++i)
    miss += std::abs(result.duals[i]) *
            std::max({model.row_lower[i] - result.activities[i], result.activities[i] - model.row_upper[i], 0.0});
  return miss <= kObjectiveSlack * tolerance * std::max(std::abs(result.objective), 1.0);
}

/// Whether a row passes its bound by more than the rounding of the values explains, and so by its allowance.
bool uses_allowance(const Problem& problem, const Result& result) {
  const MatrixProducts products = problem.matrix->multiply_source(result.values, result.duals);
  for (int i = 0, k = problem.columns(); i < problem.rows(); ++i, ++k) {
    const double violation =
        std::max(problem.model.row_lower[i] - products.sums[k], products.sums[k] - problem.model.row_upper[i]);
    if (violation > rules::kTypicalRounding * products.terms[k]) return true;
  }
  return false;
}

void warn_if_not_attained(const Problem& problem, Result& exact, double tolerance) {
  if (exact.confirmation == Confirmation::kSuspect || is_attained(problem, exact, tolerance)) return;
  if (uses_allowance(problem, exact)) return warn_of_doubt(exact, kRestsOnTolerance);
  exact.warnings.emplace_back(
      "the model is ill-conditioned: the objective is the exact optimum, but the values, which are rounded, attain it "
      "only roughly");
}

/// Returns whether `result` needs nothing more.
bool prove(const Problem& problem, Limits& limits, Result& result) {
  const auto text = [](const mpq_class& fraction) { return fraction.get_str(); };
  exact::Budget budget = {kInfinity, limits};
  const exact::Fractions answer = exact::solve(problem, result.basis, budget);
  const Status status = answer.status;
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
  if (!take_rounded(problem, answer, limits.options().tolerance, result))
    result.warnings.emplace_back(
        "the model is ill-conditioned: the proof holds in fractions, but not once they are rounded");
  result.exact = {status == Status::kOptimal ? text(answer.objective) : "", converted(answer.values, text),
                  converted(answer.duals, text), converted(answer.ray, text)};
  return true;
}

}  // namespace

bool gains_only_by_last_digits(const Problem& problem, const Result& corrected, const Result& found) {
  constexpr double kRoundings = 4;  // Data that was computed may be off by this many of its last digits.
  if (corrected.status != Status::kOptimal || found.status != Status::kOptimal) return false;
  const double gain = sense_sign(problem.model.sense) * (found.objective - corrected.objective);
  return gain <= kRoundings * rounding_in_objective(problem, corrected, found) &&
         gain > kRoundings * rounding_in_objective(problem, found, found) && has_rounded_entries(problem);
}

std::optional<Result> confirmed_exactly(const Problem& problem, const Result& result, Limits& limits) {
  const Options& options = limits.options();
  exact::Budget budget = {kConfirmationBudget, limits};
  if (exact::Budget::kEntryCost * static_cast<double>(problem.matrix->nonzeros()) > budget.left) return std::nullopt;
  const std::vector<double> allowances = allowances_at(problem, result, options.tolerance);
  Result confirmed = result;
  std::optional<Result> infeasible;
  // The second try is for a model that is infeasible only in its last digits.
  for (const std::span<const double> widening :
       {std::span<const double>(), std::span(allowances).subspan(problem.columns())}) {
    const bool may_stay = result.status == Status::kOptimal && widening.empty();
    exact::Fractions answer = exact::solve(problem, confirmed.basis, budget,
                                           {widening, may_stay ? std::span(allowances) : std::span<const double>()});
    if (answer.passes_bounds && turns_on_last_digits(problem, answer, options.tolerance))
      answer = exact::solve(problem, confirmed.basis, budget);
    const Status status = answer.status;
    if (status == Status::kNumericalTrouble) break;
    if (is_stopped(status)) {
      confirmed.status = status;
      return confirmed;
    }
    const bool passed = take_rounded(problem, answer, options.tolerance, confirmed);
    const bool may_be_rounding = status == Status::kInfeasible && widening.empty();
    if (passed && status == Status::kOptimal && !widening.empty() &&
        turns_on_last_digits(problem, answer, options.tolerance))
      warn_of_doubt(confirmed, kRestsOnTolerance);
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
  Result corrected = exact ? std::move(*exact) : result;
  if (!exact)
    corrected.status =
        suits_precise_solve(problem) ? solve_precisely(problem, trial, corrected) : Status::kNumericalTrouble;
  if (gains_only_by_last_digits(problem, corrected, result))
    return warn_of_doubt(
        result, "the last digits of the data allow a better objective, at values too large for doubles to attain it");
  limits.spend(trial.iterations() - limits.iterations());
  if (is_answer(corrected.status)) {
    if (exact) warn_if_not_attained(problem, corrected, limits.options().tolerance);
    result = std::move(corrected);
    if (exact) return;
    result.confirmation = Confirmation::kExtended;
    result.warnings.emplace_back("the model is ill-conditioned, and was finished on the CPU in quadruple precision");
  } else if (is_answer(result.status)) {
    warn_of_doubt(result, "it may be far from the true one, and could not be confirmed with more digits");
  } else {
    result.status = corrected.status;
  }
}

}  // namespace denselp
