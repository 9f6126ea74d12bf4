#pragma once

#include "model/limits.hpp"
#include "presolve/linear_form.hpp"

namespace denselp::presolve {

/// A smaller model, or the dual of one, and the way back.
class Presolved {
 public:
  /// Nothing if it gains too little. `original` must outlive the result.
  static std::unique_ptr<Presolved> make(const Problem& original, const Limits& limits);

  const Problem& problem() const { return form_->problem(); }
  SolvedSize size() const { return {problem().rows(), problem().columns(), form_->is_dualised()}; }

  /// The original model's result from that of problem(), still to be checked. With kUnbounded it has the ray, but its
  /// values need not be feasible, nor need any be.
  Result postsolve(Result reduced) const;
  /// The original model's objective at the point where problem() has this one.
  double original_objective(double objective) const;

  explicit Presolved(const Problem& original) : original_(original), model_(original) {}

 private:
  const Problem& original_;
  CurveModel model_;
  std::optional<LinearForm> form_;
  mutable std::optional<double> offset_;
};

}  // namespace denselp::presolve
