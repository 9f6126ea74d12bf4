// denselp-bench [FAMILY ROWS COLUMNS [alone]]: one thread of the CPU engine against Clp's primal and dual simplex.
#include <fmt/core.h>
#include <sys/resource.h>

#include <ClpSimplex.hpp>
#include <algorithm>
#include <cmath>

#include "bench/families.hpp"
#include "core/monitor.hpp"
#include "denselp/solve.hpp"

namespace denselp::bench {
namespace {

struct Run {
  double seconds;
  double objective;
  std::int64_t iterations;
};

Run run_denselp(const Model& model, Pricing pricing) {
  constexpr int kRepeats = 3;
  Options options;
  options.backend = Backend::kCpu;
  options.threads = 1;
  options.pricing = pricing;
  std::vector<Run> runs;
  for (int repeat = 0; repeat < kRepeats; ++repeat) {
    const Stopwatch clock;
    const Result result = solve(model, options);
    runs.push_back({clock.seconds(), result.status == Status::kOptimal ? result.objective : NAN, result.iterations});
  }
  std::sort(runs.begin(), runs.end(), [](const Run& a, const Run& b) { return a.seconds < b.seconds; });
  return runs[kRepeats / 2];
}

/// Building Clp's model is left out of its time.
Run run_clp(const Model& model, bool dual) {
  std::vector<CoinBigIndex> starts = {0};
  std::vector<int> rows;
  std::vector<double> entries;
  for (int j = 0; j < model.columns(); ++j) {
    for (int i = 0; i < model.rows(); ++i) {
      rows.push_back(i);
      entries.push_back(model.at(i, j));
    }
    starts.push_back(static_cast<CoinBigIndex>(rows.size()));
  }
  ClpSimplex clp;
  clp.setLogLevel(0);
  // With its default of 1e-7, Clp misses the optimum of a large game in the seventh digit.
  clp.setPrimalTolerance(rules::Tolerances{}.primal);
  clp.setDualTolerance(rules::Tolerances{}.dual);
  clp.loadProblem(model.columns(), model.rows(), starts.data(), rows.data(), entries.data(), model.column_lower.data(),
                  model.column_upper.data(), model.cost.data(), model.row_lower.data(), model.row_upper.data());
  clp.setOptimizationDirection(sense_sign(model.sense));
  const Stopwatch clock;
  dual ? clp.dual() : clp.primal();
  return {clock.seconds(), clp.isProvenOptimal() ? clp.objectiveValue() : NAN, clp.numberIterations()};
}

/// Returns whether every run found the same optimum.
bool compare(const std::string& family, int rows, int columns, bool alone) {
  const Model model = make_problem(family, rows, columns, 1);
  const Run ours = run_denselp(model, Options{}.pricing);
  bool agree = true;
  const auto report = [&](std::string_view name, const Run& run) {
    const bool same = std::abs(run.objective - ours.objective) <= 1e-7 * std::max(1.0, std::abs(ours.objective));
    agree = agree && same;
    fmt::print("  {:16}{:9.3f} s{:8.1f} x{:8} pivots  {:.10g}{}\n", name, run.seconds, run.seconds / ours.seconds,
               run.iterations, run.objective, same ? "" : "  DIFFERS");
  };
  fmt::print("{} {} x {}\n", family, rows, columns);
  report("denselp", ours);
  if (alone) {
    rusage usage = {};
    getrusage(RUSAGE_SELF, &usage);
    fmt::print("  peak memory {:.1f} MB, for a matrix of {:.1f} MB\n", static_cast<double>(usage.ru_maxrss) * 1024e-6,
               static_cast<double>(model.matrix.size()) * 8e-6);
    return agree;
  }
  report("denselp, Devex", run_denselp(model, Pricing::kDevex));
  report("Clp primal", run_clp(model, false));
  report("Clp dual", run_clp(model, true));
  return agree;
}

bool run(const std::vector<std::string>& arguments) {
  if (arguments.empty()) {
    const bool gauss_agrees = compare("gauss", 1000, 1000, false);
    return compare("game", 1000, 1000, false) && gauss_agrees;
  }
  const bool alone = arguments.size() == 4 && arguments[3] == "alone";
  if (arguments.size() != 3 && !alone) throw InputError("usage: denselp-bench [FAMILY ROWS COLUMNS [alone]]");
  return compare(arguments[0], std::atoi(arguments[1].c_str()), std::atoi(arguments[2].c_str()), alone);
}

}  // namespace
}  // namespace denselp::bench

int main(int argc, char** argv) {
  try {
    return denselp::bench::run({argv + 1, argv + argc}) ? 0 : 1;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 2;
  }
}
