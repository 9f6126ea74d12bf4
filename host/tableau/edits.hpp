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

/// Brings in the row or column that the problem has gained in `grown`, whose coefficients are `entries`.
void append_to_tableau(ScaledProblem& problem, Engine& engine, const Problem& grown, rules::Axis axis,
                       std::vector<double> entries, bool scale_it);

/// A row or a column of the tableau, in the model's units.
std::vector<double> read_unscaled(const ScaledProblem& problem, Engine& engine, rules::Axis axis, int position);

}  // namespace denselp
