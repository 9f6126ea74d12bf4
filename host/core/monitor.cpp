#include "core/monitor.hpp"

namespace denselp {

std::optional<Status> Monitor::should_stop() {
  if (options_.interrupted && options_.interrupted()) return Status::kInterrupted;
  const double now = clock_.seconds();
  if (now >= options_.time_limit) return Status::kTimeLimit;
  if (options_.on_progress && !reports_each_iteration(options_) && now - last_report_ >= options_.progress_interval &&
      problem_.tableau.record().mode != rules::Mode::kRebuild) {
    last_report_ = now;
    options_.on_progress(progress());
  }
  return std::nullopt;
}

Progress Monitor::progress() {
  const rules::Tally tally = simplex_.pass(rules::Pass::kSurvey);
  const rules::Mode mode = problem_.tableau.record().mode;
  return {.phase = mode == rules::Mode::kPhaseOne || simplex_.auxiliary() ? 1 : 2,
          .dual = mode == rules::Mode::kDual,
          .iterations = iterations(),
          .objective = tally.objective * problem_.objective_unit() + problem_.model.offset,
          .infeasibility = tally.infeasibility,
          .seconds = clock_.seconds()};
}

void Monitor::on_step(bool starting) {
  if (reports_each_iteration(options_)) options_.on_progress(progress());
  if (!options_.on_step) return;
  if (step_ && !starting) {
    const rules::Pivot& pivot = problem_.tableau.record().pivot;
    step_->pivot_row = pivot.row;
    step_->pivot_column = pivot.column;
  }
  end_phase();
  step_ = snapshot();
}

void Monitor::end_phase() {
  if (step_) options_.on_step(*step_);
  step_.reset();
}

TraceStep Monitor::snapshot() {
  engine_.pull();
  const rules::TableauView& view = problem_.tableau.view();
  const int m = view.rows.count;
  const int n = view.columns.count;
  TraceStep step;
  step.progress = progress();
  step.auxiliary = simplex_.auxiliary();
  step.basic.assign(view.rows.variable, view.rows.variable + m);
  step.nonbasic.assign(view.columns.variable, view.columns.variable + n);
  step.costs.assign(view.cost, view.cost + m + n);
  step.reduced_costs.assign(view.reduced_cost, view.reduced_cost + n);
  step.values.resize(m + n);
  for (const rules::Side& side : {view.rows, view.columns}) {
    for (int k = 0; k < side.count; ++k) step.values[side.variable[k]] = side.value[k];
  }
  for (int i = 0; i < m && std::int64_t{m} * n <= kLargestTracedTableau; ++i) {
    const std::vector<double> row = engine_.read_line(rules::Axis::kRows, i);
    step.tableau.insert(step.tableau.end(), row.begin(), row.end());
  }
  return step;
}

}  // namespace denselp
