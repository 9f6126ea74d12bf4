#include "simplex/session.hpp"

#include <algorithm>

#include "cpu/engine.hpp"
#include "cuda/engine.hpp"
#include "simplex/answer.hpp"
#include "simplex/recovery.hpp"
#include "tableau/edits.hpp"
#include "tableau/given_basis.hpp"
#include "tableau/phase_one.hpp"
#include "verify/exact/exact_simplex.hpp"

namespace denselp {

using rules::VariableUpdate;
using Entry = Simplex::Entry;

Session::Session(const Problem& problem, const Limits& limits, Backend backend, std::optional<Basis> start,
                 TableauForm form)
    : problem_(problem, limits), backend_(backend), form_(form), start_(std::move(start)) {}

Result Session::solve(Context& context, Finish finish) {
  const Options& options = context.options();
  rules::SolveState& state = problem_.tableau.state();
  state.pricing = options.pricing;
  state.tolerances = (finish == Finish::kPolished ? kPolish : RecoveryStep{}).tolerances(options.tolerance);
  const TableauForm form = engine_ ? engine_->form() : form_;
  const double pivot_work = work_of_pivot(form, problem_.rows(), problem_.columns(), problem_.matrix->nonzeros());
  const bool is_warm = engine_ || start_;
  if (!engine_ && start_ &&
      form_ == TableauForm::kStored)  // A blocked installation takes half a pivot for each column.
    context.spend(0, pivot_work / 2 * static_cast<double>(std::ranges::count(start_->columns, BasisStatus::kBasic)));
  std::int64_t left = std::min(context.iterations_left(), Options{}.iteration_limit - state.iterations);
  if (const double affordable = (context.work_ceiling - context.work()) / pivot_work;
      affordable < static_cast<double>(left))
    left = std::max<std::int64_t>(std::llround(affordable), 0);
  const std::int64_t limit = state.iterations + left;
  const double earlier_transfers = engine_ ? engine_->transfer_seconds() : 0;
  Monitor monitor(context, problem_);

  Opening opening = engine_ ? resume(options, monitor) : start_engine(options, &monitor);
  if (has_empty_range(problem_.model)) opening.stop = Status::kInfeasible;
  if (opening.method == Method::kAuto)
    opening.method = choose_method(simplex_->update(VariableUpdate::kSurvey), is_warm);
  Result result;
  bool settled = run_and_check(opening, limit, result);
  for (const RecoveryStep& step : kRecoverySteps) {
    if (settled || finish == Finish::kPolished) break;
    if (const std::optional<Status> stop = context.should_stop()) {
      result.status = *stop;
      result.ray.clear();
      settled = true;
      break;
    }
    state.tolerances = step.tolerances(options.tolerance);
    simplex_->restore();
    opening = {.stop = simplex_->rebuild()};
    const bool dual_feasible = simplex_->update(VariableUpdate::kSurvey).dual_infeasible == 0;
    opening.method = step.prefers_dual && dual_feasible ? Method::kDual : Method::kPrimal;
    settled = run_and_check(opening, limit, result);
    const bool cycled = result.status == Status::kNumericalTrouble;
    if (cycled && exact::suits_precise_solve(problem_)) break;  // More digits will do better than other tolerances.
  }
  if (!settled) {
    result.status = Status::kNumericalTrouble;
    result.ray.clear();
  }

  simplex_->monitor = nullptr;
  context.spend(monitor.iterations(), pivot_work * static_cast<double>(monitor.iterations()));
  result.backend = backend_;
  context.warn(engine_->warning());
  if (form != TableauForm::kStored && engine_->form() == TableauForm::kStored)
    context.route.push_back({"factored tableau", "dropped", "its factors filled in until a stored one was cheaper"});
  result.solved = {problem_.rows(), problem_.columns(), false, engine_->form()};
  result.transfer_seconds = engine_->transfer_seconds() - earlier_transfers;
  return result;
}

void Session::install(Context& context) {
  const Options& options = context.options();
  Monitor monitor(context, problem_);
  problem_.tableau.state().tolerances = RecoveryStep{}.tolerances(options.tolerance);
  start_engine(options, &monitor);
  simplex_->monitor = nullptr;
  engine_->pull();
}

void Session::load_vectors(const ModelView& model) {
  problem_.model = model;
  reload_variables(problem_);
  stale_ = true;
}

void Session::mark() {
  engine_->mark();
  problem_.tableau.mark();
}

void Session::rewind() {
  problem_.tableau.rewind();
  engine_->rewind();
  simplex_->rewind();
  reload_variables(problem_);
  engine_->push();
  simplex_->recompute(rules::Axis::kRows);
  engine_->pull();
  rewound_ = true;
}

Session::Opening Session::start_engine(const Options& options, Monitor* monitor) {
  Tableau& tableau = problem_.tableau;
  Opening opening = {options.method};
  if (start_) {
    mark_basis(tableau.view(), *start_);
  } else {
    if (opening.method == Method::kAuto)
      opening.method = choose_method(rules::apply(VariableUpdate::kSurvey, tableau.view()), false);
    if (opening.method == Method::kPrimal && !has_empty_range(problem_.model)) {
      set_up_phase_one(problem_);
      opening.entry = Entry::kPrepared;
    }
  }
  if (backend_ == Backend::kCpu) {
    engine_ = cpu::make_engine(tableau, problem_.scaled, form_);
  } else if (problem_.matrix->backend() == Backend::kCpu) {
    problem_.matrix->on_host()->fill(tableau, problem_.scaled);
    engine_ = cuda::make_engine(tableau, options.device);
  } else {
    engine_ = problem_.matrix->make_engine(tableau, problem_.scaled, 0);
  }
  engine_->push();
  simplex_ = std::make_unique<Simplex>(*engine_, tableau);
  simplex_->monitor = monitor;
  if (start_) {
    opening.stop = simplex_->install_basis();
    opening.entry = Entry::kInstalled;
    repair_ = describe_repair(tableau.view(), *start_);
  }
  return opening;
}

Session::Opening Session::resume(const Options& options, Monitor& monitor) {
  // Refinement is a fifth of the time of a re-solve with this many entries, so it waits until the check shows the need.
  constexpr std::int64_t kSmallestUnrefined = 100'000;
  simplex_->monitor = &monitor;
  repair_.reset();
  engine_->push();
  simplex_->restore(std::exchange(stale_, false));
  if (std::exchange(rewound_, false)) return {options.method, Entry::kRewound};
  return {options.method, problem_.matrix->entries() >= kSmallestUnrefined ? Entry::kRefined : Entry::kPlain};
}

/// Returns whether the solve is over: with a checked answer, or at a limit.
bool Session::run_and_check(const Opening& opening, std::int64_t iteration_limit, Result& result) {
  Monitor& monitor = *simplex_->monitor;
  result.status = opening.stop ? *opening.stop : simplex_->run(opening.method, iteration_limit, opening.entry);
  monitor.end_phase();
  const double tolerance = monitor.context().options().tolerance * rules::kCheckMargin;
  if (Simplex::is_refined(opening.entry) && result.status == Status::kOptimal) {
    const bool passed =
        read_checked_answer(problem_, *engine_, *simplex_, result, std::min(tolerance, rules::kRefinedDrift));
    return (passed && result.confirmation == Confirmation::kChecked) ||
           run_and_check({opening.method}, iteration_limit, result);
  }
  return read_checked_answer(problem_, *engine_, *simplex_, result, tolerance) || is_stopped(result.status);
}

}  // namespace denselp
