#include "tableau/phase_one.hpp"

#include <algorithm>

#include "rules/variable_updates.hpp"

namespace denselp {

void set_up_phase_one(ScaledProblem& problem) {
  const rules::TableauView& view = problem.tableau.view();
  const rules::Tally violated = rules::apply(rules::VariableUpdate::kMarkArtificials, view);
  view.state->artificials = static_cast<int>(violated.primal_infeasible);
  if (view.state->artificials == 0) {
    rules::apply(rules::VariableUpdate::kRestoreCosts, view);
    return;
  }
  std::copy_n(view.cost, problem.columns() + problem.rows(), view.solution);
  problem.scaled.multiply(view);
  std::copy_n(view.product, problem.columns(), view.reduced_cost);
}

}  // namespace denselp
