#pragma once

#include "core/validate.hpp"
#include "cpu/matrix.hpp"
#include "tableau.hpp"

namespace denselp {

/// A model, its scale factors and its tableau: the translation between the user's numbers and an engine's.
class ScaledProblem {
 public:
  /// Validates and scales the model, and builds the tableau of the slack basis at the starting point.
  ScaledProblem(const ModelView& model, const Options& options, const cpu::Kernels& simd = cpu::kernels());

  /// Gives each violated row an artificial variable, and computes the Phase I cost row if there is one.
  void set_up_phase_one();
  /// Takes one variable's cost and bounds from the model again.
  void load_variable(int variable);

  /// A variable's value in the model is this times its value in the tableau.
  double unit(int variable) const {
    const int n = model.columns();
    return variable < n ? matrix.column_scale[variable] : 1 / matrix.row_scale[variable - n];
  }
  /// The model's objective, less its offset, is this times the tableau's.
  double objective_unit() const { return sense_sign(model.sense) / cost_scale; }

  /// The values, duals and basis that the tableau holds.
  void read_solution(Result& result) const;
  /// The tableau's values of the model's columns, and its multipliers of the rows, both still scaled.
  std::vector<double> scaled_values() const;
  std::vector<double> scaled_multipliers() const;

  ModelView model;
  cpu::Matrix matrix;
  double cost_scale;
  Tableau tableau;
};

}  // namespace denselp
