#include "cli/bench_report.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "cli/table.hpp"
#include "io/text.hpp"

namespace denselp::cli {
namespace {

using bench::Measurement;
using bench::Outcome;
using bench::Timing;
using Json = nlohmann::ordered_json;

std::string title(const Measurement& measurement) {
  return (measurement.count > 0 ? "batch of " : "") + measurement.name;
}
std::string shape(const Measurement& measurement) {
  return fmt::format("{} x {}", measurement.rows, measurement.columns);
}

const char* to_string(Outcome outcome) {
  return std::array{"agrees", "differs", "stopped", "skipped"}[static_cast<int>(outcome)];
}

std::string duration(double seconds) {
  const int unit = seconds >= 0.9995 ? 0 : seconds >= 0.9995e-3 ? 1 : 2;
  return fmt::format("{:.3g} {}", seconds * std::array{1.0, 1e3, 1e6}[unit], std::array{"s", "ms", "us"}[unit]);
}

/// How many times as fast as `engine` this is. Nothing if it has no right answer itself.
std::optional<double> speed_up(const Measurement& measurement, const Timing& timing, double seconds,
                               std::string_view engine) {
  const Timing* const other = measurement.find(engine);
  if (other == nullptr || other == &timing || timing.engine == "textbook" || timing.outcome != Outcome::kAgrees ||
      other->outcome == Outcome::kDiffers)
    return std::nullopt;
  return other->times.median / seconds;
}

std::vector<std::string> row(const Measurement& measurement, const Timing& timing, const std::string& engine,
                             bench::Times times) {
  std::vector<std::string> cells = {title(measurement), shape(measurement), engine};
  if (timing.outcome == Outcome::kSkipped) {
    cells.insert(cells.end(), {"", "", "", "", "", "too large"});
    return cells;
  }
  cells.push_back((timing.outcome == Outcome::kStopped ? "> " : "") + duration(times.median));
  cells.push_back(fmt::format("{:.0f}%", 100 * (times.most - times.least) / times.median));
  cells.push_back(fmt::format("{:.0f}", timing.iterations));
  for (const char* other : {"textbook", "cpu"}) {
    const std::optional<double> ratio = speed_up(measurement, timing, times.median, other);
    cells.push_back(ratio ? fmt::format("{}{:.{}f}", measurement.find(other)->outcome == Outcome::kStopped ? "> " : "",
                                        *ratio, *ratio < 1 ? 3 : 1)
                          : "");
  }
  cells.emplace_back(to_string(timing.outcome));
  return cells;
}

/// The smallest size from which the GPU, transfers included, is faster at every size measured.
const Measurement* crossover(const Measurements& series) {
  const Measurement* first = nullptr;
  for (const Measurement& measurement : series) {
    const Timing* const gpu = measurement.find("cuda");
    const bool ahead = gpu != nullptr && speed_up(measurement, *gpu, gpu->times.median, "cpu").value_or(0) > 1;
    first = !ahead ? nullptr : first != nullptr ? first : &measurement;
  }
  return first;
}

/// For holding a GPU against the model in docs/performance.md.
std::string stage_table(const Measurements& measurements) {
  Table table = {{"Problem", "Size", "Stage on the GPU", "Time"}};
  for (const Measurement& measurement : measurements) {
    const Timing* const gpu = measurement.find("cuda");
    if (gpu == nullptr) continue;
    for (const auto& [stage, seconds] : gpu->stages)
      table.push_back({title(measurement), shape(measurement), stage, duration(seconds)});
  }
  return table.size() > 1 ? '\n' + render(table) + '\n' : "";
}

Json to_json(bench::Times times) { return {{"median", times.median}, {"least", times.least}, {"most", times.most}}; }

Json to_json(const Measurement& measurement, const Timing& timing) {
  Json json = {{"engine", timing.engine}, {"answer", to_string(timing.outcome)}};
  if (timing.outcome == Outcome::kSkipped) return json;
  json["seconds"] = to_json(timing.times);
  if (timing.without_transfers) json["seconds_without_transfers"] = to_json(*timing.without_transfers);
  json["iterations"] = timing.iterations;
  for (const auto& [stage, seconds] : timing.stages) json["seconds_by_stage"][stage] = seconds;
  for (const char* other : {"textbook", "cpu"}) {
    if (const auto ratio = speed_up(measurement, timing, timing.times.median, other)) json["speed_up"][other] = *ratio;
  }
  return json;
}

}  // namespace

std::vector<std::pair<std::string, Measurements>> by_series(const Measurements& measurements) {
  std::vector<std::pair<std::string, Measurements>> all;
  for (const Measurement& measurement : measurements) {
    if (all.empty() || all.back().first != title(measurement)) all.emplace_back(title(measurement), Measurements());
    all.back().second.push_back(measurement);
  }
  for (auto& series : all) {
    std::stable_sort(series.second.begin(), series.second.end(), [](const Measurement& a, const Measurement& b) {
      return std::int64_t{a.rows} * a.columns < std::int64_t{b.rows} * b.columns;
    });
  }
  return all;
}

std::string bench_text(const bench::Hardware& hardware, const Measurements& measurements) {
  Table table = {{"Problem", "Size", "Engine", "Median", "Spread", "Pivots", "x textbook",
                  hardware.gpu.empty() ? "" : "x cpu", "Answer"}};
  for (const Measurement& measurement : measurements) {
    for (const Timing& timing : measurement.timings) {
      table.push_back(row(measurement, timing, timing.engine, timing.times));
      if (timing.without_transfers)
        table.push_back(row(measurement, timing, "cuda, no transfers", *timing.without_transfers));
    }
  }
  std::string text =
      hardware.text() + '\n' + render(table) +
      "\nA batch's times are for each problem. The spread is the range over the median, and > marks a lower bound.\n";
  if (hardware.gpu.empty()) return text;
  text += stage_table(measurements);
  for (const auto& [name, series] : by_series(measurements)) {
    const Measurement* const first = crossover(series);
    text += fmt::format("{}: CUDA {}.\n", io::printable(name),
                        first != nullptr ? "is ahead of the CPU from " + shape(*first)
                                         : "is not ahead of the CPU at " + shape(series.back()));
  }
  return text;
}

std::string bench_json(const bench::Hardware& hardware, const Measurements& measurements) {
  Json json = {{"hardware",
                {{"processor", hardware.processor},
                 {"simd", hardware.simd},
                 {"threads", hardware.threads},
                 {"gpu", hardware.gpu.empty() ? Json() : Json(hardware.gpu)},
                 {"system", hardware.system}}},
               {"problems", Json::array()}};
  for (const Measurement& measurement : measurements) {
    Json engines = Json::array();
    for (const Timing& timing : measurement.timings) engines.push_back(to_json(measurement, timing));
    json["problems"].push_back({{"name", measurement.name},
                                {"rows", measurement.rows},
                                {"columns", measurement.columns},
                                {"batch", measurement.count > 0 ? Json(measurement.count) : Json()},
                                {"engines", engines}});
  }
  if (!hardware.gpu.empty()) {
    for (const auto& [name, series] : by_series(measurements)) {
      const Measurement* const first = crossover(series);
      json["cuda_ahead_from"][name] = first != nullptr ? Json::array({first->rows, first->columns}) : Json();
    }
  }
  return json.dump(1, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace denselp::cli
