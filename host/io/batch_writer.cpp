#include <fmt/core.h>

#include <cmath>
#include <deque>
#include <nlohmann/json.hpp>

#include "batch_arrays.hpp"
#include "io/batch_file.hpp"
#include "io/output.hpp"
#include "io/text.hpp"

namespace denselp::io {
namespace {

std::string csv_number(double value) { return std::isnan(value) ? "," : fmt::format(",{}", value); }

double reported_objective(const BatchResult& result, std::size_t k) {
  return result.status[k] == Status::kInfeasible || result.status[k] == Status::kUnbounded ? NAN : result.objective[k];
}

std::string csv_header(const BatchReport& report) {
  std::string line =
      report.members.empty() ? "problem,status,objective,iterations" : "problem,status,objective,iterations,error";
  for (int j = 1; j <= report.columns; ++j) line += fmt::format(",value_{}", j);
  for (int i = 1; i <= report.rows; ++i) line += fmt::format(",dual_{}", i);
  return line + '\n';
}

std::string csv_line(const BatchReport& report, std::size_t k) {
  const BatchResult& result = report.result;
  const bool named = !report.members.empty();
  std::string line =
      fmt::format("{},{}{},{}", named ? csv_text(report.members[k].name) : std::to_string(k),
                  to_string(result.status[k]), csv_number(reported_objective(result, k)), result.iterations[k]);
  if (named) line.append(",").append(csv_text(report.members[k].error));
  for (int j = 0; j < report.columns; ++j) line += csv_number(result.values[k * report.columns + j]);
  for (int i = 0; i < report.rows; ++i) line += csv_number(result.duals[k * report.rows + i]);
  return line + '\n';
}

std::string json_line(const BatchReport& report, std::size_t k) {
  using Json = nlohmann::ordered_json;
  const BatchResult& result = report.result;
  const bool named = !report.members.empty();
  const BatchMember member = named ? report.members[k] : BatchMember{"", "", report.rows, report.columns};
  Json json = {{"problem", named ? Json(member.name) : Json(k)},
               {"status", to_string(result.status[k])},
               {"objective", reported_objective(result, k)},
               {"iterations", result.iterations[k]}};
  if (!member.error.empty()) json["error"] = member.error;
  for (const char* key : {"values", "duals", "column_basis", "row_basis"}) json[key] = Json::array();
  for (int j = 0; j < member.columns; ++j) {
    json["values"].push_back(result.values[k * report.columns + j]);
    json["column_basis"].push_back(to_string(result.column_basis[k * report.columns + j]));
  }
  for (int i = 0; i < member.rows; ++i) {
    json["duals"].push_back(result.duals[k * report.rows + i]);
    json["row_basis"].push_back(to_string(result.row_basis[k * report.rows + i]));
  }
  return json.dump(-1, ' ', false, Json::error_handler_t::replace) + '\n';
}

void write_arrays(const std::string& path, const BatchReport& report) {
  const std::int64_t count = std::ssize(report.result.status);
  std::vector<NumpyOutput> arrays;
  for_each_output(
      [&]<class T>(const char* name, std::int64_t entries, const std::vector<T>& array) {
        const bool one_each = arrays.size() < 3;
        arrays.push_back({name,
                          fmt::format("<{}{}", std::is_floating_point_v<T> ? 'f' : 'i', sizeof(T)),
                          one_each ? std::vector{count} : std::vector{count, entries},
                          {reinterpret_cast<const char*>(array.data()), array.size() * sizeof(T)}});
      },
      report.rows, report.columns, report.result);
  std::deque<std::string> texts;
  for (const auto field : {&BatchMember::name, &BatchMember::error}) {
    if (report.members.empty()) break;
    std::size_t width = 1;
    for (const BatchMember& member : report.members) width = std::max(width, (member.*field).size());
    std::string& bytes = texts.emplace_back();
    for (const BatchMember& member : report.members)
      bytes.append(member.*field).append(width - (member.*field).size(), '\0');
    arrays.push_back({field == &BatchMember::name ? "problem" : "error", fmt::format("|S{}", width), {count}, bytes});
  }
  write_npz(path, arrays);
}

}  // namespace

void write_batch(const std::string& path, BatchFormat format, const BatchReport& report) {
  if (format == BatchFormat::kNpz) return write_arrays(path, report);
  Output output(path);
  if (format == BatchFormat::kCsv) output.write(csv_header(report));
  for (std::size_t k = 0; k < report.result.status.size(); ++k)
    output.write(format == BatchFormat::kCsv ? csv_line(report, k) : json_line(report, k));
  output.commit();
}

}  // namespace denselp::io
