// Each CUDA call of a solve and of a batch fails in turn.
#include <numeric>

#include "bench/families.hpp"
#include "denselp/solver.hpp"
#include "emulator.hpp"
#include "support/catch.hpp"
#include "support/options.hpp"

namespace denselp::test {
namespace {

/// `run` returns an objective and its warnings. It must give the right objective, or throw if it `may_throw`.
template <class Run>
void fail_each_call(Run run, bool may_throw) {
  emulator::reset();
  const double objective = run().first;
  const long calls = emulator::counters().calls;
  long noticed = 0;
  for (long call = 0; call < calls; ++call) {
    CAPTURE(call);
    emulator::reset({.failing_call = call});
    std::vector<std::string> complaints;  // None, if the call only gave something back.
    try {
      const auto [found, warnings] = run();
      REQUIRE(near(found, objective));
      complaints = warnings;
    } catch (const ResourceError& error) {
      REQUIRE(may_throw);
      complaints = {error.what()};
    }
    for (const std::string& complaint : complaints) REQUIRE_THAT(complaint, says("injected fault"));
    noticed += complaints.empty() ? 0 : 1;
    emulator::release_kept();
    REQUIRE(emulator::counters().live_resources == 0);
  }
  REQUIRE(noticed > calls / 2);
}

TEST_CASE("A device fault in a solve is an error, or under auto a warning and the CPU's answer",
          "[gpu][long][emulator]") {
  const Backend backend = GENERATE(Backend::kCuda, Backend::kAuto);
  const Model model = bench::make_problem("equality", 2, 4, 1);
  fail_each_call(
      [&] {
        const Result result = solve(model, on(backend));
        return std::pair(result.objective, result.warnings);
      },
      backend == Backend::kCuda);
}

TEST_CASE("A device fault while a row is added loses neither the row nor the answer", "[gpu][long][emulator]") {
  const Model model = bench::make_problem("game", 2, 2, 1);
  fail_each_call(
      [&] {
        Solver solver(model, on(Backend::kAuto));
        std::vector<std::string> warnings = solver.solve().warnings;
        solver.add_row(model.cost, -kInfinity, 0.25);
        const Result result = solver.solve();
        warnings.insert(warnings.end(), result.warnings.begin(), result.warnings.end());
        return std::pair(result.objective, warnings);
      },
      false);
}

TEST_CASE("A device fault in a batch is an error, or under auto a warning and the CPU's answers", "[gpu][emulator]") {
  const Backend backend = GENERATE(Backend::kCuda, Backend::kAuto);
  const bench::FamilyBatch batch(GENERATE("gauss", "support"), 4, 8, 2);
  fail_each_call(
      [&] {
        BatchResult result(4, 8, 2);
        const BatchSummary summary = solve_batch(batch.view(), result.output(), {on(backend), {}, 1, {}});
        return std::pair(std::accumulate(result.objective.begin(), result.objective.end(), 0.0), summary.warnings);
      },
      backend == Backend::kCuda);
}

TEST_CASE("A GPU that computes wrongly fails the check, and the CPU answers", "[gpu][emulator]") {
  const Model model = bench::make_problem("equality", 3, 6, 1);
  const double objective = solve(model).objective;
  emulator::reset({.spoils_an_upload = true});
  const Result result = solve(model, on(Backend::kAuto));
  REQUIRE(near(result.objective, objective));
  REQUIRE(result.backend == Backend::kCpu);
  REQUIRE_THAT(result.warnings.back(), says("passed the check"));
}

}  // namespace
}  // namespace denselp::test
