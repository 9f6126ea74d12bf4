#include "pipeline/pipeline.hpp"

#include <algorithm>

#include "pipeline/backend.hpp"
#include "pipeline/bets.hpp"
#include "presolve/presolve.hpp"
#include "tableau/given_basis.hpp"
#include "verify/check.hpp"
#include "verify/confirm.hpp"

namespace denselp {
namespace {

/// The simplex from the basis of an `earlier` stage's result, unless that passes the check or a limit was reached.
Result finish(const Problem& problem, Result earlier, Context& context, std::unique_ptr<Session>& session) {
  earlier.solved = {problem.rows(), problem.columns(), false, earlier.solved.tableau};
  const double tolerance = context.options().tolerance * rules::kCheckMargin;
  if (clean_and_check(problem, earlier, tolerance).passed || is_stopped(earlier.status)) return earlier;
  return run_simplex(problem, earlier.basis, context, session);
}

Plan plan_for(const Problem& problem, const Context& context, bool for_presolve) {
  return make_plan(summary_of(problem, for_presolve), context.options(),
                   this_machine(context.options(), context.gpu_has_failed));
}

/// Start and simplex, on the problem as it is.
Result solve_directly(const Problem& problem, Context& context, std::unique_ptr<Session>& session) {
  const Plan plan = plan_for(problem, context, false);
  const bool is_factored = plan.tableau.choice != TableauForm::kStored;
  count_job(plan.backend);
  context.route.push_back({"start",
                           std::array{"", "slack", "first-order", "sifting"}[static_cast<int>(plan.start.choice)],
                           plan.start.reason});
  context.route.push_back({"tableau", is_factored ? "factored" : "stored", plan.tableau.reason});
  context.route.push_back({"backend", to_string(plan.backend.choice), plan.backend.reason});
  Result result = solve_on_backend(problem, plan, context, session, [&](const Problem& placed, Backend /*backend*/) {
    Started started = run_start(placed, plan, context, session);
    if (started.outcome == Started::kSolved) return std::move(started.result);
    if (started.outcome == Started::kUnchecked) return finish(placed, std::move(started.result), context, session);
    if (const std::optional<Status> stop = session ? std::nullopt : context.stopped())
      return finish(placed, at_slack_basis(placed.model, *stop), context, session);
    return run_simplex(placed, std::nullopt, context, session);
  });
  if (plan.backend.choice == Backend::kCuda && result.backend == Backend::kCpu && (session || context.gpu_has_failed))
    context.route.push_back({"GPU", "dropped", "none is usable, or it failed"});
  if (is_factored && session && result.solved.tableau == TableauForm::kStored)
    context.route.push_back(
        {"factored tableau", "dropped", "its factors filled in until a stored tableau had become cheaper"});
  return result;
}

Result solve_cold(const Problem& problem, Context& context, std::unique_ptr<Session>& session);

/// An improving ray needs a feasible point to start from. The model without its costs has one, or proves there is none.
void add_feasible_point(const Problem& problem, Context& context, Result& unbounded) {
  const std::vector<double> zeros(problem.columns());
  Problem costless = problem;
  costless.model.cost = zeros;
  std::unique_ptr<Session> session;
  Result point = solve_cold(costless, context, session);
  if (point.status == Status::kOptimal) {
    point.status = Status::kUnbounded;
    point.ray = std::move(unbounded.ray);
  }
  unbounded = std::move(point);
}

/// The presolved model's result, taken back to the original model.
Result solve_presolved(const presolve::Presolved& presolved, Context& context) {
  context.original_objective = [&](double objective) { return presolved.original_objective(objective); };
  std::unique_ptr<Session> session;
  Result reduced = solve_directly(presolved.problem(), context, session);
  context.original_objective = nullptr;
  session.reset();
  return presolved.postsolve(std::move(reduced));
}

/// presolve > start > tableau simplex > postsolve > check. If an earlier stage's answer fails the check, the simplex
/// goes on from its basis.
Result solve_cold(const Problem& problem, Context& context, std::unique_ptr<Session>& session) {
  const Decision<bool> presolves = plan_for(problem, context, true).presolve;
  auto presolved = presolves.choice ? presolve::Presolved::make(problem, context) : nullptr;
  context.route.reserve(4);
  context.route.push_back({"presolve", presolves.choice ? "on" : "off", presolves.reason});
  if (presolves.choice && !presolved) context.route.push_back({"presolve", "dropped", "it removed too little"});
  if (const std::optional<Status> stop = context.stopped())
    return finish(problem, at_slack_basis(problem.model, *stop), context, session);
  if (!presolved) return solve_directly(problem, context, session);
  const SolvedSize size = presolved->size();
  Result result = solve_presolved(*presolved, context);
  presolved.reset();
  const auto has_cost = [](double cost) { return cost != 0; };
  if (result.status == Status::kUnbounded && std::ranges::any_of(problem.model.cost, has_cost))
    add_feasible_point(problem, context, result);
  result = finish(problem, std::move(result), context, session);
  if (!session) result.solved = {size.rows, size.columns, size.dualised, result.solved.tableau};
  return result;
}

}  // namespace

bool confirm_in(Session* session, const Problem& problem, Context& context, Result& result) {
  std::unique_ptr<Session> spare;
  Session* live = session;
  Basis held = result.basis;
  const SolvedSize solved = result.solved;
  const Resolve resolve = [&](const Problem& variant, const Basis& start, Finish finish, Context& trial) {
    Result found;
    if (live != nullptr && start == held) {
      live->load_vectors(variant.model);
      found = live->solve(trial, finish);
    } else {
      spare.reset();
      try {
        found = run_simplex(variant, start, trial, spare, finish);
      } catch (const OutOfMemory&) {  // The answer so far may have needed no whole tableau.
        found = at_slack_basis(variant.model, Status::kNumericalTrouble);
      }
      live = spare.get();
    }
    if (live != nullptr) live->load_vectors(problem.model);
    held = found.basis;
    return found;
  };
  confirm(problem, context, resolve, result);
  result.solved = solved;
  return live == session && held == result.basis;
}

Result solve_linear(const Problem& problem, const Options& options) {
  Context context(options);
  std::unique_ptr<Session> session;
  return run_pipeline(problem, std::nullopt, context, session);
}

Result run_pipeline(const Problem& problem, const std::optional<Basis>& given, Context& context,
                    std::unique_ptr<Session>& session) {
  const bool warm = session || given;
  if (warm) context.route.push_back({"start", "the last or a given basis", "presolve and other starts would lose it"});
  Result result = warm ? run_simplex(problem, given, context, session) : solve_cold(problem, context, session);
  if (warm && session->repair()) result.warnings.push_back(*session->repair());
  std::unique_ptr<Session> lent = std::move(session);  // An exception leaves no session.
  if (confirm_in(lent.get(), problem, context, result)) session = std::move(lent);
  context.complete(result);
  return result;
}

}  // namespace denselp
