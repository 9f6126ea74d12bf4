// Hard and deceptive LPs through solve and solve_batch, against their exact status and optimum.
#include <fmt/core.h>

#include <map>

#include "batch/batch_job.hpp"
#include "bench/families.hpp"
#include "emulator.hpp"
#include "support/catch.hpp"
#include "support/exact_check.hpp"
#include "support/hard_lp.hpp"

namespace denselp::test {
namespace {

constexpr double kTolerance = 1e-7;
constexpr double kAgreement = 1e-6;

/// The solver's own proof, accepted only once a checker that shares no code with it has verified the fractions.
Result truth_of(const Model& model) {
  Options options;
  options.exact = true;
  Result truth = solve(model, options);
  REQUIRE(truth.confirmation == Confirmation::kExact);
  REQUIRE(proof_fault(model, truth) == "");
  return truth;
}

double largest_of(const std::vector<double>& numbers) {
  double largest = 0;
  for (const double number : numbers) largest = std::max(largest, std::abs(number));
  return largest;
}

/// How far the tolerance moves a number. It is absolute up to 1, unless all the numbers of that `unit` are smaller.
double play(double number, double unit) {
  return std::isinf(number) ? 0 : kTolerance * std::max(std::abs(number), std::min(1.0, unit));
}

/// The size of the values: that of the largest one, or of the largest bound.
double value_unit(const Model& model, const std::vector<double>& point) {
  double unit = largest_of(point);
  for (const auto* bounds : {&model.column_lower, &model.column_upper, &model.row_lower, &model.row_upper}) {
    for (const double bound : *bounds) unit = std::max(unit, std::isinf(bound) ? 0 : std::abs(bound));
  }
  return unit;
}

Model widened(Model model, double unit) {
  for (auto* lowers : {&model.column_lower, &model.row_lower}) {
    for (double& lower : *lowers) lower -= play(lower, unit);
  }
  for (auto* uppers : {&model.column_upper, &model.row_upper}) {
    for (double& upper : *uppers) upper += play(upper, unit);
  }
  return model;
}

/// Whether bounds or costs that are moved by the tolerance make `result` right.
bool is_explained(const Model& model, const Result& result, const Result& truth, double size) {
  Model moved = result.status == Status::kInfeasible ? model : widened(model, value_unit(model, result.values));
  const double cost_unit = largest_of(model.cost);
  if (result.status == Status::kInfeasible) {
    for (int i = 0; i < model.rows(); ++i) {
      for (double* bound : {&moved.row_lower[i], &moved.row_upper[i]})
        *bound += std::copysign(play(*bound, 1), result.ray[i]);
    }
  } else if (result.status == Status::kUnbounded) {
    if (truth_of(moved).status == Status::kUnbounded) return true;  // The bounds alone explain it.
    for (int j = 0; j < model.columns(); ++j)
      moved.cost[j] -= std::copysign(play(model.cost[j], cost_unit), result.ray[j]);
  }
  if (result.status != Status::kOptimal) return truth_of(moved).status == result.status;

  if (truth.status == Status::kInfeasible || (truth.status == Status::kOptimal && result.objective < truth.objective)) {
    const Result widest = truth_of(moved);
    return widest.status == Status::kUnbounded ||
           (widest.status == Status::kOptimal && widest.objective <= result.objective + kAgreement * size);
  }
  double gain = 0;  // On the way to the true optimum, or along the true ray.
  double allowed = 0;
  for (int j = 0; j < model.columns(); ++j) {
    const double step = truth.status == Status::kUnbounded ? truth.ray[j] : truth.values[j] - result.values[j];
    gain -= model.cost[j] * step;
    allowed += play(model.cost[j], cost_unit) * std::abs(step);
  }
  return gain <= allowed;
}

std::string verdict_on(const Model& model, const Result& result, const Result& truth) {
  if (!is_answer(result.status)) return "without an answer";
  // An optimum of zero has no digits of its own, so it is held to the unit of the costs times that of the values.
  const double unit = std::min(1.0, largest_of(model.cost) * value_unit(model, result.values));
  const double size = std::max(truth.status == Status::kOptimal ? std::abs(truth.objective) : 0, unit);
  if (result.status == truth.status &&
      (result.status != Status::kOptimal || std::abs(result.objective - truth.objective) <= kAgreement * size))
    return "right";
  if (result.confirmation == Confirmation::kSuspect || result.confirmation == Confirmation::kExtended) return "warned";
  return is_explained(model, result, truth, size) ? "explained by the tolerance" : "wrong";
}

void require_true_answers(int count, Backend backend) {
  constexpr int kPerShape = 100;
  std::map<std::string, std::map<std::string, int>> counts;
  BatchOptions options;
  options.solve.backend = backend;
  for (int first = 0; first < count; first += kPerShape) {
    const int rows = 1 + first / kPerShape * 7 % 19;
    const int columns = 1 + first / kPerShape * 11 % 18;
    std::vector<Model> models;
    StackedModels stacked;
    for (int seed = first; seed < first + kPerShape; ++seed)
      stacked.add(
          models.emplace_back(seed % 2 == 0 ? hard_lp(seed, rows, columns) : deceptive_lp(seed / 2, rows, columns)));
    BatchResult batch(kPerShape, rows, columns);
    std::vector<double> rays(std::size_t{kPerShape} * std::max(rows, columns));
    std::vector<Confirmation> confirmations(kPerShape);
    BatchOutput output = batch.output();
    output.rays = rays.data();
    output.confirmations = confirmations.data();
    solve_batch(stacked.view(), output, options);
    for (int k = 0; k < kPerShape; ++k) {
      const Result truth = truth_of(models[k]);
      for (const auto& [way, result] : {std::pair("solve", solve(models[k], options.solve)),
                                        {"solve_batch", load_result(output, k, rows, columns)}}) {
        const std::string verdict = verdict_on(models[k], result, truth);
        ++counts[way][verdict];
        if (verdict != "wrong") continue;
        FAIL_CHECK(fmt::format("{}, seed {}, {} x {}: {} {} ({}), but truly {} {}", way, first + k, rows, columns,
                               to_string(result.status), result.objective, to_string(result.confirmation),
                               to_string(truth.status), truth.objective));
      }
    }
  }
  for (auto& [way, tally] : counts) {
    for (const auto& [verdict, number] : tally) fmt::print("{}: {} {}\n", way, number, verdict);
    CHECK(tally["right"] > count * 3 / 4);
  }
}

TEST_CASE("True optima on the CPU") { require_true_answers(10'000 / kSlowdown, Backend::kCpu); }
TEST_CASE("True optima of 200,000 LPs", "[.million]") { require_true_answers(200'000, Backend::kCpu); }

TEST_CASE("True optima on the emulated GPU", "[gpu]") {
  emulator::reset();
  require_true_answers(300, Backend::kCuda);
}

TEST_CASE("A ray that rests on a coincidence with a free row is looked into") {
  const Model model = hard_lp(54956, 6, 10);
  const Result truth = truth_of(model);
  REQUIRE(near(truth.objective, -29238941.42630846));
  REQUIRE(verdict_on(model, solve(model), truth) == "warned");
}

TEST_CASE("A batch in small units gets the answers of solve") {
  std::vector<Model> models;
  for (int seed = 0; seed < 40; ++seed) {
    Model& model =
        models.emplace_back(bench::make_problem("gauss", seed % 2 == 0 ? 30 : 8, seed % 2 == 0 ? 30 : 8, seed));
    for (double& bound : model.row_upper) bound *= 1e-8;
  }
  const std::vector<Result> results = solve_batch(std::vector<ModelView>(models.begin(), models.end()));
  for (std::size_t k = 0; k < models.size(); ++k)
    REQUIRE(near(1e8 * results[k].objective, 1e8 * solve(models[k]).objective));
}

}  // namespace
}  // namespace denselp::test
