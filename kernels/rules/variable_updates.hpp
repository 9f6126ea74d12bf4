// What happens to each variable between runs of iterations: phase changes, perturbation, refinement and rebuilds.
// Within an update no variable reads what another writes, so an engine may visit them in any order.
#pragma once

#include "rules/pricing.hpp"

namespace denselp::rules {

enum class VariableUpdate : int {
  kSurvey,   ///< Tally the infeasibilities and the objective.
  kRestore,  ///< Go back to the model's bounds and costs, and tally the values and costs that change.
  kRestoreCosts,
  kMarkArtificials,  ///< Begin Phase I.
  kDropArtificials,  ///< End Phase I, and tally the artificials that are not zero.
  kMarkConflict,     ///< Make the dual simplex's unblocked row the only artificial, so that the duals prove it.
  kEnterBox,         ///< Begin dual Phase I.
  kLeaveBox,
  kMakeDualFeasible,  ///< Flip what can be flipped, and shift the other costs.
  kReflectPrices,     ///< The same for a basis that is nearly optimal, by shifts alone.
  kPerturb,
  kLoadValues,  ///< Prepare the product that computes the basic values.
  kLoadCosts,   ///< Prepare the product that computes the reduced costs.
  kLoadSolution,
  kLoadResiduals,  ///< Prepare both products to correct the values and the reduced costs, and tally the drift.
  kSave,
  kLoadSlackBasis,  ///< Put the saved variables where they began, marking those that must enter or leave the basis.
  kSettle,          ///< Put a variable that a rebuild left nonbasic on a bound. It must stay the last of these.
};

/// A row or a column of the tableau, with its variable.
struct Slot {
  const TableauView& tableau;
  bool basic;
  int index;
  int& variable;
  double& value;
  double& lower;
  double& upper;
  double& pivot_entry;
  double& weight;

  DENSELP_RULE Slot(const TableauView& owner, const VariableSet& on, bool is_basic, int position)
      : tableau(owner),
        basic(is_basic),
        index(position),
        variable(on.variable[position]),
        value(on.value[position]),
        lower(on.lower[position]),
        upper(on.upper[position]),
        pivot_entry(on.pivot_vector[position]),
        weight(on.weight[position]) {}

