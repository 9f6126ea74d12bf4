#include "cli/report.hpp"

#include <fmt/core.h>

#include "cli/table.hpp"
#include "denselp/solve.hpp"
#include "io/text.hpp"
#include "model/validate.hpp"

namespace denselp::cli {
namespace {

std::string summary(const Model& model, const Result& result) {
  constexpr int kObjectiveDigits = 12;
  std::string text = fmt::format("Status      {}\n", to_string(result.status));
  const bool has_objective = result.status != Status::kInfeasible && result.status != Status::kUnbounded;
  if (const auto& search = result.search; search && has_objective) {
    text += search->has_solution ? fmt::format("Objective   {}\n", number(result.objective, kObjectiveDigits))
                                 : "Objective   none: no solution was found\n";
    text += fmt::format("Bound       {}, a gap of {:.2g} after {} nodes\n", number(search->bound, kObjectiveDigits),
                        search->gap, search->nodes);
  } else if (has_objective) {
    const std::string_view caveat =
        result.status == Status::kOptimal ? "" : " (at the current point, which is no answer)";
    text += fmt::format("Objective   {}{}\n", number(result.objective, kObjectiveDigits), caveat);
    if (!result.exact.objective.empty()) text += fmt::format("Exactly     {}\n", result.exact.objective);
    text += fmt::format("Residuals   primal {:.1e}, dual {:.1e}, gap {:.1e}\n", result.residuals.primal,
                        result.residuals.dual, result.residuals.gap);
  }
  if (is_answer(result.status) && result.confirmation != Confirmation::kChecked) {
    text += result.confirmation == Confirmation::kExact      ? "Confirmed   in exact arithmetic\n"
            : result.confirmation == Confirmation::kExtended ? "Confirmed   in quadruple precision\n"
                                                             : "Confirmed   no: the model is ill-conditioned\n";
  }
  const SolvedSize& solved = result.solved;
  if (solved.dualised || solved.rows != model.rows() || solved.columns != model.columns()) {
    text += fmt::format("Presolved   from {} x {} to {} x {}{}\n", model.rows(), model.columns(), solved.rows,
                        solved.columns, solved.dualised ? ", as the dual" : "");
  }
  if (result.first_order_steps > 0) text += fmt::format("Start       {} first-order steps\n", result.first_order_steps);
  return text + fmt::format("Engine      {}{}, {} iterations, {:.3g} s\n", to_string(result.backend),
                            solved.tableau == TableauForm::kFactored ? " with a factored tableau" : "",
                            result.iterations, result.seconds);
}

/// The fraction if the answer was proved, and otherwise the rounded number.
std::string shown(const std::vector<std::string>& fractions, std::size_t k, double value) {
  return k < fractions.size() ? fractions[k] : number(value);
}

std::string conflict(const io::SolveReport& report) {
  const Model& model = report.model;
  Table table = {{"Constraint", "Bound", "Multiplier"}};
  for (const ConflictMember& member : report.conflict) {
    const char* const kind = member.variable < model.columns() ? "column " : "row ";
    table.push_back(
        {kind + variable_name(model, member.variable), (member.multiplier > 0 ? ">= " : "<= ") + number(member.bound),
         report.irreducible ? number(member.multiplier)
                            : shown(report.result.exact.ray, member.variable - model.columns(), member.multiplier)});
  }
  return "\nThese rows and bounds conflict. Their sum, with these multipliers, says that 0 is positive.\n" +
         std::string(report.irreducible ? "Without any one of them, the rest can all hold.\n" : "") + render(table);
}

void add_ranges(Table& table, const std::vector<Range>& ranges, const std::string& of) {
  table[0].insert(table[0].end(), {of + " from", "to"});
  for (std::size_t k = 0; k < ranges.size(); ++k)
    table[k + 1].insert(table[k + 1].end(), {number(ranges[k].low), number(ranges[k].high)});
}

std::string remarks(const Model& model, const Ranging& ranging) {
  std::string text = "\nThe basis stays optimal while one cost, or one row's bound, moves within its range.\n";
  text += ranging.degenerate ? "The optimum is degenerate: another basis may give other prices and ranges.\n"
                             : "The optimum is not degenerate.\n";
  for (const int row : ranging.redundant_equalities)
    text += fmt::format("Equality {} is redundant: it follows from the others.\n", io::printable(model.row_name(row)));
  if (ranging.other_optima == OtherOptima::kNone) return text + "The optimum is unique.\n";
  if (ranging.other_optima == OtherOptima::kUnknown) return text + "Whether other optima exist could not be settled.\n";
  const bool is_ray = ranging.other_optima == OtherOptima::kRay;
  Table table = {{"Column", is_ray ? "Ray" : "Value"}};
  for (int j = 0; j < model.columns(); ++j)
    table.push_back({model.column_name(j), number((is_ray ? ranging.optimal_ray : ranging.other_optimum)[j])});
  return text + "Other optima exist, such as " + (is_ray ? "every point along this ray" : "this vertex") + ":\n\n" +
         render(table);
}

/// An integer solution has no prices of its own.
std::string integer_solution(const Model& model, const Result& result) {
  Table columns = {{"Column", "Value"}};
  for (int j = 0; j < model.columns(); ++j) columns.push_back({model.column_name(j), number(result.values[j])});
  Table rows = {{"Row", "Activity"}};
  for (int i = 0; i < model.rows(); ++i) rows.push_back({model.row_name(i), number(result.activities[i])});
  return '\n' + render(columns) + '\n' + render(rows);
}

}  // namespace

std::string text_summary(const io::SolveReport& report) { return summary(report.model, report.result); }

std::string text_report(const io::SolveReport& report) {
  const Model& model = report.model;
  const Result& result = report.result;
  const std::optional<Ranging>& ranging = report.ranging;
  if (result.status == Status::kInfeasible && result.search && report.conflict.empty())
    return summary(model, result) +
           "\nThe relaxation is feasible, but no point of it has whole numbers in the integer columns.\n";
  if (result.status == Status::kInfeasible) return summary(model, result) + conflict(report);
  if (result.search && result.status != Status::kUnbounded)
    return summary(model, result) + (result.search->has_solution ? integer_solution(model, result) : "");
  const bool unbounded = result.status == Status::kUnbounded;
  Table columns = {{"Column", "Value", unbounded ? "Ray" : "Reduced cost", "Basis"}};
  for (int j = 0; j < model.columns(); ++j) {
    columns.push_back({model.column_name(j), shown(result.exact.values, j, result.values[j]),
                       unbounded ? shown(result.exact.ray, j, result.ray[j]) : number(result.reduced_costs[j]),
                       std::string(to_string(result.basis.columns[j]))});
  }
  if (unbounded)
    return summary(model, result) + "\nThe objective improves without end from this feasible point along this ray.\n" +
           render(columns);
  Table rows = {{"Row", "Activity", "Shadow price", "Basis"}};
  for (int i = 0; i < model.rows(); ++i) {
    rows.push_back({model.row_name(i), number(result.activities[i]), shown(result.exact.duals, i, result.duals[i]),
                    std::string(to_string(result.basis.rows[i]))});
  }
  if (ranging) {
    add_ranges(columns, ranging->cost, "Cost");
    add_ranges(rows, ranging->bound, "Bound");
  }
  return summary(model, result) + '\n' + render(columns) + '\n' + render(rows) +
         (ranging ? remarks(model, *ranging) : "");
}

}  // namespace denselp::cli
