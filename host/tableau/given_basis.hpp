// A start from the slack basis, or from one that the user or an earlier stage has given.
#pragma once

#include <optional>

#include "denselp/result.hpp"
#include "rules/tableau_view.hpp"

namespace denselp {

/// The slack basis and its point, with each column at rest. That is where a solve stands before it has a tableau.
Result at_slack_basis(const ModelView& model, Status status = Status::kInterrupted);

/// In the tableau of the slack basis, marks the variables that must enter or leave for `basis`, and rests the nonbasic
/// ones where it says. Simplex::install_basis() then does the pivots.
void mark_basis(const rules::TableauView& view, const Basis& basis);

/// Once it is installed: how the basis had to be repaired, if it had to.
std::optional<std::string> describe_repair(const rules::TableauView& view, const Basis& basis);

}  // namespace denselp
