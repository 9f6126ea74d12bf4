// The condensed tableau as every engine sees it.
//
// Variable j < n is column j of the model. Variable n + i is the logical variable of row i: its activity, with the
// row's bounds. Each row of the tableau holds a basic variable and each column a nonbasic one, and
//
//     basic values = T * nonbasic values,      objective = reduced costs * nonbasic values.
#pragma once

#include <cstdint>

#include "denselp/options.hpp"
#include "rules/lanes.hpp"
#include "rules/tolerances.hpp"

namespace denselp::rules {

enum class Mode : int { kPhaseOne, kPhaseTwo, kDual, kRebuild };

/// Why the iterations stopped.
enum class Event : int {
  kRunning,
  kFinished,      ///< No candidate is left: the phase, or the rebuild, is complete.
  kUnblocked,     ///< The ratio test found nothing: unbounded in the primal, infeasible in the dual.
  kStalled,       ///< `stall_length` degenerate iterations in a row.
  kAllRejected,   ///< Every candidate was rejected for its small pivot.
  kPaused,        ///< `pause_at` iterations are done.
  kNeedsRebuild,  ///< A factored tableau has turned out singular, has lost its digits, or is to be stored.
};

enum class Move : int { kNone, kFlip, kPivot };

/// One iteration's decision.
struct Pivot {
  Move move = Move::kNone;
  int row = -1;
  int column = -1;
  int flips = 0;            ///< Columns that the dual ratio test moved to their other bound.
  double element = 0;       ///< T[row][column]
  double step = 0;          ///< The entering variable's change.
  double reduced_cost = 0;  ///< The entering variable's.
  double weight = 0;        ///< The priced candidate's.
};

/// What an update of the variables adds up.
struct Tally {
  double primal_infeasible = 0;  ///< Basic variables out of bounds.
  double dual_infeasible = 0;    ///< Nonbasic variables that would improve the objective.
  double unflippable = 0;        ///< Those of them that have no other bound to go to.
  double objective = 0;
  double infeasibility = 0;
  double drift = 0;  ///< The largest relative residual in the original data.
};

/// The solve state: all that passes between the host and a running engine.
struct SolveState {
  Mode mode = Mode::kPhaseTwo;
  Event event = Event::kRunning;
  Pricing pricing = Pricing::kSteepestEdge;
  int artificials = 0;  ///< Still basic.
  int degenerate = 0;   ///< Iterations in a row without progress.
  int stall_length = kStallLength;
  int rejected_candidates = 0;  ///< Candidates with a small pivot, since the weights were reset.
  int small_pivots_allowed = 0;
  int dependent = 0;  ///< Columns that a rebuild could not make basic.
  std::int64_t iterations = 0;
  std::int64_t pause_at = 0;
  double perturbation = kPerturbation;
  Tolerances tolerances;
  Pivot pivot;
  Tally tally;
};

/// The basic variables, one for each row, or the nonbasic ones, one for each column. On the CPU each array is padded to
/// whole vectors with zeros.
struct VariableSet {
  int count = 0;
  std::int64_t stride = 0;  ///< Entries of the body from one of these to the next.
  int* variable = nullptr;
  double* value = nullptr;
  double* lower = nullptr;  ///< The working bounds: the model's, unless perturbed, shifted or artificial.
  double* upper = nullptr;
  double* weight = nullptr;        ///< For pricing; negative while rejected. In a rebuild: 1 if it must enter or leave.
  double* pivot_vector = nullptr;  ///< The pivot column (for the rows) or the pivot row, or a product's input.
};

struct SavedVariable {
  double value;
  double lower;
  double upper;
  bool basic;
};

struct TableauView {
  VariableSet rows;
  VariableSet columns;
  double* body = nullptr;
  SolveState* state = nullptr;

  // By column of the tableau.
  double* reduced_cost = nullptr;
  double* breakpoint = nullptr;  ///< Scratch for the dual ratio test.
  double* flip = nullptr;        ///< How far the dual ratio test moved each column.

  // By variable.
  double* cost = nullptr;  ///< The working costs: Phase I's, or the model's, perhaps perturbed.
  double* model_cost = nullptr;
  double* model_lower = nullptr;
  double* model_upper = nullptr;
  double* solution = nullptr;   ///< Refinement's input: x, then y.
  double* product = nullptr;    ///< Its output: A'y, then Ax.
  double* magnitude = nullptr;  ///< |A'||y|, then |A||x|.
  SavedVariable* saved = nullptr;

  DENSELP_RULE double& at(int row, int column) const { return body[row * rows.stride + column * columns.stride]; }
  DENSELP_RULE bool is_logical(int variable) const { return variable >= columns.count; }
};

enum class Axis : int { kRows, kColumns };

DENSELP_RULE Axis other(Axis axis) { return axis == Axis::kRows ? Axis::kColumns : Axis::kRows; }
DENSELP_RULE const VariableSet& variables_of(const TableauView& tableau, Axis axis) {
  return axis == Axis::kRows ? tableau.rows : tableau.columns;
}

/// Whether pricing chooses a row or a column. The ratio test chooses the other.
DENSELP_RULE Axis priced_axis(Mode mode) { return mode == Mode::kDual ? Axis::kRows : Axis::kColumns; }

/// Where a nonbasic variable near `value` rests: on the nearer bound, or where it is if both are distant.
template <class Real>
DENSELP_RULE Real resting_value(Real value, Real lower, Real upper) {
  const Real inside = smaller(larger(value, lower), upper);
  const Real nearer = where(inside - lower <= upper - inside, lower, upper);
  return where(absolute(nearer - inside) <= kDistantBound, nearer, inside);
}

/// A BasisStatus as a number. A fixed variable is at the bound that its reduced cost presses on.
template <class Real>
DENSELP_RULE Real nonbasic_code(Real value, Real lower, Real upper, Real reduced_cost) {
  const auto at_upper = value >= upper && (value > lower || reduced_cost < 0.0);
  const Real otherwise = where(value <= lower, Real(static_cast<double>(BasisStatus::kAtLower)),
                               Real(static_cast<double>(BasisStatus::kFree)));
  return where(at_upper, Real(static_cast<double>(BasisStatus::kAtUpper)), otherwise);
}

DENSELP_RULE BasisStatus nonbasic_status(double value, double lower, double upper, double reduced_cost) {
  return static_cast<BasisStatus>(static_cast<int>(nonbasic_code(value, lower, upper, reduced_cost)));
}

}  // namespace denselp::rules
