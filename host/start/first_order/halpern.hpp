#pragma once

#include "start/first_order/packed_problem.hpp"

namespace denselp::first_order {

/// The restarts and the primal weight around the steps of rules/first_order.hpp.
class Halpern {
 public:
  /// `norm` is at least the matrix's largest singular value.
  Halpern(PackedProblem& packed, double norm);

  /// Takes one burst of steps.
  void advance();
  int steps() const { return steps_; }
  /// The last step's length over that of the iterates. It falls to zero if the model has an optimum.
  double residual() const { return relative_residual_; }

 private:
  void restart();

  PackedProblem& packed_;
  const rules::FirstOrderView& view_;
  double step_size_;
  double weight_ = 1;  ///< The duals' scale over the values'.
  int steps_ = 0;
  double residual_at_restart_ = kInfinity;
  double last_residual_ = kInfinity;
  double relative_residual_ = 1;
};

}  // namespace denselp::first_order
