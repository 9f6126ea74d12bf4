// Confirmation is a ladder, with the cheapest rung first. An answer climbs it until it is beyond doubt:
//
//     polish > allowances > exact arithmetic > quadruple precision
#include "verify/confirm.hpp"

#include <fmt/core.h>

#include "model/edits.hpp"
#include "verify/check.hpp"
#include "verify/exact/exact_simplex.hpp"
#include "verify/ray_check.hpp"
#include "verify/rounding.hpp"

namespace denselp {
namespace {

/// What a proof that nobody asked for may cost, in products of words. It is about a second's work for a suspect. A
/// degenerate ray is common and seldom wrong, so it gets a few milliseconds beyond the reading of the matrix.
constexpr double kSuspectBudget = 3e8;
constexpr double kDegenerateRayBudget = 1e7;

template <class Convert>
auto converted(const std::vector<mpq_class>& fractions, Convert convert) {
  std::vector<decltype(convert(mpq_class()))> all;
  all.reserve(fractions.size());
  for (const mpq_class& fraction : fractions) all.push_back(convert(fraction));
  return all;
}

/// `result` with an exact answer written into it in doubles. It is a suspect if it fails the check in that form.
Result rounded(const Problem& problem, const exact::Fractions& answer, double tolerance, Result result) {
  result.status = answer.status;
  result.ray = converted(answer.ray, exact::nearest_double);
  if (!is_answer(answer.status)) return result;
  result.values = converted(answer.values, exact::nearest_double);
  result.duals = converted(answer.duals, exact::nearest_double);
  result.basis = answer.basis;
  if (answer.status != Status::kInfeasible) clamp_values(problem.model, result);
  const bool passed = complete_and_check(problem, result, tolerance * rules::kCheckMargin).passed;
  result.objective = exact::nearest_double(answer.objective);  // The rounded values may cancel too much to give it.
  result.confirmation = passed ? Confirmation::kExact : Confirmation::kSuspect;
  return result;
}

void warn_of_doubt(Result& result, std::string_view doubt) {
  result.confirmation = Confirmation::kSuspect;
  result.warnings.push_back(fmt::format("the model is ill-conditioned: the answer passes the check, but {}", doubt));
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
  const ModelView& model = problem.model;
  rules::CompensatedSum<double> error = {model.offset - result.objective};
  for (int j = 0; j < model.columns(); ++j) error.add_product(model.cost[j], result.values[j]);
  double miss = std::abs(error.value());
  for (int i = 0; i < model.rows(); ++i)
    miss += std::abs(result.duals[i]) *
            std::max({model.row_lower[i] - result.activities[i], result.activities[i] - model.row_upper[i], 0.0});
  return miss <= kObjectiveSlack * tolerance * std::max(std::abs(result.objective), 1.0);
}

/// Returns whether `result` needs nothing more.
bool prove(const Problem& problem, Context& context, Result& result) {
  const auto text = [](const mpq_class& fraction) { return fraction.get_str(); };
  exact::Budget budget = {kInfinity, context};
  const exact::Fractions answer = exact::solve(problem, result.basis, budget);
  const Status status = answer.status;
  if (status == Status::kNumericalTrouble) {
    result.warnings.push_back(fmt::format(
        "the answer is not proved exactly: the limit is {} basic columns, with {} nonzeros in the nonbasic rows",
        exact::kMostBasicColumns, exact::kMostBasisNonzeros));
    return false;
  }
  result = rounded(problem, answer, context.options().tolerance, std::move(result));
  if (is_answer(status) && std::exchange(result.confirmation, Confirmation::kExact) == Confirmation::kSuspect)
    result.warnings.emplace_back(
        "the model is ill-conditioned: the proof holds in fractions, but not once they are rounded");
  result.exact = {status == Status::kOptimal ? text(answer.objective) : "", converted(answer.values, text),
                  converted(answer.duals, text), converted(answer.ray, text)};
  return true;
}

bool is_in_doubt(const Result& result) {
  return result.status == Status::kNumericalTrouble ||
         (is_answer(result.status) && result.confirmation == Confirmation::kSuspect);
}

/// Whether the rows that a Farkas ray uses conflict in exact arithmetic. That costs only as much as those rows do.
bool support_conflicts(const Problem& problem, const Result& result, exact::Budget& budget) {
  std::vector<int> rows;
  std::vector<int> columns;
  const std::vector<double> terms = problem.matrix->multiply_source(result.values, result.ray).terms;
  Model part(0, 0);
  Basis basis;
  for (int j = 0; j < problem.columns(); ++j) {
    if (terms[j] == 0) continue;
    columns.push_back(j);
    append_column_vectors(part, 0, problem.model.column_lower[j], problem.model.column_upper[j], {});
    basis.columns.push_back(result.basis.columns[j]);
  }
  for (int i = 0; i < problem.rows(); ++i) {
    if (result.ray[i] == 0) continue;
    rows.push_back(i);
    append_row_vectors(part, problem.model.row_lower[i], problem.model.row_upper[i], {});
    basis.rows.push_back(result.basis.rows[i]);
  }
  return exact::solve({part, problem.matrix->on_host()->submatrix(rows, columns)}, basis, budget).status ==
         Status::kInfeasible;
}

/// The rungs. Each leaves the result alone unless it has a better one, and only then do its pivots count.
class Ladder {
 public:
  Ladder(const Problem& problem, Context& context, const Resolve& resolve, Result& result)
      : problem_(problem),
        context_(context),
        resolve_(resolve),
        result_(result),
        tolerance_(context.options().tolerance) {}

