#include "pipeline/pipeline.hpp"

#include <algorithm>

#include "pipeline/backend.hpp"
#include "pipeline/choose_start.hpp"
#include "presolve/presolve.hpp"
#include "tableau/given_basis.hpp"
#include "verify/check.hpp"
#include "verify/confirm.hpp"

namespace denselp {
namespace {

/// Whether a result from an earlier stage ends the solve: it passes the check on `problem`, or a limit was reached.
bool settles(const Problem& problem, Result& result, const Limits& limits) {
  const double tolerance = limits.options().tolerance * rules::kCheckMargin;
  return clean_and_check(problem, result, tolerance).passed || is_stopped(result.status);
}

/// The simplex from the basis of an `earlier` stage's result, unless that result is final already.
Result finish(const Problem& problem, std::optional<Result> earlier, Limits& limits,
              std::unique_ptr<Session>& session) {
  if (!earlier) return run_simplex(problem, std::nullopt, limits, session);
  earlier->solved = {problem.rows(), problem.columns(), false, earlier->solved.tableau};
  if (settles(problem, *earlier, limits)) return std::move(*earlier);
  return run_simplex(problem, earlier->basis, limits, session);
}

/// Start and simplex, on the problem as it is.
Result solve_directly(const Problem& problem, Limits& limits, std::unique_ptr<Session>& session) {
  return solve_where_it_suits(problem, limits, session, false, [&](const Problem& placed, Backend /*backend*/) {
    std::optional<Result> started = run_start(placed, limits, session);
    if (started && session) return std::move(*started);
    return finish(placed, std::move(started), limits, session);
  });
}

Result solve_cold(const Problem& problem, Limits& limits, std::unique_ptr<Session>& session);

/// An improving ray needs a feasible point to start from. The model without its costs has one, or proves there is none.
void add_feasible_point(const Problem& problem, Limits& limits, Result& unbounded) {
  const std::vector<double> zeros(problem.columns());
  Problem costless = problem;
  costless.model.cost = zeros;
  std::unique_ptr<Session> session;
  Result point = solve_cold(costless, limits, session);
  if (point.status == Status::kOptimal) {
    point.status = Status::kUnbounded;
    point.ray = std::move(unbounded.ray);
  }
  unbounded = std::move(point);
}

/// The presolved model's result, taken back to the original model.
Result solve_presolved(const presolve::Presolved& presolved, Limits& limits) {
  limits.original_objective = [&](double objective) { return presolved.original_objective(objective); };
  std::unique_ptr<Session> session;
  Result reduced = solve_directly(presolved.problem(), limits, session);
  limits.original_objective = nullptr;
  session.reset();
  return presolved.postsolve(std::move(reduced));
}

/// presolve > start > tableau simplex > postsolve > check. If an earlier stage's answer fails the check, the simplex
/// goes on from its basis.
Result solve_cold(const Problem& problem, Limits& limits, std::unique_ptr<Session>& session) {
  auto presolved = presolve::Presolved::make(problem, limits);
  if (const std::optional<Status> stop = limits.stopped())
    return finish(problem, at_slack_basis(problem.model, *stop), limits, session);
  if (!presolved) return solve_directly(problem, limits, session);
  const SolvedSize size = presolved->size();
  Result result = solve_presolved(*presolved, limits);
  presolved.reset();
  const auto has_cost = [](double cost) { return cost != 0; };
  if (result.status == Status::kUnbounded && std::ranges::any_of(problem.model.cost, has_cost))
    add_feasible_point(problem, limits, result);
  result = finish(problem, std::move(result), limits, session);
  if (!session) result.solved = {size.rows, size.columns, size.dualised, result.solved.tableau};
  return result;
}

}  // namespace

bool confirm_in(Session* session, const Problem& problem, Limits& limits, Result& result) {
  std::unique_ptr<Session> spare;
  Session* live = session;
  Basis held = result.basis;
  const SolvedSize solved = result.solved;
  const Resolve resolve = [&](const Problem& variant, const Basis& start, Finish finish, Limits& trial) {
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
  confirm(problem, limits, resolve, result);
  result.solved = solved;
  return live == session && held == result.basis;
}

Result run_pipeline(const Problem& problem, const std::optional<Basis>& given, Limits& limits,
                    std::unique_ptr<Session>& session) {
  const bool warm = session || given;
  Result result = warm ? run_simplex(problem, given, limits, session) : solve_cold(problem, limits, session);
  if (warm && session->repair()) result.warnings.push_back(*session->repair());
  std::unique_ptr<Session> lent = std::move(session);  // An exception leaves no session.
  if (confirm_in(lent.get(), problem, limits, result)) session = std::move(lent);
  result.warnings.insert(result.warnings.begin(), limits.warnings.begin(), limits.warnings.end());
  result.iterations = limits.iterations();
  result.first_order_steps = limits.first_order_steps;
  result.transfer_seconds += limits.upload_seconds;
  result.seconds = limits.seconds();
  return result;
}

}  // namespace denselp
