#include "simplex/monitor.hpp"

namespace denselp {

Progress Monitor::progress(const rules::Tally& survey, bool auxiliary) const {
  return {.phase = state_.mode == rules::Mode::kPhaseOne || auxiliary ? 1 : 2,
          .dual = state_.mode == rules::Mode::kDual,
          .iterations = context_.iterations() + iterations(),
          .objective = survey.objective * problem_.objective_unit() + problem_.model.offset,
          .infeasibility = survey.infeasibility,
          .seconds = context_.seconds()};
}

void Monitor::step(Engine& engine, const rules::Tally& survey, bool auxiliary, bool starting) {
  if (reports_each_iteration(context_.options())) report(survey, auxiliary);
  if (!context_.options().on_step) return;
  if (step_ && !starting) {
    step_->pivot_row = state_.pivot.row;
    step_->pivot_column = state_.pivot.column;
  }
  end_phase();
  step_ = snapshot(engine);
  step_->progress = progress(survey, auxiliary);
  step_->auxiliary = auxiliary;
}

void Monitor::end_phase() {
  if (step_) context_.options().on_step(*step_);
  step_.reset();
}

TraceStep Monitor::snapshot(Engine& engine) const {
  engine.pull();
  const rules::TableauView& view = problem_.tableau.view();
  const int m = view.rows.count;
  const int n = view.columns.count;
  TraceStep step;
  step.basic.assign(view.rows.variable, view.rows.variable + m);
  step.nonbasic.assign(view.columns.variable, view.columns.variable + n);
  step.costs.assign(view.cost, view.cost + m + n);
  step.reduced_costs.assign(view.reduced_cost, view.reduced_cost + n);
  step.values.resize(m + n);
  for (const rules::VariableSet& set : {view.rows, view.columns}) {
    for (int k = 0; k < set.count; ++k) step.values[set.variable[k]] = set.value[k];
  }
  for (int i = 0; i < m && std::int64_t{m} * n <= kLargestTracedTableau; ++i) {
    const std::vector<double> row = engine.read_vector(rules::Axis::kRows, i);
    step.tableau.insert(step.tableau.end(), row.begin(), row.end());
  }
  return step;
}

}  // namespace denselp
