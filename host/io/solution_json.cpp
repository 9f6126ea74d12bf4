#include "io/solution_json.hpp"

#include <nlohmann/json.hpp>

namespace denselp::io {

using Json = nlohmann::ordered_json;

std::string to_json(const Model& model, const Result& result) {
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
  Json json = {{"status", to_string(result.status)},
               {"objective", has_objective ? Json(result.objective) : Json()},
               {"backend", to_string(result.backend)},
               {"iterations", result.iterations},
               {"seconds", result.seconds},
               {"residuals",
                {{"primal", result.residuals.primal}, {"dual", result.residuals.dual}, {"gap", result.residuals.gap}}},
               {"ray", has_objective ? Json() : Json(result.ray)},
               {"columns", std::move(columns)},
               {"rows", std::move(rows)}};
  return json.dump(-1, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace denselp::io
