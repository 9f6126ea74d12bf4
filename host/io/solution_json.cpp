#include "io/solution_json.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "denselp/solve.hpp"
#include "io/line_reader.hpp"
#include "io/text.hpp"
#include "model/validate.hpp"

namespace denselp::io {

using Json = nlohmann::ordered_json;

namespace {

/// JSON has no infinity, so an infinite end of a range comes out as null.
void add_ranging(Json& json, const Model& model, const Ranging& ranging) {
  for (int j = 0; j < model.columns(); ++j)
    json["columns"][j]["cost_range"] = {ranging.cost[j].low, ranging.cost[j].high};
  for (int i = 0; i < model.rows(); ++i) json["rows"][i]["bound_range"] = {ranging.bound[i].low, ranging.bound[i].high};
  json["degenerate"] = ranging.degenerate;
  json["other_optima"] = to_string(ranging.other_optima);
  json["other_optimum"] = ranging.other_optimum.empty() ? Json() : Json(ranging.other_optimum);
  json["optimal_ray"] = ranging.optimal_ray.empty() ? Json() : Json(ranging.optimal_ray);
  json["redundant_equalities"] = Json::array();
  for (const int row : ranging.redundant_equalities) json["redundant_equalities"].push_back(model.row_name(row));
}

Json conflict(const Model& model, std::span<const ConflictMember> conflict) {
  Json members = Json::array();
  for (const ConflictMember& member : conflict) {
    members.push_back({{"kind", member.variable < model.columns() ? "column" : "row"},
                       {"name", variable_name(model, member.variable)},
                       {"side", member.multiplier > 0 ? "lower" : "upper"},
                       {"bound", member.bound},
                       {"multiplier", member.multiplier}});
  }
  return members;
}

}  // namespace

std::string to_json(const SolveReport& report) {
  const Model& model = report.model;
  const Result& result = report.result;
  const bool has_objective = result.status != Status::kInfeasible && result.status != Status::kUnbounded;
  Json columns = Json::array();
  for (int j = 0; j < model.columns(); ++j) {
    columns.push_back({{"name", model.column_name(j)},
                       {"value", result.values[j]},
                       {"reduced_cost", result.reduced_costs[j]},
                       {"basis", to_string(result.basis.columns[j])}});
  }
  Json rows = Json::array();
  for (int i = 0; i < model.rows(); ++i) {
    rows.push_back({{"name", model.row_name(i)},
                    {"activity", result.activities[i]},
                    {"dual", result.duals[i]},
                    {"basis", to_string(result.basis.rows[i])}});
  }
  Json json = {
      {"status", to_string(result.status)},
      {"objective", has_objective && (!result.search || result.search->has_solution) ? Json(result.objective) : Json()},
      {"backend", to_string(result.backend)},
      {"iterations", result.iterations},
      {"seconds", result.seconds},
      {"residuals",
       {{"primal", result.residuals.primal}, {"dual", result.residuals.dual}, {"gap", result.residuals.gap}}},
      {"ray", has_objective || (result.search && result.ray.empty()) ? Json() : Json(result.ray)},
      {"columns", std::move(columns)},
      {"rows", std::move(rows)}};
  json["confirmation"] = is_answer(result.status) ? Json(to_string(result.confirmation)) : Json();
  json["solved"] = {{"rows", result.solved.rows},
                    {"columns", result.solved.columns},
                    {"dualised", result.solved.dualised},
                    {"tableau", to_string(result.solved.tableau)}};
  json["first_order_steps"] = result.first_order_steps;
  json["stages"] = Json::array();
  for (const auto& [name, seconds] : result.stages) json["stages"].push_back({{"name", name}, {"seconds", seconds}});
  if (const auto& search = result.search) {
    json["has_solution"] = search->has_solution;
    json["bound"] = search->bound;
    json["gap"] = search->gap;
    json["nodes"] = search->nodes;
    json["duals_of"] = "the linear program with the integer columns fixed";
  }
  json["warnings"] = result.warnings;
  if (!result.exact.values.empty() || !result.exact.ray.empty() || !result.exact.objective.empty()) {
    json["exact"] = {{"objective", has_objective ? Json(result.exact.objective) : Json()},
                     {"values", result.exact.values},
                     {"duals", result.exact.duals},
                     {"ray", has_objective ? Json() : Json(result.exact.ray)}};
  }
  if (report.ranging) add_ranging(json, model, *report.ranging);
  if (result.status == Status::kInfeasible) {
    json["conflict"] = conflict(model, report.conflict);
    json["irreducible"] = report.irreducible;
  }
  return json.dump(-1, ' ', false, Json::error_handler_t::replace) + '\n';
}

Result read_solution(const std::string& path, const Model& model) {
  LineReader reader(open_file(path), path, {}, nullptr);
  std::string text;
  for (std::string_view line; reader.next(line);) text.append(line) += '\n';
  const auto fail = [&](const std::string& cause) { throw InputError(fmt::format("{}: {}", printable(path), cause)); };
  Result result;
  try {
    const nlohmann::json json = nlohmann::json::parse(text);
    const std::string status = json.at("status");
    result.status = Status::kOptimal;
    while (to_string(result.status) != status) {
      if (result.status == Status::kNodeLimit) fail(fmt::format("{} is not a status", quote(status)));
      result.status = static_cast<Status>(static_cast<int>(result.status) + 1);
    }
    if (json.value("has_solution", false) && result.status != Status::kUnbounded)
      result.search = {.has_solution = true};
    if (result.status == Status::kOptimal || result.search) result.objective = json.at("objective");
    if (json.contains("ray") && !json.at("ray").is_null()) json.at("ray").get_to(result.ray);
    const auto read_all = [&](const char* list, const char* key, int count, auto name_of, std::vector<double>& numbers,
                              std::vector<BasisStatus>& basis) {
      if (std::ssize(json.at(list)) != count)
        fail(fmt::format("it has {} {}, but the model has {}", json.at(list).size(), list, count));
      for (int k = 0; k < count; ++k) {
        const std::string name = json.at(list).at(k).at("name");
        if (name != (model.*name_of)(k))
          fail(fmt::format("{}[{}] is {}, but the model has {} there", list, k, quote(name),
                           quote((model.*name_of)(k))));
        numbers.push_back(json.at(list).at(k).at(key));
        const std::string place = json.at(list).at(k).value("basis", "");
        for (const BasisStatus known :
             {BasisStatus::kBasic, BasisStatus::kAtLower, BasisStatus::kAtUpper, BasisStatus::kFree}) {
          if (to_string(known) == place) basis.push_back(known);
        }
      }
    };
    read_all("columns", "value", model.columns(), &Model::column_name, result.values, result.basis.columns);
    read_all("rows", "dual", model.rows(), &Model::row_name, result.duals, result.basis.rows);
  } catch (const nlohmann::json::exception& error) {
    fail("it is not a solution in JSON: " + printable(error.what()));
  }
  return result;
}

}  // namespace denselp::io