  DENSELP_RULE double& cost() const { return tableau.cost[variable]; }
  DENSELP_RULE double& reduced_cost() const { return tableau.reduced_cost[index]; }
  DENSELP_RULE double gain() const {
    return entering_gain(reduced_cost(), value, lower, upper, tableau.state->tolerances.dual);
  }
  /// The bound that an improving nonbasic variable heads for.
  DENSELP_RULE double goal() const { return reduced_cost() < 0 ? upper : lower; }
  DENSELP_RULE bool can_flip() const { return absolute(goal() - value) <= kDistantBound; }
  DENSELP_RULE double model_violation() const {
    return bound_violation(value, tableau.model_lower[variable], tableau.model_upper[variable],
                           tableau.state->tolerances.primal);
  }
  DENSELP_RULE void take_model_bounds() const {
    lower = tableau.model_lower[variable];
    upper = tableau.model_upper[variable];
  }
};

/// Phase I. A basic variable below its lower bound l stands for the artificial l - value >= 0: it costs -1 and may
/// rise as far as l. One above its upper bound is the mirror image. Returns the cost, which is 0 within bounds.
template <class Real>
DENSELP_RULE Real make_artificial(Real value, Real& lower, Real& upper, double tolerance) {
  const auto below = lower - value > tolerance;
  const auto above = value - upper > tolerance;
  const Real old_lower = lower;
  lower = where(below, Real(-kUnlimited), where(above, upper, lower));
  upper = where(above, Real(kUnlimited), where(below, old_lower, upper));
  return where(below, Real(-1.0), where(above, Real(1.0), Real(0.0)));
}

DENSELP_RULE void survey(const Slot& slot, Tally& tally) {
  tally.objective += slot.tableau.model_cost[slot.variable] * slot.value;
  if (slot.basic) {
    tally.infeasibility += slot.model_violation();
    if (slot.model_violation() > 0) ++tally.primal_infeasible;
  } else if (slot.gain() > 0) {
    ++tally.dual_infeasible;
    if (!slot.can_flip()) ++tally.unflippable;
  }
}

DENSELP_RULE void restore(const Slot& slot, Tally& tally) {
  slot.take_model_bounds();
  const double value = slot.basic ? slot.value : resting_value(slot.value, slot.lower, slot.upper);
  if (slot.value != value) ++tally.primal_infeasible;
  if (slot.cost() != slot.tableau.model_cost[slot.variable]) ++tally.dual_infeasible;
  slot.value = value;
  slot.cost() = slot.tableau.model_cost[slot.variable];
}

DENSELP_RULE void mark_artificial(const Slot& slot, Tally& tally) {
  const double tolerance = slot.tableau.state->tolerances.primal;
  slot.cost() = slot.basic ? make_artificial(slot.value, slot.lower, slot.upper, tolerance) : 0;
  if (slot.cost() != 0) ++tally.primal_infeasible;
}

/// An artificial that is basic at zero hands its row back to the slot's own variable, whose bounds keep it there.
DENSELP_RULE void drop_artificial(const Slot& slot, Tally& tally) {
  if (!slot.basic || slot.cost() == 0) return;
  slot.take_model_bounds();
  if (slot.model_violation() > 0) ++tally.primal_infeasible;
}

/// Dual Phase I solves the model with each finite bound at 0 and each missing one at 1 or -1. That problem is dual
/// feasible from any basis, and its optimum is the least dual infeasibility of the real one.
DENSELP_RULE void enter_box(const Slot& slot) {
  slot.lower = slot.lower < -kDistantBound ? -1 : 0;
  slot.upper = slot.upper > kDistantBound ? 1 : 0;
  if (!slot.basic) slot.value = slot.goal();
}

DENSELP_RULE void shift_cost(const Slot& slot, double change) {
  slot.cost() += change;
  slot.reduced_cost() += change;
}

DENSELP_RULE void make_dual_feasible(const Slot& slot, Tally& tally) {
  if (slot.basic || slot.gain() == 0) return;
  if (slot.can_flip()) {
    slot.value = slot.goal();
    ++tally.dual_infeasible;
  } else {
    shift_cost(slot, -slot.reduced_cost());
  }
}

/// Shifts the cost of a variable whose reduced cost has the wrong sign, until that is negated. Flipping it would spoil
/// a point that is nearly feasible, and a shift to zero would leave hundreds of ties in the ratio test. From a guessed
/// basis of a coupled model, either takes several times the pivots.
DENSELP_RULE void reflect_price(const Slot& slot) {
  if (slot.basic || slot.gain() == 0) return;
  const bool rests_on_bound = slot.value == slot.lower || slot.value == slot.upper;
  shift_cost(slot, -slot.reduced_cost() * (rests_on_bound ? 2 : 1));
}

/// Moves a degenerate row's bound away, or in the dual simplex a degenerate column's cost.
DENSELP_RULE void perturb(const Slot& slot) {
  const SolveState& state = *slot.tableau.state;
  if (slot.lower == slot.upper || slot.basic == (state.mode == Mode::kDual)) return;
  const double amount = state.perturbation * (1 + scatter(slot.variable, static_cast<std::uint32_t>(state.iterations)));
  if (slot.basic) {
    if (state.mode == Mode::kPhaseOne && slot.cost() != 0) return;
    const double width = amount * (1 + kPerturbationGrowth * absolute(slot.value));
    if (slot.value - slot.lower < 0.5 * width) slot.lower = smaller(slot.lower, slot.value) - width;
    if (slot.upper - slot.value < 0.5 * width) slot.upper = larger(slot.upper, slot.value) + width;
  } else {
    const double width = amount * (1 + absolute(slot.cost()));
    if (absolute(slot.reduced_cost()) > 0.5 * width) return;
    if (slot.value <= slot.lower) shift_cost(slot, width);
    if (slot.value >= slot.upper) shift_cost(slot, -width);
  }
}

/// A column's reduced cost is c - A'y, and a logical variable's is its cost plus y.
DENSELP_RULE void load_solution(const Slot& slot) {
  const double reduced_cost = slot.basic ? 0 : slot.reduced_cost();
  slot.tableau.solution[slot.variable] =
      slot.tableau.is_logical(slot.variable) ? reduced_cost - slot.cost() : slot.value;
}

/// Iterative refinement. The tableau's logical columns and structural rows are the basis inverse that it needs.
DENSELP_RULE void load_residual(const Slot& slot, Tally& tally) {
  const double product = slot.tableau.product[slot.variable];
  double residual = 0;
  if (slot.tableau.is_logical(slot.variable)) {
    residual = slot.value - product;
    slot.pivot_entry = slot.basic ? 0 : residual;
    if (slot.basic) slot.value = product;
  } else {
    const double reduced_cost = slot.cost() - product;
    residual = slot.basic ? reduced_cost : reduced_cost - slot.reduced_cost();
    slot.pivot_entry = slot.basic ? residual : 0;
    if (!slot.basic) slot.reduced_cost() = reduced_cost;
  }
  const double drift = absolute(residual) / (1 + slot.tableau.magnitude[slot.variable]);
  tally.drift = drift < kUnlimited ? larger(tally.drift, drift) : kUnlimited;
}

DENSELP_RULE void load_slack_basis(const Slot& slot) {
  slot.variable = slot.basic ? slot.tableau.columns.count + slot.index : slot.index;
  const SavedVariable& saved = slot.tableau.saved[slot.variable];
  slot.value = saved.value;
  slot.lower = saved.lower;
  slot.upper = saved.upper;
  slot.weight = saved.basic == slot.basic ? 0 : 1;
}

DENSELP_RULE void apply(VariableUpdate update, const Slot& slot, Tally& tally) {
  switch (update) {
    case VariableUpdate::kSurvey: return survey(slot, tally);
    case VariableUpdate::kRestore: return restore(slot, tally);
    case VariableUpdate::kRestoreCosts: slot.cost() = slot.tableau.model_cost[slot.variable]; return;
    case VariableUpdate::kMarkArtificials: return mark_artificial(slot, tally);
    case VariableUpdate::kDropArtificials: return drop_artificial(slot, tally);
    case VariableUpdate::kMarkConflict:
      slot.cost() = 0;
      if (slot.basic && slot.index == slot.tableau.state->pivot.row) slot.cost() = slot.value < slot.lower ? -1 : 1;
      return;
    case VariableUpdate::kEnterBox: return enter_box(slot);
    case VariableUpdate::kLeaveBox:
      slot.take_model_bounds();
      slot.value = resting_value(0.0, slot.lower, slot.upper);
      return;
    case VariableUpdate::kMakeDualFeasible: return make_dual_feasible(slot, tally);
    case VariableUpdate::kReflectPrices: return reflect_price(slot);
    case VariableUpdate::kPerturb: return perturb(slot);
    case VariableUpdate::kLoadValues:
      (slot.basic ? slot.value : slot.pivot_entry) = slot.basic ? 0 : slot.value;
      return;
    case VariableUpdate::kLoadCosts: (slot.basic ? slot.pivot_entry : slot.reduced_cost()) = slot.cost(); return;
    case VariableUpdate::kLoadSolution: return load_solution(slot);
    case VariableUpdate::kLoadResiduals: return load_residual(slot, tally);
    case VariableUpdate::kSave:
      slot.tableau.saved[slot.variable] = {slot.value, slot.lower, slot.upper, slot.basic};
      return;
    case VariableUpdate::kLoadSlackBasis: return load_slack_basis(slot);
    case VariableUpdate::kSettle:
      if (!slot.basic && slot.tableau.saved[slot.variable].basic)
        slot.value = resting_value(0.0, slot.lower, slot.upper);
      return;
  }
}

/// Applies an update to the rows and columns first, first + step, ...
DENSELP_RULE Tally apply(VariableUpdate update, const TableauView& tableau, int first = 0, int step = 1) {
  Tally tally;
  for (int i = first; i < tableau.rows.count; i += step) apply(update, Slot(tableau, tableau.rows, true, i), tally);
  for (int j = first; j < tableau.columns.count; j += step)
    apply(update, Slot(tableau, tableau.columns, false, j), tally);
  return tally;
}

}  // namespace denselp::rules
