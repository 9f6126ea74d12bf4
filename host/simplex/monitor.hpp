#pragma once

#include "engine.hpp"
#include "model/context.hpp"
#include "tableau/scaled_problem.hpp"

namespace denselp {

/// Turns what the simplex driver tells it into progress reports and trace steps, in the model's units.
class Monitor {
 public:
  Monitor(Context& context, const ScaledProblem& problem)
      : context_(context),
        problem_(problem),
        state_(*problem.tableau.view().state),
        first_iteration_(state_.iterations) {}

  const Context& context() const { return context_; }
  /// Those of the tableau since this monitor was made.
  std::int64_t iterations() const { return state_.iterations - first_iteration_; }

  // `survey` describes the current point, and `auxiliary` says whether it belongs to dual Phase I.
  void report(const rules::Tally& survey, bool auxiliary) { context_.report(progress(survey, auxiliary)); }
  /// For a watched solve: a phase is `starting`, or an iteration is done.
  void step(Engine& engine, const rules::Tally& survey, bool auxiliary, bool starting);
  /// Reports the last state of the phase, if one is being traced.
  void end_phase();

 private:
  Progress progress(const rules::Tally& survey, bool auxiliary) const;
  TraceStep snapshot(Engine& engine) const;

  Context& context_;
  const ScaledProblem& problem_;
  const rules::SolveState& state_;
  std::int64_t first_iteration_;
  std::optional<TraceStep> step_;  ///< Waiting for the pivot that follows it.
};

}  // namespace denselp
