// Small hard LPs through solve and solve_batch, with every answer checked in exact arithmetic.
#include <fmt/core.h>

#include <map>

#include "batch/batch_job.hpp"
#include "emulator.hpp"
#include "support/catch.hpp"
#include "support/exact_check.hpp"
#include "support/hard_lp.hpp"

namespace denselp::test {
namespace {

constexpr int kPerShape = 250;

/// No answer may be wrong, and fewer than `too_many` problems may go without one.
void require_sound_answers(int count, int too_many, Backend backend, int start = 0) {
  std::map<std::string, std::map<Status, int>> counts;
  BatchOptions options;
  options.solve.backend = backend;
  for (int first = start; first < start + count; first += kPerShape) {
    const int rows = 1 + first / kPerShape * 7 % 19;
    const int columns = 1 + first / kPerShape * 11 % 18;
    std::vector<Model> models;
    StackedModels stacked;
    for (int k = 0; k < kPerShape; ++k) stacked.add(models.emplace_back(hard_lp(first + k, rows, columns)));
    BatchResult batch(kPerShape, rows, columns);
    std::vector<double> rays(std::size_t{kPerShape} * std::max(rows, columns));
    BatchOutput output = batch.output();
    output.rays = rays.data();
    solve_batch(stacked.view(), output, options);
    for (int k = 0; k < kPerShape; ++k) {
      for (const auto& [way, result] : {std::pair("solve", solve(models[k], options.solve)),
                                        {"solve_batch", load_result(output, k, rows, columns)}}) {
        ++counts[way][result.status];
        const std::string fault =
            is_answer(result.status) ? exact_fault(models[k], result, options.solve.tolerance) : "";
        if (!fault.empty())
          FAIL_CHECK(way << ", seed " << first + k << ", " << rows << " x " << columns << ": " << fault);
      }
    }
  }
  for (auto& [way, tally] : counts) {
    const int answers = tally[Status::kOptimal] + tally[Status::kInfeasible] + tally[Status::kUnbounded];
    fmt::print("{}: {} optimal, {} infeasible, {} unbounded, {} without an answer\n", way, tally[Status::kOptimal],
               tally[Status::kInfeasible], tally[Status::kUnbounded], count - answers);
    CHECK(count - answers < too_many);
  }
}

// The limit is one in 10,000. A slice at that rate has 2 on average, and 8 or more once in a thousand slices.
TEST_CASE("Hard LPs on the CPU", "[long]") { require_sound_answers(20'000 / kSlowdown, 8, Backend::kCpu); }

TEST_CASE("Hard LPs on the emulated GPU", "[gpu][long]") {
  emulator::reset();
  require_sound_answers(500, 2, Backend::kCuda);
}

TEST_CASE("A multiplier whose sign is noise proves nothing, and going in circles ends") {
  for (const int seed : {84978, 139907, 162980, 165387, 172666, 196876, 273407})
    require_sound_answers(kPerShape, 3, Backend::kCpu, seed - seed % kPerShape);
}

TEST_CASE("A million hard LPs", "[.million]") { require_sound_answers(1'000'000, 100, Backend::kCpu); }

TEST_CASE("The exact check refuses wrong answers") {
  Model model(0, 1);
  model.cost = {-1};
  model.add_row(std::vector{1.0}, -kInfinity, 2);
  Result result = solve(model);
  REQUIRE(exact_fault(model, result, 1e-7) == "");
  SECTION("value") { result.values[0] += 1e-6; }
  SECTION("dual") { result.duals[0] += 1e-6; }
  SECTION("objective") { result.objective += 1e-6; }
  SECTION("Farkas ray") { result.status = Status::kInfeasible, result.ray = {-1}; }
  SECTION("ray") { result.status = Status::kUnbounded, result.ray = {1}; }
  REQUIRE(exact_fault(model, result, 1e-7) != "");
}

}  // namespace
}  // namespace denselp::test
