#include "simplex.hpp"

#include <algorithm>

namespace denselp {
namespace {

using rules::Axis;
using rules::Event;
using rules::Mode;
using rules::Pass;

/// Each round ends by undoing its perturbations, which can leave work for another. They shrink, so few are needed.
constexpr int kMostRounds = 40;
/// The interval between drift checks doubles while they find nothing, and halves when one leads to a rebuild.
constexpr std::int64_t kFirstDriftInterval = 1000;
constexpr std::int64_t kShortestDriftInterval = 100;

}  // namespace

Method choose_method(const rules::Tally& start) {
  return start.unflippable == 0 || start.primal_infeasible > 0 ? Method::kDual : Method::kPrimal;
}

Status Simplex::run(Method method, std::int64_t iteration_limit, Start start) {
  iteration_limit_ = iteration_limit;
  // A run that outlasts this is going round in circles on rounding errors. The simpler pricing rules may rightly visit
  // every corner of a small cube.
  const std::int64_t size = view_.rows.count + view_.columns.count;
  give_up_at_ =
      record_.iterations + (record_.pricing == Pricing::kSteepestEdge ? 1000 + 200 * size : 2'000'000 + 1000 * size);
  drift_interval_ = kFirstDriftInterval;
  next_drift_check_ = record_.iterations + drift_interval_;
  record_.perturbation = rules::kPerturbation;
  bool use_dual = method == Method::kDual;
  for (int round = 0; round < kMostRounds; ++round) {
    const std::int64_t before = record_.iterations;
    std::optional<Status> status = use_dual ? dual() : primal(start == Start::kPrepared && round == 0);
    if (status == Status::kInfeasible) return *status;
    const bool stopped = status && status != Status::kUnbounded;
    restore(stopped);
    if (stopped) return *status;
    if (start != Start::kRefined || status || round > 0) {
      if (const auto stop = refine_or_rebuild()) return *stop;
    }

    const rules::Tally left = pass(Pass::kSurvey);
    if (left.primal_infeasible == 0) {
      if (left.dual_infeasible == 0) return Status::kOptimal;
      if (status == Status::kUnbounded && record_.iterations == before) return *status;
    }
    use_dual = left.primal_infeasible > 0 && left.dual_infeasible == 0;
    record_.perturbation *= 0.3;
  }
  return Status::kNumericalTrouble;
}

std::optional<Status> Simplex::primal(bool prepared) {
  if (!prepared) {
    record_.artificials = static_cast<int>(pass(Pass::kMarkArtificials).primal_infeasible);
    if (record_.artificials > 0) {
      recompute(Axis::kColumns);
    } else {
      restore_costs();
    }
  }
  if (record_.artificials > 0) {
    if (const auto stop = iterate(Mode::kPhaseOne)) return stop;
    if (record_.artificials > 0) {
      if (const auto stop = refine_or_rebuild()) return stop;
      const bool settled = pass(Pass::kSurvey).dual_infeasible == 0 || record_.event == Event::kUnblocked;
      if (pass(Pass::kDropArtificials).primal_infeasible > 0) {
        return settled ? std::optional(Status::kInfeasible) : std::nullopt;
      }
    }
    restore_costs();
  }
  if (const auto stop = iterate(Mode::kPhaseTwo)) return stop;
  return record_.event == Event::kUnblocked ? std::optional(Status::kUnbounded) : std::nullopt;
}

std::optional<Status> Simplex::dual() {
  bool moved = false;
  if (pass(Pass::kSurvey).unflippable > 0) {
    pass(Pass::kEnterBox);
    recompute(Axis::kRows);
    auxiliary_ = true;
    const auto stop = iterate(Mode::kDual);
    auxiliary_ = false;
    pass(Pass::kLeaveBox);
    if (stop) return stop;
    moved = true;
  }
  if (pass(Pass::kMakeDualFeasible).dual_infeasible > 0 || moved) recompute(Axis::kRows);
  for (;;) {
    const std::int64_t before = record_.iterations;
    if (const auto stop = iterate(Mode::kDual)) return stop;
    if (record_.event != Event::kUnblocked) return std::nullopt;
    if (record_.iterations == before) break;
    if (const auto stop = refine_or_rebuild()) return stop;  // Believe it only of fresh values.
  }
  pass(Pass::kMarkConflict);
  recompute(Axis::kColumns);
  refine();
  return Status::kInfeasible;
}

/// Runs one phase to kFinished or kUnblocked, unless it returns a status.
std::optional<Status> Simplex::iterate(Mode mode) {
  const std::int64_t size = view_.rows.count + view_.columns.count;
  const Pricing pricing = record_.pricing;
  const auto restart = [&] {
    record_.mode = mode;
    record_.put_aside = 0;
    record_.degenerate = 0;
    engine_.reset_weights();
  };
  restart();
  if (hooks.on_step) hooks.on_step(true);
  std::int64_t stalls = 0;
  std::optional<Status> stop;
  while (!stop) {
    const std::int64_t before = record_.iterations;
    record_.pause_at = std::min({iteration_limit_, next_drift_check_, hooks.on_step ? before + 1 : give_up_at_});
    record_.event = Event::kRunning;
    engine_.iterate();
    if (hooks.on_step && record_.iterations > before) hooks.on_step(false);

    if (record_.event == Event::kFinished || record_.event == Event::kUnblocked) break;
    if (record_.iterations >= iteration_limit_) {
      stop = Status::kIterationLimit;
    } else if (record_.iterations >= give_up_at_) {
      stop = Status::kNumericalTrouble;
    } else if (record_.event == Event::kStalled) {
      pass(Pass::kPerturb);
      record_.degenerate = 0;
      if (++stalls == 20 + size) {
        record_.pricing = Pricing::kBland;
        restart();
      }
    } else if (record_.event == Event::kOnlyRisky) {
      stop = refine_or_rebuild();
      record_.risks_allowed = 1;
      restart();
    } else if (record_.iterations >= next_drift_check_) {
      stop = refine_or_rebuild();
      restart();
    }
    if (!stop) stop = hooks.should_stop();
  }
  record_.pricing = pricing;
  record_.risks_allowed = 0;
  return stop;
}

std::optional<Status> Simplex::refine_or_rebuild() {
  std::optional<Status> stop;
  const bool drifted = refine() > rules::kRebuildDrift && record_.iterations > rebuilt_at_;
  if (drifted) stop = rebuild();
  if (record_.iterations >= next_drift_check_) {
    drift_interval_ = drifted ? std::max(drift_interval_ / 2, kShortestDriftInterval) : 2 * drift_interval_;
    next_drift_check_ = record_.iterations + drift_interval_;
  }
  return stop;
}

double Simplex::refine() {
  double first = 0;
  for (int round = 0; round < 2; ++round) {
    pass(Pass::kLoadSolution);
    engine_.multiply_original();
    const double drift = pass(Pass::kLoadResiduals).drift;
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
  pass(Pass::kSave);
  pass(Pass::kLoadSlackBasis);
  engine_.reset_body();
  return install_basis();
}

std::optional<Status> Simplex::install_basis() {
  const Mode mode = record_.mode;
  const Event event = record_.event;
  record_.mode = Mode::kRebuild;
  record_.event = Event::kRunning;
  record_.dependent = 0;
  record_.put_aside = 0;
  record_.degenerate = 0;
  std::optional<Status> stop;
  while (record_.event == Event::kRunning && !stop) {
    engine_.iterate();
    stop = hooks.should_stop();
  }
  record_.mode = mode;
  record_.event = event;
  rebuilt_at_ = record_.iterations;
  pass(Pass::kSettle);
  recompute(Axis::kRows);
  recompute(Axis::kColumns);
  if (!stop) refine();
  return stop;
}

void Simplex::restore(bool recompute_all) {
  const rules::Tally moved = pass(Pass::kRestore);
  if (recompute_all || moved.primal_infeasible > 0) recompute(Axis::kRows);
  if (recompute_all || moved.dual_infeasible > 0) recompute(Axis::kColumns);
}

void Simplex::restore_costs() {
  pass(Pass::kRestoreCosts);
  recompute(Axis::kColumns);
}

void Simplex::recompute(Axis axis) {
  pass(axis == Axis::kRows ? Pass::kLoadValues : Pass::kLoadCosts);
  engine_.add_product(axis);
}

rules::Tally Simplex::pass(Pass pass) {
  engine_.run_pass(pass);
  return record_.tally;
}

}  // namespace denselp