  void climb() {
    polish();
    if (!use_allowances(result_)) {
      look_into_ray();
      if (is_in_doubt(result_) && !use_exact_arithmetic()) use_quadruple_precision();
    }
    if (is_answer(result_.status) && !doubt_.empty()) warn_of_doubt(result_, doubt_);
    if (is_answer(result_.status) && readings_differ_) result_.warnings.emplace_back(kReadingsDiffer);
  }

 private:
  static constexpr std::string_view kReadingsDiffer =
      "the answer hangs on digits of the data that are under the tolerance. If the data is rounded, drop the rows that "
      "depend on others or raise the tolerance; if every digit is meant, ask for the exact answer";

  void take(Result better, const Context& trial) {
    context_.spend(trial.iterations() - context_.iterations());
    if (is_stopped(better.status)) better.ray.clear();
    result_ = std::move(better);
  }

  /// The engine leaves reduced costs of 1e-9, and the doubts begin at 1e-13. A few more pivots usually close that gap.
  void polish() {
    if (!is_answer(result_.status) || !is_in_doubt(result_)) return;
    const InStage stage(Stage::kPolish);
    Context trial = context_;
    trial.pause_at = std::min(trial.pause_at, trial.iterations() + problem_.rows() + problem_.columns());
    Result polished = resolve_(problem_, result_.basis, Finish::kPolished, trial);
    if (is_answer(polished.status) && !is_in_doubt(polished)) take(std::move(polished), trial);
  }

  /// The rule for rounded data, given the answer as `written`. Returns whether that has settled the result.
  bool use_allowances(const Result& written) {
    if (!has_allowances_ || !hangs_on_last_digits(problem_, written, tolerance_)) return false;
    Context trial = context_;
    SecondReading reading =
        read_with_allowances(problem_, written, tolerance_, [&](const Problem& variant, const Basis& start) {
          Result found = resolve_(variant, start, Finish::kOrdinary, trial);
          Ladder inner(variant, trial, resolve_, found);
          inner.has_allowances_ = false;
          inner.climb();
          return found;
        });
    readings_differ_ = reading.outcome == SecondReading::Outcome::kDiffers;
    if (reading.result.status == Status::kNumericalTrouble) return false;
    take(std::move(reading.result), trial);
    if (readings_differ_) result_.confirmation = Confirmation::kSuspect;  // Only its allowances make it feasible.
    return true;
  }

  /// Tests a suspect or degenerate ray in exact arithmetic. One that holds to the last digit of rounded data is what
  /// was meant, so it stays even if it is not exact.
  void look_into_ray() {
    if (result_.ray.empty() || !is_answer(result_.status)) return;
    const bool is_suspect = is_in_doubt(result_);
    if (!is_suspect && !check_ray(problem_, result_, tolerance_ * rules::kCheckMargin).degenerate) return;
    Context trial = context_;
    const double reading = 2 * exact::Budget::kEntryCost * static_cast<double>(problem_.matrix->nonzeros());
    exact::Budget budget = {std::min(kSuspectBudget, is_suspect ? kInfinity : kDegenerateRayBudget + reading), trial};
    const bool holds = result_.status == Status::kInfeasible && support_conflicts(problem_, result_, budget);
    if (is_suspect && !holds) return;  // The next rung has the whole model.
    const Status status = holds ? result_.status : exact::solve(problem_, result_.basis, budget).status;
    if (status == result_.status) result_.confirmation = Confirmation::kExact;
    if (status == result_.status || !is_answer(status)) return;
    if (has_rounded_entries(problem_)) {
      doubt_ = fmt::format("the last digits of the data make it {} in exact arithmetic", to_string(status));
    } else {
      result_.confirmation = Confirmation::kSuspect;
    }
  }

