#include "integer/branch_and_cut.hpp"

#include "integer/root.hpp"
#include "pipeline/backend.hpp"
#include "pipeline/pipeline.hpp"
#include "verify/check.hpp"

namespace denselp {
namespace {

using integer::Effort;

/// The status is kUnbounded, with nothing else, if the relaxation is.
Result search(const Problem& problem, Context& context, std::int64_t first_pivots) {
  const double sign = sense_sign(problem.model.sense);
  Effort effort = {context, {problem, context}, integer::Pseudocosts(problem.columns()), sign, first_pivots};
  SolvedSize solved;
  const bool bounded = integer::search_program(integer::Program(problem, context), effort, solved);
  const integer::Incumbent& incumbent = effort.incumbent;
  const double bound = incumbent.bound_with(effort.bound);
  Result result = incumbent.result();
  result.solved = solved;
  result.status = !bounded                          ? Status::kUnbounded
                  : !incumbent.is_optimal_by(bound) ? effort.stop.value_or(Status::kNumericalTrouble)
                  : incumbent.exists()              ? result.status
                                                    : Status::kInfeasible;
  result.search = {incumbent.exists() && result.residuals.primal <= context.options().tolerance, sign * bound + 0.0,
                   kInfinity, effort.nodes};
  if (!incumbent.exists()) return result;
  if (bound >= std::min(incumbent.objective(), sign * result.objective)) result.search->bound = result.objective;
  const double gap = std::abs(result.objective - result.search->bound);
  result.search->gap = gap == 0 ? 0 : gap / std::abs(result.objective);
  return result;
}

/// The linear relaxation of the original program, for its ray.
Result relax(const Problem& problem, Context& context) {
  const Options options = integer::inner_options(context);
  Context own(options);
  std::unique_ptr<Session> session;
  Result result = run_pipeline(problem, std::nullopt, own, session);
  context.spend(own.iterations());
  if (result.status == Status::kInterrupted) result.status = context.should_stop().value_or(Status::kInterrupted);
  return result;
}

/// With rational data, an unbounded relaxation makes the program unbounded as soon as it has any solution.
Result settle_unbounded(const Problem& problem, Context& context, std::int64_t first_pivots) {
  const std::vector<double> zeros(problem.columns());
  Problem costless = problem;
  costless.model.cost = zeros;
  Result result = search(costless, context, first_pivots);
  if (result.status == Status::kInfeasible) return result;
  const double sign = sense_sign(problem.model.sense);
  result.search = {result.status == Status::kOptimal, -sign * kInfinity, kInfinity,
                   result.search.value_or(Search()).nodes};
  Confirmation of_ray = Confirmation::kChecked;
  if (result.status == Status::kOptimal) {
    Result relaxed = relax(problem, context);
    of_ray = relaxed.confirmation;
    result.status =
        is_answer(relaxed.status) && relaxed.status != Status::kUnbounded ? Status::kNumericalTrouble : relaxed.status;
    if (result.status == Status::kUnbounded) result.ray = std::move(relaxed.ray);
    result.warnings = std::move(relaxed.warnings);
  }
  const Verdict verdict = complete_and_check(problem, result, context.options().tolerance);
  if (result.status == Status::kUnbounded && !verdict.passed) {
    result.status = Status::kNumericalTrouble;
    result.ray.clear();
    result.warnings.push_back("the relaxation is unbounded, but " + verdict.reason);
  }
  result.confirmation = result.status == Status::kUnbounded ? of_ray : Confirmation::kChecked;
  return result;
}

}  // namespace

Result branch_and_cut(const Problem& problem, Context& context, std::int64_t first_pivots) {
  const Options& options = context.options();
  if (options.exact) throw InputError("an exact proof is for linear programs, and this model has integer columns");
  if (options.on_step)
    throw InputError("a trace or a callback is for linear programs, and this model has integer columns");
  if (options.backend == Backend::kCuda) {
    require_gpu(options.device);
    context.warn("the model has integer columns, so the CPU solved it");
  }
  Result result = search(problem, context, first_pivots);
  if (result.status == Status::kUnbounded) result = settle_unbounded(problem, context, first_pivots);
  if (result.status == Status::kInfeasible) {
    Result relaxed = relax(problem, context);
    if (relaxed.status == Status::kInfeasible) result.ray = std::move(relaxed.ray);
  }
  context.route = {{"route", "branch and cut, on the CPU", "the model has integer columns"}};
  context.complete(result);
  return result;
}

}  // namespace denselp
