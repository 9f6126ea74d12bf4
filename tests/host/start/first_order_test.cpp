#include "bench/families.hpp"
#include "cuda/matrix.hpp"
#include "denselp/solver.hpp"
#include "emulator.hpp"
#include "start/first_order/guess.hpp"
#include "support/catch.hpp"
#include "support/random_lp.hpp"

namespace denselp::test {
namespace {

Options from(Start start, int threads = 1) {
  Options options;
  options.start = start;
  options.threads = threads;
  return options;
}

/// The scaled matrix by padded rows, rounded as rules::PackedMatrix describes.
std::vector<double> as_packed(const Model& model, const first_order::PackedProblem& packed) {
  const std::int64_t words = packed.view.matrix.words;
  std::vector<double> entries(2 * words * packed.view.matrix.rows);
  for (int i = 0; i < model.rows(); ++i) {
    const std::span row(&entries[2 * words * i], 2 * words);
    double unit = 0;
    for (int j = 0; j < model.columns(); ++j) {
      row[j] = packed.row_scale[i] * model.at(i, j) * packed.column_scale[j];
      unit = std::max(unit, std::abs(row[j]) / rules::kLargestPackedEntry);
    }
    for (int w = 0; w < words; ++w) {
      const double low = std::round(row[words + w] / unit);
      const double share = low < 0 ? 1 + low * 0x1p-16 : low * 0x1p-16;
      row[w] = (std::round(row[w] / unit - share) + share) * unit;
      row[words + w] = low * unit;
    }
  }
  return entries;
}

/// One burst in plain double-precision loops.
std::vector<double> reference_burst(const rules::FirstOrderView& view, const std::vector<double>& entries,
                                    double step) {
  const int m = view.matrix.rows;
  const int words = view.matrix.words;
  const auto entry = [&](std::int64_t i, int j) { return entries[i * 2 * words + j]; };
  std::vector<double> x(std::size_t{2} * words);
  std::vector<double> y(m);
  for (int k = 0; k < rules::kFirstOrderBurst; ++k) {
    const double weight = (k + 1.0) / (k + 2);
    for (int j = 0; j < 2 * words; ++j) {
      double gradient = view.cost[j];
      for (int i = 0; i < m; ++i) gradient -= entry(i, j) * y[i];
      x[j] = 2 * std::clamp<double>(x[j] - step * gradient, view.columns.lower[j], view.columns.upper[j]) - x[j];
    }
    for (int i = 0; i < m; ++i) {
      double s = -y[i] / step;
      for (int j = 0; j < 2 * words; ++j) s += entry(i, j) * x[j];
      y[i] = weight * (2 * step * (std::clamp<double>(s, view.rows.lower[i], view.rows.upper[i]) - s) - y[i]);
    }
    for (double& value : x) value *= weight;
  }
  x.insert(x.end(), y.begin(), y.end());
  return x;
}

void require_reference_steps(const cpu::Kernels& simd, Backend backend) {
  for (const auto& [rows, columns] : {std::pair(1, 1), {17, 33}, {300, 20}, {3, 8300}}) {
    const Model model = bench::make_problem("gauss", rows, columns, 1);
    Problem problem(model, 1, simd);
    if (backend == Backend::kCuda) problem.matrix = cuda::upload_matrix(problem.matrix->on_host(), 0);
    first_order::PackedProblem packed(problem);
    const rules::FirstOrderView& view = packed.view;
    *view.settings = {0.25F, 0.25F, 0};
    packed.engine().advance();
    const std::vector<double> wanted = reference_burst(view, as_packed(model, packed), 0.25);
    std::vector<float> found(view.columns.point, view.columns.point + std::ptrdiff_t{2} * view.matrix.words);
    found.insert(found.end(), view.rows.point, view.rows.point + view.matrix.rows);
    REQUIRE(std::ranges::equal(found, wanted, [](double a, double b) { return near(a, b, 1e-5); }));
  }
}

TEST_CASE("The first-order steps match the reference for each instruction set") {
  for (const cpu::Kernels* simd : cpu::supported_kernels()) require_reference_steps(*simd, Backend::kCpu);
}

TEST_CASE("The first-order start runs on the GPU", "[gpu]") {
  emulator::reset();
  require_reference_steps(cpu::kernels(), Backend::kCuda);
  const Model model = bench::make_problem("game", 40, 40, 1);
  Options options = from(Start::kFirstOrder);
  options.backend = Backend::kCuda;
  const Result result = solve(model, options);
  REQUIRE(result.backend == Backend::kCuda);
  REQUIRE(near(result.objective, solve(model).objective));
  REQUIRE(result.iterations < solve(model).iterations / 2);
}

TEST_CASE("The guess leaves a fraction of the pivots, the same on any number of threads") {
  for (const Model& model :
       {bench::make_problem("gauss", 600, 600, 1), bench::make_problem("game", 600, 600, 1),
        bench::make_problem("equality", 400, 800, 1), bench::make_problem("quantile", 100, 3000, 1)}) {
    const Result slack = solve(model, from(Start::kSlack));
    const Result guessed = solve(model, from(Start::kAuto));
    REQUIRE(slack.first_order_steps == 0);
    REQUIRE(near(guessed.objective, slack.objective));
    REQUIRE(3 * guessed.iterations < slack.iterations);
    REQUIRE(solve(model, from(Start::kAuto, 3)).values == guessed.values);
  }
}

TEST_CASE("A forced first-order start gives GLPK's answer on any model") {
  for (int seed = 0; seed < 700; ++seed) {
    CAPTURE(seed);
    require_answer(random_lp(seed, 20), from(Start::kFirstOrder));
  }
}

TEST_CASE("The automatic start gives up early where there is no optimum, or no conditioning") {
  Model model = bench::make_problem("gauss", 400, 400, 1);
  Status status = Status::kOptimal;
  SECTION("unbounded") {
    std::fill(model.column_lower.begin(), model.column_lower.end(), -kInfinity);
    status = Status::kUnbounded;
  }
  SECTION("infeasible") {
    std::fill(model.column_upper.begin(), model.column_upper.end(), 0.1);
    for (double& bound : model.row_upper) bound -= 8;
    status = Status::kInfeasible;
  }
  SECTION("a Gaussian kernel") {
    model = bench::make_problem("game", 400, 400, 1);
    for (int i = 0; i < 400; ++i) {
      for (int j = 0; j < 400; ++j) model.at(i, j) = std::exp(-(i - j) * (i - j) / 3000.0);
    }
  }
  const Result result = solve(model);
  REQUIRE(result.status == status);
  REQUIRE(result.first_order_steps <= 60);
}

TEST_CASE("Progress and interruption work during the steps") {
  Options options;
  std::int64_t steps = 0;
  options.progress_interval = 1e-9;
  options.on_progress = [&](const Progress& progress) { steps = progress.first_order_steps; };
  options.interrupted = [&] { return steps >= 20; };
  const Result result = solve(bench::make_problem("gauss", 400, 400, 1), options);
  REQUIRE(result.status == Status::kInterrupted);
  REQUIRE(result.first_order_steps == 30);
  REQUIRE(result.iterations == 0);
}

}  // namespace
}  // namespace denselp::test
