#include "io/solution_tables.hpp"

#include <fmt/core.h>

#include "io/text.hpp"

namespace denselp::io {
namespace {

bool has_solution(const Result& result) {
  return result.status == Status::kOptimal || (result.search && result.search->has_solution);
}

}  // namespace

std::string to_csv(const SolveReport& report) {
  const Model& model = report.model;
  const Result& result = report.result;
  const bool has_point = has_solution(result) || result.status == Status::kUnbounded;
  const bool has_prices = result.status == Status::kOptimal && !result.search;
  const auto cell = [](bool known, const std::vector<double>& numbers, int k) {
    return known ? fmt::format("{}", numbers[k] + 0.0) : "";
  };
  const bool has_objective = has_solution(result) && result.status != Status::kUnbounded;
  std::string text = fmt::format(
      "kind,name,value,price,status,ray{}\nobjective,,{},,{},{}\n", report.ranging ? ",range_low,range_high" : "",
      cell(has_objective, {result.objective}, 0), to_string(result.status), report.ranging ? ",," : "");
  for (const bool rows : {false, true}) {
    const bool has_ray = !result.ray.empty() && rows == (result.status == Status::kInfeasible);
    for (int k = 0; k < (rows ? model.rows() : model.columns()); ++k) {
      text += fmt::format("{},{},{},{},{},{}", rows ? "row" : "column",
                          csv_text(rows ? model.row_name(k) : model.column_name(k)),
                          cell(has_point, rows ? result.activities : result.values, k),
                          cell(has_prices, rows ? result.duals : result.reduced_costs, k),
                          has_prices ? to_string((rows ? result.basis.rows : result.basis.columns)[k]) : "",
                          cell(has_ray, result.ray, k));
      if (report.ranging) {
        const Range range = (rows ? report.ranging->bound : report.ranging->cost)[k];
        text += fmt::format(",{},{}", range.low, range.high);
      }
      text += '\n';
    }
  }
  return text;
}

std::string to_sol(const SolveReport& report) {
  const Result& result = report.result;
  std::string text = fmt::format("# Status = {}\n", to_string(result.status));
  if (!has_solution(result) || result.status == Status::kUnbounded) return text;
  text += fmt::format("# Objective value = {}\n", result.objective + 0.0);
  for (int j = 0; j < report.model.columns(); ++j)
    text += fmt::format("{} {}\n", one_word(printable(report.model.column_name(j))), result.values[j] + 0.0);
  return text;
}

}  // namespace denselp::io
