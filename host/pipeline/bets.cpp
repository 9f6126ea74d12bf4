#include "pipeline/bets.hpp"

#include "pipeline/thresholds.hpp"
#include "start/sifting.hpp"
#include "tableau/given_basis.hpp"

namespace denselp {
namespace {

SmallSolver small_solver(Context& context) {
  return [&context](const Problem& part, const std::optional<Basis>& basis) {
    std::unique_ptr<Session> session;
    return run_simplex(part, basis, context, session);
  };
}

/// Runs `attempt` until the solve's work has reached `ceiling`, or its violations that of `infeasibility`. The outcome
/// is `if_won`, or else kPlain.
template <class Attempt>
Started within(double ceiling, double infeasibility, Context& context, Started::Outcome if_won, Attempt attempt) {
  const double outer = std::exchange(context.work_ceiling, std::min(context.work_ceiling, ceiling));
  context.infeasibility_ceiling = infeasibility;
  const auto restore = [&](Context* own) { own->work_ceiling = outer, own->infeasibility_ceiling = kInfinity; };
  const std::unique_ptr<Context, decltype(restore)> scope(&context, restore);
  Result result = attempt();
  const bool is_lost = result.status == Status::kIterationLimit && context.iterations_left() > 0;
  return {is_lost ? Started::kPlain : if_won, std::move(result)};
}

/// Steps, and then pivots from their guess. The plain route may have a trial on the way, in `plain`. The steps go on
/// from a guess whose vertex is wild at once.
Started bet_on_steps(const Placed& placed, bool is_bet, double ceiling, std::unique_ptr<Session>& plain) {
  const Problem& problem = placed.problem;
  Context& context = placed.context;
  const bool is_factored = placed.form != TableauForm::kStored;
  Started started;
  bool has_tried = false;
  const auto plain_route_wins = [&] {
    if (std::exchange(has_tried, true)) return false;
    const double trial = thresholds::kTrialPivots *
                         work_of_pivot(placed.form, problem.rows(), problem.columns(), problem.matrix->nonzeros());
    started = within(context.work() + trial, kInfinity, context, Started::kSolved,
                     [&] { return placed.simplex(std::nullopt, plain); });
    return started.outcome == Started::kSolved;
  };

  first_order::Steps steps(problem, context,
                           {is_factored, is_bet, (ceiling - context.work()) / 2, thresholds::kTrialPivots / 3});
  std::string_view loss = steps.prepare(plain_route_wins);
  while (loss.empty() && (loss = steps.settle()).empty()) {
    std::unique_ptr<Session> session;
    if (!is_factored) plain.reset();  // Two stored tableaux might not fit.
    const std::int64_t before = context.iterations();
    // The pivots that the user follows must be those of the whole model, and one LU installs a whole factored basis.
    const bool is_whole = is_watched(context.options()) || is_factored;
    const double wild = is_bet && is_factored ? thresholds::kWildViolation * problem.rows() : kInfinity;
    started = within(ceiling, wild, context, is_whole ? Started::kSolved : Started::kUnchecked, [&] {
      return is_whole ? placed.simplex(steps.guess().basis, session)
                      : sift_around(problem, steps.guess(), context.options(), small_solver(context));
    });
    if (started.outcome != Started::kPlain) return plain = std::move(session), started;
    if (context.iterations() > before || !is_factored)
      loss = "the pivots from its guess blew up, or reached their ceiling";
  }
  context.route.push_back({"first-order start", "dropped", loss});
  if (started.outcome == Started::kSolved || !context.stopped()) return started;
  plain.reset();
  return {Started::kUnchecked, at_slack_basis(problem.model, context.stopped().value_or(Status::kInterrupted))};
}

}  // namespace

Started run_start(const Placed& placed, const Plan& plan, std::unique_ptr<Session>& session) {
  Context& context = placed.context;
  const double ceiling = plan.start_is_bet ? context.work() + thresholds::kBetCeiling * plan.plain_work : kInfinity;
  if (plan.start.choice == Start::kFirstOrder) return bet_on_steps(placed, plan.start_is_bet, ceiling, session);
  if (plan.start.choice != Start::kSifting) return {};
  Started started = within(ceiling, kInfinity, context, Started::kUnchecked,
                           [&] { return sift_sample(placed.problem, context.options(), small_solver(context)); });
  if (started.outcome == Started::kPlain || started.result.status == Status::kNumericalTrouble) {
    context.route.push_back({"sifting", "dropped", "its working set or its work grew too large"});
    started.result.status = Status::kNumericalTrouble;
  }
  return {Started::kUnchecked, std::move(started.result)};
}

}  // namespace denselp
