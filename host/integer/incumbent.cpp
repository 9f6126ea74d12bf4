#include "integer/incumbent.hpp"

#include <numeric>

#include "integer/tolerances.hpp"
#include "pipeline/pipeline.hpp"
#include "verify/check.hpp"
#include "verify/fixed_integers.hpp"

namespace denselp::integer {
namespace {

/// Copies the entries for the continuous columns into their places.
template <class T>
void spread(const ModelView& model, const std::vector<T>& continuous, std::vector<T>& all) {
  for (int j = 0, next = 0; j < model.columns(); ++j) {
    if (model.integer[j] == 0) all[j] = continuous[next++];
  }
}

/// The continuous columns' optimum. Taking the integers out of a row can leave only rounding of its sides, so a rest
/// that is infeasible, or that `falls_short` of a point which has passed the check, is solved again with the rows
/// giving way.
template <class FallsShort>
Result solve_rest(const FixedIntegers& fixed, const Options& options, FallsShort falls_short) {
  Result rest = solve_linear(fixed.rest(), options);
  if (is_stopped(rest.status) || (rest.status == Status::kOptimal && !falls_short(rest))) return rest;
  return solve_linear(fixed.rest(kFeasibilityShare * options.tolerance), options);
}

}  // namespace

Options inner_options(const Limits& limits) {
  Options options;
  options.backend = Backend::kCpu;
  options.threads = 1;
  options.tolerance = limits.options().tolerance;
  options.interrupted = [&limits] { return limits.should_stop().has_value(); };
  return options;
}

bool Incumbent::offer(const Program& program, std::span<const double> point, bool settle) {
  const ModelView& model = problem_.model;
  const double tolerance = limits_.options().tolerance;
  std::vector<double> values = program.original_values(point);
  values.resize(model.columns());  // A change of lattice basis has columns of its own.
  for (int j = 0; j < model.columns(); ++j) {
    values[j] = model.integer[j] != 0 ? std::round(values[j]) + 0.0
                                      : std::min(std::max(values[j], model.column_lower[j]), model.column_upper[j]);
  }
  const FixedIntegers fixed(problem_, values);
  if (fixed.integer_violation() > tolerance * rules::kAllowanceShare) return true;
  const bool mixed = std::ranges::find(model.integer, 0) != model.integer.end();
  if (mixed && (settle || fixed.violation() > tolerance * rules::kEngineShare)) {
    const Result rest = solve_rest(fixed, inner_options(limits_), [](const Result&) { return false; });
    if (rest.confirmation == Confirmation::kSuspect) return false;
    if (rest.status != Status::kOptimal) return rest.status == Status::kInfeasible;
    spread(model, rest.values, values);
    if (FixedIntegers(problem_, values).violation() > tolerance) return false;
  }
  rules::CompensatedSum<double> objective;
  for (int j = 0; j < model.columns(); ++j) objective.add_product(model.cost[j], values[j]);
  objective.add(model.offset);
  if (sense_sign(model.sense) * objective.value() >= objective_) return true;
  objective_ = sense_sign(model.sense) * objective.value();
  double largest_cost = 0;
  for (const double cost : model.cost) largest_cost = std::max(largest_cost, std::abs(cost));
  noise_ = std::min(kObjectiveNoise * (objective.magnitude + std::min(largest_cost, 1.0)),
                    tolerance * std::max(std::abs(objective_), 1.0)) +
           kSumRounding * (objective.magnitude + std::abs(model.offset));
  values_ = std::move(values);
  update_cutoff();
  return true;
}

void Incumbent::adopt(const Incumbent& other) {
  if (other.objective_ >= objective_) return;
  values_ = other.values_;
  objective_ = other.objective_;
  noise_ = other.noise_;
  update_cutoff();
}

void Incumbent::follow(const Program& program) {
  // This recognises costs that are written with up to four decimals, and thirds of those.
  constexpr double kFinestStep = 1e-4 / 3;
  std::int64_t divisor = 0;
  for (int j = 0; j < program.columns() && divisor >= 0; ++j) {
    const double multiple = program.cost[j] / kFinestStep;
    const bool whole = std::abs(multiple) < 1e12 &&
                       std::abs(multiple - std::round(multiple)) <= rules::kTypicalRounding * std::abs(multiple);
    divisor = multiple == 0                      ? divisor
              : program.integer[j] != 0 && whole ? std::gcd(divisor, std::llround(multiple))
                                                 : -1;
  }
  base_ = program.offset;
  step_ = std::max(0.0, static_cast<double>(divisor) * kFinestStep);
  update_cutoff();
}

double Incumbent::allowed_gap() const {
  return exists() ? std::max(limits_.options().gap * std::abs(objective_), noise_) : 0;
}

/// What rounding may put into a count of steps from `base_`.
double Incumbent::play(double steps) const {
  return kIntegrality + kSumRounding * (std::abs(steps) + std::abs(base_) / step_);
}

double Incumbent::raised(double bound) const {
  if (step_ == 0 || !std::isfinite(bound)) return bound;
  const double steps = (bound - base_) / step_;
  return std::max(bound, base_ + step_ * std::ceil(steps - play(steps)));
}

void Incumbent::update_cutoff() {
  cutoff_ = std::nextafter(objective_ - allowed_gap(), -kInfinity);
  if (!exists()) cutoff_ = kInfinity;
  if (step_ == 0 || !exists()) return;
  const double steps = std::floor((cutoff_ - base_) / step_);
  cutoff_ = std::min(cutoff_, base_ + step_ * (steps + 2 * play(steps)));
}

double Incumbent::bound_with(double open) const {
  const double bound = std::min(left_out_, raised(open));
  return bound >= objective_ - noise_ ? objective_ : bound;
}

Result Incumbent::result() const {
  const ModelView& model = problem_.model;
  Result result;
  result.values = values_;
  result.duals.resize(model.rows());
  result.basis = slack_basis(model);
  if (!exists()) {
    for (int j = 0; j < model.columns(); ++j)
      result.values.push_back(rules::resting_value(0.0, model.column_lower[j], model.column_upper[j]));
    complete_and_check(problem_, result, limits_.options().tolerance);  // For the activities: it claims nothing.
    return result;
  }
  Options options = inner_options(limits_);
  if (limits_.stopped()) {  // The duals of a small model are still worth a moment.
    // Well within the delay with which a limit is obeyed anyway.
    constexpr double kGraceSeconds = 0.05;
    options.interrupted = nullptr;
    options.time_limit = kGraceSeconds;
  }
  Result rest = solve_rest(FixedIntegers(problem_, values_), options, [&](const Result& found) {
    double loss = 0;
    for (int j = 0, next = 0; j < model.columns(); ++j) {
      if (model.integer[j] == 0) loss += sense_sign(model.sense) * model.cost[j] * (found.values[next++] - values_[j]);
    }
    return loss > std::max(allowed_gap(), options.tolerance * std::max(std::abs(objective_), 1.0));
  });
  if (rest.status == Status::kOptimal) {
    spread(model, rest.values, result.values);
    spread(model, rest.basis.columns, result.basis.columns);
    result.basis.rows = rest.basis.rows;
    result.duals = rest.duals;
  }
  Problem fixed = problem_;
  std::vector<double> lower(model.column_lower.begin(), model.column_lower.end());
  std::vector<double> upper(model.column_upper.begin(), model.column_upper.end());
  for (int j = 0; j < model.columns(); ++j) {
    if (model.integer[j] == 0) continue;
    result.basis.columns[j] = rules::nonbasic_status(values_[j], lower[j], upper[j], 0);
    lower[j] = upper[j] = values_[j];
  }
  fixed.model.column_lower = lower;
  fixed.model.column_upper = upper;
  result.status = Status::kOptimal;
  const Verdict verdict = complete_and_check(fixed, result, options.tolerance);
  if (!verdict.passed) result.status = limits_.stopped().value_or(Status::kNumericalTrouble);
  if (!verdict.passed && !limits_.stopped()) result.warnings = {"with the integers fixed, " + verdict.reason};
  // The integers' terms are exact, so what doubt there is comes from the linear program without them.
  result.confirmation = rest.confirmation == Confirmation::kSuspect ? rest.confirmation : Confirmation::kChecked;
  if (verdict.passed) result.warnings = std::move(rest.warnings);
  return result;
}

}  // namespace denselp::integer
