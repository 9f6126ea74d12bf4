#include "tableau/given_basis.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "model/validate.hpp"
#include "rules/variable_updates.hpp"

namespace denselp {

using rules::Axis;

Result at_slack_basis(const ModelView& model, Status status) {
  Result result;
  result.status = status;
  result.basis = slack_basis(model);
  result.duals.resize(model.rows());
  for (int j = 0; j < model.columns(); ++j) {
    result.values.push_back(rules::resting_value(0.0, model.column_lower[j], model.column_upper[j]));
    result.basis.columns[j] = rules::nonbasic_status(result.values[j], model.column_lower[j], model.column_upper[j], 0);
  }
  return result;
}

void mark_basis(const rules::TableauView& view, const Basis& basis) {
  for (const Axis axis : {Axis::kColumns, Axis::kRows}) {
    const rules::VariableSet& set = rules::variables_of(view, axis);
    const std::vector<BasisStatus>& statuses = axis == Axis::kRows ? basis.rows : basis.columns;
    for (int k = 0; k < set.count; ++k) {
      const BasisStatus status = static_cast<std::size_t>(k) < statuses.size() ? statuses[k]
                                 : axis == Axis::kRows                         ? BasisStatus::kBasic
                                                                               : BasisStatus::kFree;
      const double bound = status == BasisStatus::kAtUpper ? set.upper[k] : set.lower[k];
      const bool on_bound =
          (status == BasisStatus::kAtLower || status == BasisStatus::kAtUpper) && std::isfinite(bound);
      const double value = on_bound ? bound : rules::resting_value(0.0, set.lower[k], set.upper[k]);
      view.saved[set.variable[k]] = {value, set.lower[k], set.upper[k], status == BasisStatus::kBasic};
    }
  }
  rules::apply(rules::VariableUpdate::kLoadSlackBasis, view);
}

std::optional<std::string> describe_repair(const rules::TableauView& view, const Basis& basis) {
  const auto basic = [](const std::vector<BasisStatus>& statuses) {
    return std::count(statuses.begin(), statuses.end(), BasisStatus::kBasic);
  };
  if (std::ssize(basis.rows) != view.rows.count || std::ssize(basis.columns) != view.columns.count ||
      basic(basis.rows) + basic(basis.columns) != view.rows.count)
    return "the starting basis does not match the model, and was repaired";
  if (view.state->dependent == 0) return std::nullopt;
  return fmt::format("the starting basis is singular, and was repaired: {} of its columns gave way to rows",
                     view.state->dependent);
}

}  // namespace denselp
