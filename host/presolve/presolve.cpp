#include "presolve/presolve.hpp"

#include <cassert>
#include <numeric>

#include "presolve/reductions.hpp"
#include "tableau/given_basis.hpp"
#include "verify/check.hpp"

namespace denselp::presolve {
namespace {

/// Each round takes time in proportion to the nonzeros. They end when one removes under a hundredth of the variables.
void reduce(CurveModel& model, const Limits& limits) {
  constexpr int kMostRounds = 20;  // A chain halves in each, so this is enough for one of a million links.
  for (int round = 0; round < kMostRounds && model.remaining() > 0; ++round) {
    const int before = model.remaining();
    assert(before == std::ranges::count(model.is_present, 1) && "no variable is removed twice");
    const MatrixScan scan(model, round);
    if (limits.should_stop()) return;
    const std::vector<Interval> ranges = activity_ranges<Interval>(model, scan);
    remove_fixed(model, ranges);
    if (model.remaining() == before) remove_forcing(model, ranges);  // Otherwise the ranges are out of date.
    const int fixed = before - model.remaining();
    for (const auto reduction : {merge_parallel, absorb_singletons, compose_epigraphs}) {
      if (limits.should_stop()) return;
      reduction(model, scan);
    }
    if (limits.should_stop()) return;
    substitute_doubletons(model, scan, round % 2 == 0);
    if (limits.should_stop()) return;
    // Removing one dense row or column can make many others parallel, so an early round that fixed anything is
    // repeated.
    if (before - model.remaining() <= before / 100 && (fixed == 0 || round > 2)) return;
  }
}

}  // namespace

std::unique_ptr<Presolved> Presolved::make(const Problem& original, const Limits& limits) {
  // A smaller gain does not pay for copying the matrix, and for the tableau that a later re-solve must then build.
  constexpr double kLargestUsefulShare = 0.9;
  const Options& options = limits.options();
  const InStage stage(Stage::kPresolve);
  auto presolved = std::make_unique<Presolved>(original);
  reduce(presolved->model_, limits);
  if (limits.stopped()) return nullptr;
  const SolvedSize size = cheaper_form(presolved->model_);
  const double share = 1.0 * size.rows * size.columns / static_cast<double>(original.matrix->entries());
  if (options.presolve == Presolve::kOn ? presolved->model_.undos.empty() : share > kLargestUsefulShare) return nullptr;
  presolved->form_.emplace(presolved->model_, size.dualised);
  return presolved;
}

Result Presolved::postsolve(Result reduced) const {
  Solution solution = form_->solution_of(reduced);
  model_.undo(solution);
  Result result = model_.result_of(solution);
  result.status = reduced.status;
  if (reduced.status == Status::kInfeasible || reduced.status == Status::kUnbounded) {
    if (form_->is_dualised())
      result.status = reduced.status == Status::kInfeasible ? Status::kUnbounded : Status::kInfeasible;
    Solution ray = form_->ray_of(reduced);
    model_.undo(ray);
    result.ray = model_.ray_of(ray, result.status);
    normalise_ray(result.ray);
  }
  result.backend = reduced.backend;
  result.solved = reduced.solved;
  result.transfer_seconds = reduced.transfer_seconds;
  result.warnings = std::move(reduced.warnings);
  return result;
}

// The two objectives differ by a sign and a constant, and any one basis shows the constant.
double Presolved::original_objective(double objective) const {
  const double sign = sense_sign(original_.model.sense) * (form_->is_dualised() ? -1 : 1);
  if (!offset_) {
    Result start = at_slack_basis(problem().model);
    complete_and_check(problem(), start, Options{}.tolerance);
    Solution solution = form_->solution_of(start);
    model_.undo(solution);
    const std::span<const double> cost = original_.model.cost;
    offset_ = std::inner_product(cost.begin(), cost.end(), solution.values().begin(), original_.model.offset) -
              sign * start.objective;
  }
  return sign * objective + *offset_;
}

}  // namespace denselp::presolve
