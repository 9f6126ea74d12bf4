#pragma once

#include "model/limits.hpp"
#include "model/problem.hpp"
#include "tableau.hpp"

namespace denselp {

/// A model, its scale factors and its tableau: the translation between the user's numbers and an engine's.
class ScaledProblem : public Problem {
 public:
  /// Scales the model, and sets up the slack basis at the starting point. An engine fills the body.
  ScaledProblem(const Problem& source, const Limits& limits);
  ScaledProblem(const ScaledProblem&) = delete;
  ScaledProblem& operator=(const ScaledProblem&) = delete;

  /// Takes one variable's cost and bounds from the model again.
  void load_variable(int variable);

  /// A variable's value in the model is this times its value in the tableau.
  double unit(int variable) const {
    const int n = model.columns();
    return variable < n ? scaled.column_scale[variable] : 1 / scaled.row_scale[variable - n];
  }
  /// The model's objective, less its offset, is this times the tableau's.
  double objective_unit() const { return sense_sign(model.sense) / cost_scale; }

  /// The values, duals and basis that the tableau holds.
  void read_solution(Result& result) const;
  /// The tableau's values of the model's columns, and its multipliers of the rows, both still scaled.
  std::vector<double> scaled_values() const;
  std::vector<double> scaled_multipliers() const;

  ScaledMatrix scaled = {matrix};
  double cost_scale = 1;
  Tableau tableau;
};

}  // namespace denselp
