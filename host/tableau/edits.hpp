// Changes to a tableau that an engine is already working on.
#pragma once

#include "engine.hpp"
#include "tableau/scaled_problem.hpp"

namespace denselp {

/// Takes one variable's cost and bounds from the model again. A nonbasic variable follows the bound that it is on.
/// Returns whether that moved it.
bool reload_variable(ScaledProblem& problem, int variable);

/// The same for every variable.
void reload_variables(ScaledProblem& problem);

/// What has happened to a model's matrix since its tableau was last up to date.
class MatrixEdits {
 public:
  /// None yet, to a matrix of this shape.
  MatrixEdits(int rows, int columns);

  void append(rules::Axis axis, int count);
  void remove(rules::Axis axis, const std::vector<bool>& gone);
  /// An entry of this row, or of this column, has changed.
  void change(rules::Axis axis, int index);

  /// Whether a stored tableau is brought up to date sooner than a new one is built. The edits must have left the basis
  /// matrix alone, which holds the basic columns in the tight rows.
  bool suit(const rules::TableauView& view) const;
  /// Makes them in the tableau, whose problem becomes `edited`. The values and the reduced costs are left out of date.
  void apply(ScaledProblem& problem, Engine& engine, const Problem& edited, bool scales_them) const;

 private:
  /// A row or a column of the edited model.
  struct Vector {
    int origin = -1;  ///< Its index in the tableau's model, or -1 if it is new.
    bool is_changed = true;
  };

  /// For each variable of the tableau, its number once the deleted ones are gone, or -1 if it is one of them.
  std::vector<int> renumbering(const rules::TableauView& view) const;
  std::vector<int> changed(rules::Axis axis) const;
  const std::vector<Vector>& of(rules::Axis axis) const { return vectors_[static_cast<int>(axis)]; }

  std::vector<Vector> vectors_[2];
};

/// A row or a column of the tableau, in the model's units.
std::vector<double> read_unscaled(const ScaledProblem& problem, Engine& engine, rules::Axis axis, int position);

}  // namespace denselp