  /// Returns whether the exact simplex was affordable, and left nothing for the next rung to do.
  bool use_exact_arithmetic() {
    Context trial = context_;
    Result exact = solved_exactly(problem_, result_, trial);
    if (exact.status == Status::kNumericalTrouble) return false;
    const bool is_new = exact.status != result_.status || exact.basis != result_.basis;
    if (is_new && use_allowances(exact)) return true;
    const bool confirms =
        exact.status == result_.status &&
        (exact.status != Status::kOptimal || (result_.residuals.primal <= rules::kEngineShare * tolerance_ &&
                                              std::abs(exact.objective - result_.objective) <=
                                                  rules::kEngineShare * tolerance_ * std::abs(exact.objective)));
    if (confirms && (is_new || is_in_doubt(exact))) {
      result_.confirmation = Confirmation::kExact;
    } else if (is_in_doubt(exact)) {
      return false;
    } else {
      correct(std::move(exact), trial);
    }
    return true;
  }

  /// Where the engine stopped may be the worst place to go on from, so the slack basis gets a turn too.
  void use_quadruple_precision() {
    Context trial = context_;
    Result precise;
    for (const Basis& start : {result_.basis, slack_basis(problem_.model)}) {
      if (precise.status != Status::kNumericalTrouble || !exact::suits_precise_solve(problem_)) break;
      exact::Budget budget = {2 * exact::kMostPreciseWork, trial};
      precise = rounded(problem_, exact::solve_precisely(problem_, start, budget), tolerance_, result_);
      if (is_in_doubt(precise)) precise.status = Status::kNumericalTrouble;
    }
    if (precise.status == Status::kNumericalTrouble) {
      doubt_ = "it may be far from the true one, and could not be confirmed with more digits";
    } else if (precise.basis == result_.basis || !use_allowances(precise)) {
      precise.confirmation = Confirmation::kExtended;
      precise.warnings = {"the model is ill-conditioned, and was finished on the CPU in quadruple precision"};
      correct(std::move(precise), trial);
    }
  }

  /// Takes an answer that more digits have found, unless doubles cannot hold what it gains.
  void correct(Result corrected, const Context& trial) {
    if (gains_only_by_last_digits(problem_, corrected, result_)) {
      doubt_ = "the last digits of the data allow a better objective, at values too large for doubles to attain it";
      return;
    }
    take(std::move(corrected), trial);
    if (result_.status == Status::kOptimal && result_.warnings.empty() && !is_attained(problem_, result_, tolerance_))
      result_.warnings.emplace_back(
          "the model is ill-conditioned: the objective is the exact optimum, but the values, which are rounded, attain "
          "it only roughly");
  }

  const Problem& problem_;
  Context& context_;
  const Resolve& resolve_;
  Result& result_;
  double tolerance_;
  bool has_allowances_ = true;  ///< False for a model whose rows have been widened already.
  bool readings_differ_ = false;
  std::string doubt_;  ///< Why the result stays a suspect, if it does.
};

}  // namespace

bool gains_only_by_last_digits(const Problem& problem, const Result& corrected, const Result& found) {
  constexpr double kRoundings = 4;  // Data that was computed may be off by this many of its last digits.
  if (corrected.status != Status::kOptimal || found.status != Status::kOptimal) return false;
  const double gain = sense_sign(problem.model.sense) * (found.objective - corrected.objective);
  return gain <= kRoundings * rounding_in_objective(problem, corrected, found) &&
         gain > kRoundings * rounding_in_objective(problem, found, found) && has_rounded_entries(problem);
}

Result solved_exactly(const Problem& problem, const Result& result, Limits& limits) {
  exact::Budget budget = {kSuspectBudget, limits};
  return rounded(problem, exact::solve(problem, result.basis, budget), limits.options().tolerance, result);
}

void confirm(const Problem& problem, Context& context, const Resolve& resolve, Result& result) {
  if (is_stopped(result.status)) return;
  if (has_empty_range(problem.model)) {  // Crossed bounds need no arithmetic.
    if (!context.options().exact) return;
    result.confirmation = Confirmation::kExact;
    result.exact.ray.assign(problem.rows(), "0");
    return;
  }
  if (context.options().exact && prove(problem, context, result)) return;
  Ladder(problem, context, resolve, result).climb();
}

}  // namespace denselp
