#include "pipeline/pipeline.hpp"

#include "pipeline/bets.hpp"
#include "presolve/presolve.hpp"
#include "tableau/given_basis.hpp"
#include "verify/check.hpp"
#include "verify/confirm.hpp"

namespace denselp {
namespace {

/// Whether an earlier stage's result is final: it passes the check, or a limit was reached.
bool stands(const Problem& problem, Result& earlier, const Context& context) {
  const double tolerance = context.options().tolerance * rules::kCheckMargin;
  return clean_and_check(problem, earlier, tolerance).passed || is_stopped(earlier.status);
}

/// Start and simplex, on the problem as it is.
Result solve_directly(const Problem& problem, const Plan& plan, Context& context, std::unique_ptr<Session>& session) {
  count_job(plan.backend);
  const std::array starts = {"", "slack", "first-order", "sifting"};
  context.route.push_back({"start", starts[static_cast<int>(plan.start.choice)], plan.start.reason});
  context.route.push_back(
      {"tableau", plan.tableau.choice == TableauForm::kStored ? "stored" : "factored", plan.tableau.reason});
  context.route.push_back({"backend", to_string(plan.backend.choice), plan.backend.reason});
  Started started;
  on_backend(problem, plan, context, session, [&](const Placed& placed) {
    auto& [outcome, result] = started = run_start(placed, plan, session);
    result.solved = {problem.rows(), problem.columns(), false, result.solved.tableau};
    if (outcome == Started::kPlain) result = placed.simplex(std::nullopt, session);
    if (outcome == Started::kUnchecked && !stands(placed.problem, result, context))
      result = placed.simplex(result.basis, session);
    return result.status != Status::kNumericalTrouble;
  });
  return std::move(started.result);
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
Result solve_presolved(const presolve::Presolved& presolved, const Machine& machine, Context& context) {
  context.original_objective = [&](double objective) { return presolved.original_objective(objective); };
  std::unique_ptr<Session> session;
  const Plan plan = make_plan(summary_of(presolved.problem(), true), context.options(), machine);
  Result result = solve_directly(presolved.problem(), plan, context, session);
  context.original_objective = nullptr;
  session.reset();
  const SolvedSize size = {presolved.size().rows, presolved.size().columns, presolved.size().dualised,
                           result.solved.tableau};
  result = presolved.postsolve(std::move(result));
  result.solved = size;
  return result;
}

/// presolve > start > tableau simplex > postsolve > check. If an earlier stage's answer fails the check, the simplex
/// goes on from its basis.
Result solve_cold(const Problem& problem, Context& context, std::unique_ptr<Session>& session) {
  const Machine machine = this_machine(context.options());
  const Plan plan = make_plan(summary_of(problem), context.options(), machine);
  auto presolved = plan.presolve.choice ? presolve::Presolved::make(problem, context) : nullptr;
  context.route.reserve(4);
  context.route.push_back({"presolve", plan.presolve.choice ? "on" : "off", plan.presolve.reason});
  if (plan.presolve.choice && !presolved) context.route.push_back({"presolve", "dropped", "it removed too little"});
  const std::optional<Status> stop = context.stopped();
  if (!presolved && !stop) return solve_directly(problem, plan, context, session);
  Result result = stop ? at_slack_basis(problem.model, *stop) : solve_presolved(*presolved, machine, context);
  presolved.reset();
  const SolvedSize solved = stop ? SolvedSize{problem.rows(), problem.columns()} : result.solved;
  if (result.status == Status::kUnbounded && has_costs(problem.model)) add_feasible_point(problem, context, result);
  result.solved = solved;
  return stands(problem, result, context) ? std::move(result) : run_simplex(problem, result.basis, context, session);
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

Result solve_linear(const Problem& problem, const Options& options, const std::optional<Basis>& start) {
  Context context(options);
  std::unique_ptr<Session> session;
  return run_pipeline(problem, start, context, session);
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
