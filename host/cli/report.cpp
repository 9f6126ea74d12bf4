#include "cli/report.hpp"

#include <fmt/core.h>

#include "cli/table.hpp"
#include "core/validate.hpp"
#include "denselp/solve.hpp"

namespace denselp::cli {
namespace {

std::string summary(const Result& result) {
  std::string text = fmt::format("Status      {}\n", to_string(result.status));
  if (result.status != Status::kInfeasible && result.status != Status::kUnbounded) {
    const std::string_view caveat =
        result.status == Status::kOptimal ? "" : " (at the current point, which is no answer)";
    text += fmt::format("Objective   {:.12g}{}\n", result.objective + 0.0, caveat);
    text += fmt::format("Residuals   primal {:.1e}, dual {:.1e}, gap {:.1e}\n", result.residuals.primal,
                        result.residuals.dual, result.residuals.gap);
  }
  return text + fmt::format("Engine      {}, {} iterations, {:.3g} s\n", to_string(result.backend), result.iterations,
                            result.seconds);
}

std::string conflict(const Model& model, const Result& result) {
  const ModelView view = model;
  const Variables variables{view};
  const int n = model.columns();
  const auto label = [&](int k) { return k < n ? "column " + model.column_name(k) : "row " + model.row_name(k - n); };
  Table table;
  if (has_empty_range(model)) {
    for (int k = 0; k < variables.count(); ++k) {
      if (is_empty_range(variables.lower(k), variables.upper(k)))
        table.push_back({label(k), ">= " + number(variables.lower(k)), "<= " + number(variables.upper(k))});
    }
    return "\nThese bounds are crossed:\n" + render(table);
  }
  table.push_back({"Constraint", "Bound", "Multiplier"});
  for (const ConflictMember& member : find_conflict(model, result.ray)) {
    table.push_back({label(member.variable), (member.multiplier > 0 ? ">= " : "<= ") + number(member.bound),
                     number(member.multiplier)});
  }
  return "\nThese rows and bounds conflict. Their sum, with these multipliers, says that 0 is positive.\n" +
         render(table);
}

}  // namespace

std::string text_report(const Model& model, const Result& result) {
  if (result.status == Status::kInfeasible) return summary(result) + conflict(model, result);
  const bool unbounded = result.status == Status::kUnbounded;
  Table columns = {{"Column", "Value", unbounded ? "Ray" : "Reduced cost", "Basis"}};
  for (int j = 0; j < model.columns(); ++j) {
    columns.push_back({model.column_name(j), number(result.values[j]),
                       number(unbounded ? result.ray[j] : result.reduced_costs[j]),
                       std::string(to_string(result.basis.columns[j]))});
  }
  if (unbounded)
    return summary(result) + "\nThe objective improves without end from this feasible point along this ray.\n" +
           render(columns);
  Table rows = {{"Row", "Activity", "Shadow price", "Basis"}};
  for (int i = 0; i < model.rows(); ++i) {
    rows.push_back({model.row_name(i), number(result.activities[i]), number(result.duals[i]),
                    std::string(to_string(result.basis.rows[i]))});
  }
  return summary(result) + '\n' + render(columns) + '\n' + render(rows);
}

}  // namespace denselp::cli
