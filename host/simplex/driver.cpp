#include "simplex/driver.hpp"

#include <algorithm>
#include <cassert>

namespace denselp {
namespace {

using rules::Axis;
using rules::Event;
using rules::Mode;
using rules::VariableUpdate;

/// By then the perturbation has decayed to nothing.
constexpr int kMostRounds = 40;
/// The interval between drift checks doubles while they find nothing, and halves when one leads to a rebuild.
constexpr std::int64_t kFirstDriftInterval = 1000;
constexpr std::int64_t kShortestDriftInterval = 100;
/// Perturbation has failed, and Bland's rule takes over, after this many stalls and one more for each variable.
constexpr std::int64_t kStallsBeforeBland = 20;

/// A run that outlasts this many iterations is cycling on rounding errors. The simpler pricing rules may rightly visit
/// every corner of a small cube.
std::int64_t plenty_of_iterations(Pricing pricing, std::int64_t variables) {
  return pricing == Pricing::kSteepestEdge ? 1000 + 200 * variables : 2'000'000 + 1000 * variables;
}

}  // namespace

// From the slack basis, the dual simplex flips many boxed columns in one pivot, which is worth a feasible point. A warm
// basis that is still feasible is near the optimum, and those flips would take it far away.
Method choose_method(const rules::Tally& start, bool is_warm) {
  return start.primal_infeasible > 0 || (start.unflippable == 0 && !(is_warm && start.dual_infeasible > 0))
             ? Method::kDual
             : Method::kPrimal;
}

Status Simplex::run(Method method, std::int64_t iteration_limit, Entry entry) {
  const InStage stage(Stage::kPivots);
  iteration_limit_ = iteration_limit;
  give_up_at_ = state_.iterations + plenty_of_iterations(state_.pricing, view_.rows.count + view_.columns.count);
  drift_interval_ = kFirstDriftInterval;
  next_drift_check_ = state_.iterations + drift_interval_;
  state_.perturbation = rules::kPerturbation;
  bool use_dual = method == Method::kDual;
  for (int round = 0; round < kMostRounds; ++round) {
    const std::int64_t before = state_.iterations;
    const bool shifts_costs = round == 0 && (entry == Entry::kInstalled || entry == Entry::kRewound);
    const Outcome outcome = use_dual ? dual(shifts_costs) : primal(round == 0 && entry == Entry::kPrepared);
    if (outcome.kind == Outcome::kInfeasible) return Status::kInfeasible;
    const bool unbounded = outcome.kind == Outcome::kUnbounded;
    restore(outcome.kind == Outcome::kStopped || outcome.kind == Outcome::kRepaired);
    if (outcome.kind == Outcome::kStopped) return outcome.stop;
    if (!is_refined(entry) || unbounded || round > 0) {
      if (const auto stop = refine_or_rebuild()) return *stop;
    }

    const rules::Tally left = update(VariableUpdate::kSurvey);
    if (left.primal_infeasible == 0) {
      if (left.dual_infeasible == 0) return Status::kOptimal;
      if (unbounded && state_.iterations == before) return Status::kUnbounded;
    }
    use_dual = left.primal_infeasible > 0 && left.dual_infeasible == 0;
    state_.perturbation *= rules::kPerturbationDecay;
  }
  return Status::kNumericalTrouble;
}

Simplex::Outcome Simplex::primal(bool prepared) {
  if (!prepared) {
    state_.artificials = static_cast<int>(update(VariableUpdate::kMarkArtificials).primal_infeasible);
    if (state_.artificials > 0) {
      recompute(Axis::kColumns);
    } else {
      restore_costs();
    }
  }
  if (state_.artificials > 0) {
    if (const Outcome outcome = iterate(Mode::kPhaseOne); outcome.kind != Outcome::kFinished) return outcome;
    if (state_.artificials > 0) {
      if (const auto stop = refine_or_rebuild()) return {Outcome::kStopped, *stop};
      const bool settled = update(VariableUpdate::kSurvey).dual_infeasible == 0 || state_.event == Event::kUnblocked;
      if (update(VariableUpdate::kDropArtificials).primal_infeasible > 0) {
        return {settled ? Outcome::kInfeasible : Outcome::kFinished};
      }
    }
    restore_costs();
  }
  if (const Outcome outcome = iterate(Mode::kPhaseTwo); outcome.kind != Outcome::kFinished) return outcome;
  return {state_.event == Event::kUnblocked ? Outcome::kUnbounded : Outcome::kFinished};
}

Simplex::Outcome Simplex::dual(bool shifts_costs) {
  bool moved = false;
  if (update(VariableUpdate::kSurvey).unflippable > 0 && !shifts_costs) {
    update(VariableUpdate::kEnterBox);
    recompute(Axis::kRows);
    auxiliary_ = true;
    const Outcome outcome = iterate(Mode::kDual);
    auxiliary_ = false;
    update(VariableUpdate::kLeaveBox);
    if (outcome.kind != Outcome::kFinished) return outcome;
    moved = true;
  }
  const VariableUpdate mending = shifts_costs ? VariableUpdate::kReflectPrices : VariableUpdate::kMakeDualFeasible;
  if (update(mending).dual_infeasible > 0 || moved) recompute(Axis::kRows);
  for (;;) {
    const std::int64_t before = state_.iterations;
    if (const Outcome outcome = iterate(Mode::kDual); outcome.kind != Outcome::kFinished) return outcome;
    if (state_.event != Event::kUnblocked) return {Outcome::kFinished};
    if (state_.iterations == before) break;
    if (const auto stop = refine_or_rebuild()) return {Outcome::kStopped, *stop};  // Believe it only of fresh values.
  }
  update(VariableUpdate::kMarkConflict);
  recompute(Axis::kColumns);
  refine();
  return {Outcome::kInfeasible};
}

/// Runs one phase to kFinished or kUnblocked, which the state's event tells apart, unless it is cut short.
Simplex::Outcome Simplex::iterate(Mode mode) {
  const std::int64_t size = view_.rows.count + view_.columns.count;
  const Pricing pricing = state_.pricing;
  const auto restart = [&] {
    state_.mode = mode;
    state_.rejected_candidates = 0;
    state_.degenerate = 0;
    engine_.reset_weights();
  };
  restart();
  const bool watched = monitor != nullptr && is_watched(monitor->context().options());
  if (watched) show_step(true);
  std::int64_t stalls = 0;
  std::optional<Status> stop;
  if (has_blown_up()) stop = Status::kIterationLimit;
  while (!stop) {
    const std::int64_t before = state_.iterations;
    state_.pause_at = std::min({iteration_limit_, next_drift_check_, watched ? before + 1 : give_up_at_});
    state_.event = Event::kRunning;
    engine_.iterate();
    assert(state_.iterations <= std::max(state_.pause_at, before) && "an engine stops where it is told to");
    if (watched && state_.iterations > before) show_step(false);

    if (state_.event == Event::kFinished || state_.event == Event::kUnblocked) break;
    if (state_.event == Event::kNeedsRebuild) {
      stop = rebuild();
      // The repair of a singular basis moves the point, so the phase has to begin again.
      if (stop) return {Outcome::kStopped, *stop};
      if (state_.dependent > 0) return {Outcome::kRepaired};
      restart();
    } else if (state_.iterations >= iteration_limit_) {
      stop = Status::kIterationLimit;
    } else if (state_.iterations >= give_up_at_) {
      stop = Status::kNumericalTrouble;
    } else if (state_.event == Event::kStalled) {
      update(VariableUpdate::kPerturb);
      state_.degenerate = 0;
      if (++stalls == kStallsBeforeBland + size) {
        state_.pricing = Pricing::kBland;
        restart();
      }
    } else if (state_.event == Event::kAllRejected) {
      stop = refine_or_rebuild();
      state_.small_pivots_allowed = 1;
      restart();
    } else if (state_.iterations >= next_drift_check_) {
      stop = refine_or_rebuild();
      restart();
    }
    if (!stop) stop = has_blown_up() ? Status::kIterationLimit : poll();
  }
  state_.pricing = pricing;
  state_.small_pivots_allowed = 0;
  return stop ? Outcome{Outcome::kStopped, *stop} : Outcome{Outcome::kFinished};
}

std::optional<Status> Simplex::refine_or_rebuild() {
  std::optional<Status> stop;
  const bool drifted = refine() > rules::kRebuildDrift && state_.iterations > rebuilt_at_;
  if (drifted) stop = rebuild();
  if (state_.iterations >= next_drift_check_) {
    drift_interval_ = drifted ? std::max(drift_interval_ / 2, kShortestDriftInterval) : 2 * drift_interval_;
    next_drift_check_ = state_.iterations + drift_interval_;
  }
  return stop;
}

double Simplex::refine() {
  double first = 0;
  for (int round = 0; round < 2; ++round) {
    update(VariableUpdate::kLoadSolution);
    engine_.multiply_original();
    const double drift = update(VariableUpdate::kLoadResiduals).drift;
    if (round == 0) first = drift;
    if (drift > 0) {
      engine_.add_product(Axis::kRows);
      engine_.add_product(Axis::kColumns);
    }
    if (drift <= rules::kRefinedDrift) break;
  }
  return first;
}

std::optional<Status> Simplex::rebuild() {
  update(VariableUpdate::kSave);
  update(VariableUpdate::kLoadSlackBasis);
  engine_.reset_body();
  return install_basis();
}

std::optional<Status> Simplex::install_basis() {
  const InStage stage(Stage::kInstallation);
  const Mode mode = state_.mode;
  const Event event = state_.event;
  state_.mode = Mode::kRebuild;
  state_.event = Event::kRunning;
  state_.dependent = 0;
  state_.rejected_candidates = 0;
  state_.degenerate = 0;
  std::optional<Status> stop;
  while (state_.event == Event::kRunning && !stop) {
    engine_.iterate();
    stop = poll();
  }
  state_.mode = mode;
  state_.event = event;
  rebuilt_at_ = state_.iterations;

  update(VariableUpdate::kSettle);
  recompute(Axis::kRows);
  recompute(Axis::kColumns);
  if (!stop) refine();
  return stop;
}

void Simplex::restore(bool recompute_all) {
  const rules::Tally moved = update(VariableUpdate::kRestore);
  if (recompute_all || moved.primal_infeasible > 0) recompute(Axis::kRows);
  if (recompute_all || moved.dual_infeasible > 0) recompute(Axis::kColumns);
}

std::optional<Status> Simplex::poll() {
  if (monitor == nullptr) return std::nullopt;
  const std::optional<Status> stop = monitor->context().should_stop();
  if (!stop && state_.mode != Mode::kRebuild && monitor->context().progress_is_due())
    monitor->report(update(VariableUpdate::kSurvey), auxiliary_);
  return stop;
}

bool Simplex::has_blown_up() {
  const double ceiling = monitor != nullptr ? monitor->context().infeasibility_ceiling : kInfinity;
  return ceiling < kInfinity && !(update(VariableUpdate::kSurvey).infeasibility <= ceiling);
}

void Simplex::show_step(bool starting) {
  monitor->step(engine_, update(VariableUpdate::kSurvey), auxiliary_, starting);
}

void Simplex::restore_costs() {
  update(VariableUpdate::kRestoreCosts);
  recompute(Axis::kColumns);
}

void Simplex::recompute(Axis axis) {
  update(axis == Axis::kRows ? VariableUpdate::kLoadValues : VariableUpdate::kLoadCosts);
  engine_.add_product(axis);
}

rules::Tally Simplex::update(VariableUpdate update) {
  engine_.update_variables(update);
  return state_.tally;
}

}  // namespace denselp
