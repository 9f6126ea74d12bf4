#include "cpu/batch/batch.hpp"

#include <numeric>
#include <random>

#include "batch/batch_job.hpp"
#include "batch_arrays.hpp"
#include "bench/families.hpp"
#include "cuda/batch/batch.hpp"
#include "cuda/batch/launcher.cuh"
#include "emulator.hpp"
#include "support/catch.hpp"
#include "support/random_lp.hpp"

namespace denselp::test {
namespace {

BatchOptions options_on(Backend backend, int threads = 0, std::int64_t chunk = 0) {
  BatchOptions options;
  options.solve.backend = backend;
  options.solve.threads = threads;
  options.chunk = chunk;
  return options;
}

std::int64_t pivots(const BatchResult& result) {
  return std::reduce(result.iterations.begin(), result.iterations.end());
}

/// Problems of one shape and of every kind, all minimised.
struct Problems {
  std::vector<Model> models;
  StackedModels stacked;
  BatchView view;

  Problems(int count, int rows, int columns) {
    for (int seed = 0; seed < count; ++seed) models.push_back(random_model(seed, rows, columns));
    stack();
  }
  void stack() {
    stacked = {};
    for (const Model& model : models) stacked.add(model);
    view = stacked.view();
  }
  BatchResult solved(const BatchOptions& options, BatchSummary* summary = nullptr) const {
    BatchResult result(view.count, view.rows, view.columns);
    const BatchSummary own = solve_batch(view, result.output(), options);
    if (summary != nullptr) *summary = own;
    return result;
  }
  /// Each status and objective must be that of solve(), and each optimum must pass the check.
  void require_right(const BatchResult& batch) const {
    for (std::int64_t k = 0; k < view.count; ++k) {
      Result result = solve(models[k]);
      bool right = is_answer(result.status) && result.status == batch.status[k];
      if (right && result.status == Status::kOptimal) {
        std::copy_n(batch.values.begin() + k * view.columns, view.columns, result.values.begin());
        std::copy_n(batch.duals.begin() + k * view.rows, view.rows, result.duals.begin());
        const auto basic = [&](const auto& statuses, int length) {
          return std::count(statuses.begin() + k * length, statuses.begin() + (k + 1) * length, BasisStatus::kBasic);
        };
        right = near(batch.objective[k], result.objective, 1e-7) && check(models[k], result).passed &&
                basic(batch.column_basis, view.columns) + basic(batch.row_basis, view.rows) == view.rows;
      }
      if (!right)
        FAIL("problem " << k << " of " << view.rows << " x " << view.columns << ": " << to_string(batch.status[k])
                        << " " << batch.objective[k] << ", alone " << to_string(result.status) << " "
                        << result.objective);
    }
    SUCCEED();
  }
  /// Gives every problem the constraints of one.
  void share_constraints(int source) {
    for (Model& model : models) {
      const std::vector<double> cost = model.cost;
      model = models[source];
      model.cost = cost;
    }
    stack();
    for (BatchArray* array : {&view.matrix, &view.column_lower, &view.column_upper, &view.row_lower, &view.row_upper})
      array->problem_stride = 0;
  }
  /// Gives every problem the matrix and costs of one, and its bounds with a few of them moved or taken away.
  void share_all_but_bounds(int source) {
    const Model shared = models[source];
    std::mt19937 random(source);
    for (Model& model : models) {
      model = shared;
      for (int change = 0; change < 3; ++change) {
        const bool is_row = random() % 2 == 0;
        const std::size_t k = random() % (is_row ? model.rows() : model.columns());
        const double shift = static_cast<double>(random() % 9) / 4 - 1;
        (is_row ? model.row_lower : model.column_lower)[k] += shift;
        (is_row ? model.row_upper : model.column_upper)[k] += random() % 20 == 0 ? kInfinity : shift;
      }
    }
    stack_bounds();
  }
  void stack_bounds() {
    stack();
    view.matrix.problem_stride = view.cost.problem_stride = 0;
  }
};

/// Starts a batch from its own optimal bases, from those of other problems, from nonsense, and from one for all.
void test_given_bases(Backend backend, int count, int rows, int columns) {
  CAPTURE(rows, columns);
  Problems problems(count, rows, columns);
  const BatchOptions options = options_on(backend);
  const BatchResult cold = problems.solved(options);
  const auto from = [&](const BatchResult& start, bool shared) {
    problems.view.basis = {start.column_basis.data(), start.row_basis.data(), shared};
    BatchSummary summary;
    BatchResult warm = problems.solved(options, &summary);
    problems.require_right(warm);
    REQUIRE(std::ranges::count(summary.route, "they were given", &RouteStep::reason) == 1);
    return warm;
  };
  const BatchResult again = from(cold, false);
  // In single precision a degenerate vertex can look a little infeasible, so a few members still pivot.
  std::int64_t cold_pivots = 0;
  std::int64_t warm_pivots = 0;
  for (int k = 0; k < count; ++k) {
    if (cold.status[k] != Status::kOptimal) continue;
    cold_pivots += cold.iterations[k];
    warm_pivots += again.iterations[k];
  }
  REQUIRE(10 * warm_pivots < cold_pivots);
  BatchResult other = cold;
  std::rotate(other.column_basis.begin(), other.column_basis.begin() + columns, other.column_basis.end());
  std::rotate(other.row_basis.begin(), other.row_basis.begin() + rows, other.row_basis.end());
  from(other, false);
  std::mt19937 random(rows);
  for (auto* statuses : {&other.column_basis, &other.row_basis}) {
    for (BasisStatus& status : *statuses) status = static_cast<BasisStatus>(random() % 4);
  }
  from(other, false);
  problems.share_constraints(0);
  from(cold, true);
}

TEST_CASE("A batch starts from given bases, and repairs them") {
  for (const auto& [count, rows, columns] : {std::tuple(400, 20, 24), {100, 64, 64}, {60, 40, 150}, {12, 330, 320}})
    test_given_bases(Backend::kCpu, count, rows, columns);
}

TEST_CASE("A batch on the emulated GPU starts from given bases", "[gpu][long]") {
  emulator::reset();
  for (const auto& [count, rows, columns] : {std::tuple(40, 6, 7), {16, 20, 24}, {8, 40, 33}, {8, 10, 150}})
    test_given_bases(Backend::kCuda, count, rows, columns);
}

TEST_CASE("A batch of 100,000 mixed problems agrees with solve") {
  for (const auto& [count, rows, columns] : {std::tuple(50000, 4, 5),
                                             {30000, 8, 8},
                                             {12000, 16, 9},
                                             {7000, 11, 19},
                                             {1000, 33, 31},
                                             {50, 0, 3},
                                             {50, 3, 0}}) {
    const Problems problems(count, rows, columns);
    BatchSummary summary;
    problems.require_right(problems.solved(options_on(Backend::kCpu), &summary));
    REQUIRE(summary.solved_again <= count / 6);  // One in seven is badly scaled on purpose.
  }
}

TEST_CASE("Both layouts work for each instruction set") {
  const Problems problems(203, 7, 9);
  const BatchResult wanted = problems.solved(options_on(Backend::kCpu));
  for (const cpu::Kernels* simd : cpu::supported_kernels()) {
    for (const auto layout : {cpu::BatchLayout::kAlongRows, cpu::BatchLayout::kAcrossProblems}) {
      BatchResult result(203, 7, 9);
      rules::BatchJob job = make_batch_job(problems.view, result.output(), {});
      job.tries_single = true;
      cpu::solve_batch(
          job, 1, 0, [](auto...) { return true; }, layout, *simd);
      REQUIRE(std::count(result.status.begin(), result.status.end(), rules::kUnanswered) <= 203 / 6);
      for (int k = 0; k < 203; ++k) {
        if (result.status[k] != rules::kUnanswered) REQUIRE(result.status[k] == wanted.status[k]);
        if (result.status[k] == Status::kOptimal) REQUIRE(near(result.objective[k], wanted.objective[k], 1e-7));
      }
    }
  }
}

TEST_CASE("Rows and columns in any units stay in the batch engine") {
  for (const int size : {7, 24}) {
    Problems problems(60, size, size);
    std::mt19937 random(size);
    std::vector<double> optima;
    for (Model& model : problems.models) {
      model = bench::make_problem("game", size, size, optima.size());
      optima.push_back(solve(model).objective);
      for (int k = 0; k < size; ++k) {
        const double row_unit = std::pow(10.0, static_cast<int>(random() % 9) - 4);
        const double column_unit = std::pow(10.0, static_cast<int>(random() % 9) - 4);
        for (int l = 0; l < size; ++l) {
          model.at(k, l) *= row_unit;
          model.at(l, k) *= column_unit;
        }
        model.row_upper[k] *= row_unit;
        model.cost[k] *= column_unit;
      }
    }
    problems.stack();
    BatchSummary summary;
    const BatchResult result = problems.solved(options_on(Backend::kCpu), &summary);
    REQUIRE(summary.solved_again <= 3);
    for (int k = 0; k < 60; ++k) REQUIRE(near(result.objective[k], optima[k], 1e-9));
  }
}

TEST_CASE("A long run of degenerate pivots stays in the batch engine") {
  Problems problems(20, 64, 64);
  for (int seed = 0; seed < 20; ++seed) {
    Model& model = problems.models[seed] = bench::make_problem("gauss", 64, 64, seed);
    std::fill_n(model.row_upper.begin(), 45, 0.0);
    std::ranges::fill(model.column_upper, 5.0);
  }
  problems.stack();
  BatchSummary summary;
  problems.require_right(problems.solved(options_on(Backend::kCpu), &summary));
  REQUIRE(summary.solved_again <= 1);
}

TEST_CASE("Models of different shapes get GLPK's answers") {
  std::vector<RandomLp> problems(700);
  std::vector<ModelView> models(700);
  for (int seed = 0; seed < 700; ++seed) models[seed] = (problems[seed] = random_lp(seed, 8)).model;
  const std::vector<Result> results = solve_batch(models);
  for (int k = 0; k < 700; ++k) {
    REQUIRE(results[k].status == problems[k].answer.status);
    REQUIRE(check(models[k], results[k]).passed);
    if (results[k].status == Status::kOptimal) REQUIRE(near(results[k].objective, problems[k].answer.objective, 1e-7));
  }
}

TEST_CASE("A result depends on no thread count, chunk size, place or neighbour") {
  for (const int columns : {6, 21}) {
    Problems problems(301, 7, columns);
    const BatchResult wanted = problems.solved(options_on(Backend::kCpu, 1));
    REQUIRE(problems.solved(options_on(Backend::kCpu, 3, 5)) == wanted);
    std::reverse(problems.models.begin(), problems.models.end());
    problems.models[0].at(2, 3) = problems.models[10].cost[1] = problems.models[20].row_upper[6] =
        problems.models[30].column_lower[0] = NAN;
    problems.models[40].at(0, 0) = kInfinity;
    problems.stack();
    const BatchResult reversed = problems.solved(options_on(Backend::kCpu, 2, 11));
    for (std::ptrdiff_t k = 0; k < 301; ++k) {
      const bool spoiled = k <= 40 && k % 10 == 0;
      REQUIRE(reversed.status[k] == (spoiled ? Status::kInvalidInput : wanted.status[300 - k]));
      if (!spoiled)
        REQUIRE(std::equal(&reversed.values[k * columns], &reversed.values[k * columns] + columns,
                           &wanted.values[(300 - k) * columns]));
    }
  }
}

TEST_CASE("A batch that shares its constraints shares Phase I") {
  for (int source = 0; source < 14; ++source) {
    Problems problems(60, 12, 7);
    problems.share_constraints(source);
    problems.require_right(problems.solved(options_on(Backend::kCpu)));
  }
}

TEST_CASE("A batch whose bounds alone differ starts from a shared optimum") {
  std::int64_t warm = 0;
  std::int64_t cold = 0;
  for (int source = 0; source < 70; ++source) {
    Problems problems(70, 12, 7 + source % 20);
    problems.share_all_but_bounds(source);
    const BatchResult result = problems.solved(options_on(Backend::kCpu));
    problems.require_right(result);
    std::reverse(problems.models.begin(), problems.models.end());
    problems.stack_bounds();
    const BatchResult reversed = problems.solved(options_on(Backend::kCpu, 2, 3));
    REQUIRE(std::equal(result.objective.begin(), result.objective.end(), reversed.objective.rbegin()));
    if (source % 7 != 0) continue;
    problems.stack();
    warm += pivots(result);
    cold += pivots(problems.solved(options_on(Backend::kCpu)));
  }
  REQUIRE(2 * warm < cold);
}

TEST_CASE("An interrupted batch keeps its finished results") {
  const Problems problems(100, 4, 4);
  BatchOptions options = options_on(Backend::kCpu, 1, 10);
  std::int64_t done = 0;
  options.on_progress = [&](std::int64_t count) { done = count; };
  options.solve.interrupted = [&] { return done >= 30; };
  const BatchResult result = problems.solved(options);
  for (int k = 0; k < 100; ++k)
    REQUIRE((k < 30 ? is_answer(result.status[k]) : result.status[k] == Status::kInterrupted));
}

TEST_CASE("The GPU solves batches in each placement, in chunks, on two devices", "[gpu][long][emulator]") {
  for (const auto& shape : {std::tuple(8, 280, 6, 7),
                            {16, 42, 12, 3},
                            {32, 21, 20, 25},
                            {64, 21, 34, 5},
                            {128, 7, 9, 70},
                            {256, 7, 16, 720}}) {
    emulator::reset({.devices = 2});
    const auto [team_size, count, rows, columns] = shape;
    Problems problems(count, rows, columns);
    const cuda::BatchLauncher launcher(make_batch_job(problems.view, BatchResult(count, rows, columns).output(), {}),
                                       count);
    REQUIRE(launcher.doubles().team_size == team_size);
    REQUIRE(launcher.doubles().in_shared == (team_size < 256));
    BatchSummary summary;
    const BatchResult result = problems.solved(options_on(Backend::kCuda, 0, count / 7), &summary);
    problems.require_right(result);
    REQUIRE(summary.solved_again <= count / 6);
    REQUIRE(summary.warnings.size() == (summary.solved_again > 0 ? 1 : 0));
    REQUIRE(emulator::counters().launches == (team_size < 256 ? 2 : 1) * 7);  // The dual simplex has no single try.
    REQUIRE(emulator::counters().devices_used.size() == 2);
    emulator::release_kept();
    REQUIRE(emulator::counters().live_resources == 0);
    REQUIRE(emulator::same_in_every_order([&] { return problems.solved(options_on(Backend::kCuda)) == result; }));
    REQUIRE(problems.solved(options_on(Backend::kCuda)) == result);
    problems.share_constraints(0);
    problems.require_right(problems.solved(options_on(Backend::kCuda, 0, 5)));
    problems.models.resize(std::min(count, 30));
    problems.models[0] = random_model(0, rows, columns);
    problems.share_all_but_bounds(0);
    const BatchResult resumed = problems.solved(options_on(Backend::kCuda, 0, 5));
    problems.require_right(resumed);

    emulator::reset({.order = emulator::Order::kReversed});
    REQUIRE(problems.solved(options_on(Backend::kCuda)) == resumed);
    problems.stack();
    REQUIRE(pivots(resumed) < pivots(problems.solved(options_on(Backend::kCpu))));
  }
}

TEST_CASE("A batch may already be on the device", "[gpu]") {
  emulator::reset();
  Problems problems(28, 5, 6);
  const bool shared = GENERATE(false, true);
  for (double& entry : std::span(&problems.models[3].at(0, 0), 6)) entry = 1e-15;  // Too small for a batch engine.
  problems.stack();
  if (shared) problems.share_all_but_bounds(0);
  const cuda::Stream stream = cuda::make_stream();
  const std::size_t bytes = 28 * problems.view.row_lower.problem_stride * sizeof(double);
  const cuda::DeviceBuffer inputs(bytes);
  cuda::check(
      cudaMemcpyAsync(inputs.as<void>(), problems.view.matrix.data, bytes, cudaMemcpyHostToDevice, stream.get()),
      "copy");
  BatchView view = problems.view;
  for_each_input(
      [&](const char*, int, int, BatchArray& array) {
        array.data = inputs.as<double>() + (array.data - problems.view.matrix.data);
      },
      view);
  std::vector<cuda::DeviceBuffer> buffers;
  BatchOutput output;
  for_each_output([&]<class T>(const char*, std::int64_t entries,
                               T*& array) { array = buffers.emplace_back(28 * entries * sizeof(T)).as<T>(); },
                  5, 6, output);
  const std::int64_t solved_again = solve_batch_on_device(view, output, stream.get()).solved_again;
  BatchResult result(28, 5, 6);
  for_each_output(
      [&](const char*, std::int64_t, auto* from, auto& to) {
        cuda::check(cudaMemcpyAsync(to.data(), from, to.size() * sizeof *from, cudaMemcpyDeviceToHost, stream.get()),
                    "copy");
      },
      5, 6, output, result);
  problems.require_right(result);
  BatchSummary from_host;
  REQUIRE(result == problems.solved(options_on(Backend::kCuda), &from_host));
  REQUIRE(solved_again == from_host.solved_again);
  if (!shared) REQUIRE(solved_again > 0);
}

TEST_CASE("A batch of large problems passes on their warnings, and names the engine that ran", "[gpu][emulator]") {
  const Problems problems(2, 3, 40'000);
  BatchOptions options;
  options.solve.smallest_gpu_job = 0;
  emulator::reset({.memory = 1000});
  BatchSummary summary;
  const BatchResult result = problems.solved(options, &summary);
  problems.require_right(result);
  REQUIRE(summary.backend == Backend::kCpu);
  REQUIRE_THAT(summary.warnings.at(0), says("the GPU failed"));
}

TEST_CASE("A batch keeps to the one GPU that its options name", "[gpu][emulator]") {
  emulator::reset({.devices = 3});
  BatchOptions options = options_on(Backend::kCuda, 0, 2);
  options.solve.device = 1;
  Problems(12, 3, 3).solved(options);
  REQUIRE(emulator::counters().devices_used == std::set{1});
}

TEST_CASE("A batch keeps its staging for the next, and takes varying columns to the GPU", "[gpu][emulator]") {
  emulator::reset();
  Problems problems(24, 5, 6);
  const BatchResult wanted = problems.solved(options_on(Backend::kCuda, 2, 8));
  const long allocations = emulator::counters().allocations;
  REQUIRE(problems.solved(options_on(Backend::kCuda, 2, 8)) == wanted);
  REQUIRE(emulator::counters().allocations == allocations);
  const Model first = problems.models[0];
  std::vector<Varying> columns(6);
  for (int j = 0; j < 6; ++j) columns[j] = {j, {problems.view.matrix.data + j, problems.view.matrix.problem_stride, 6}};
  problems.view.matrix = {first.matrix.data(), 0, 1, 6};
  problems.view.varying_columns = columns;
  const BatchResult found = problems.solved(options_on(Backend::kCuda, 2, 8));
  REQUIRE(found.status == wanted.status);
  problems.require_right(found);
}

TEST_CASE("A pivot of a batch passes at most twelve barriers", "[gpu][emulator]") {
  const bench::FamilyBatch family("gauss", 2, 48, 48);
  const auto barriers_for_each_pivot = [&](bool single, rules::Sharing sharing) {
    BatchResult result(2, 48, 48);
    rules::BatchJob job = make_batch_job(family.view(), result.output(), {});
    job.tries_single = single;
    job.sharing = sharing;
    if (sharing == rules::Sharing::kOptimum) job.batch.matrix.problem_stride = job.batch.cost.problem_stride = 0;
    const auto run = [&] {
      emulator::reset();
      cuda::solve_batch(job, std::array{0}, 1, 0, [](auto...) { return true; });
      REQUIRE(result.status == std::vector(2, Status::kOptimal));
      return std::pair(emulator::counters().barriers, pivots(result));
    };
    const auto [barriers, taken] = run();
    // The same but for the pivots: both problems are the reference, or are optimal at once.
    const std::vector<double> losses(48, -1);
    if (sharing == rules::Sharing::kOptimum) job.batch.row_upper.problem_stride = 0;
    if (sharing != rules::Sharing::kOptimum) job.batch.cost = {losses.data()};
    const auto [overhead, none] = run();
    REQUIRE(taken > 2);
    REQUIRE(none == 0);
    return static_cast<double>(barriers - overhead) / static_cast<double>(taken);
  };
  REQUIRE(barriers_for_each_pivot(true, rules::Sharing::kNothing) <= 12);
  REQUIRE(barriers_for_each_pivot(false, rules::Sharing::kNothing) <= 12);
  REQUIRE(barriers_for_each_pivot(false, rules::Sharing::kOptimum) <= 12);
}

TEST_CASE("A large problem on the device goes to the large engine", "[gpu][emulator]") {
  emulator::reset({.processors = 132});
  constexpr int kSize = 330;
  std::vector<double> entries(kSize * kSize + 3 * kSize, 1);
  std::fill_n(entries.begin(), kSize, 0);
  std::fill_n(entries.begin() + kSize, kSize, -kInfinity);
  const std::shared_ptr<void> inputs = cuda::upload(entries, 0);
  const auto* const numbers = static_cast<const double*>(inputs.get());
  const BatchArray ones = {numbers + 2 * kSize, 0, 1, kSize};
  const BatchView view = {1, kSize, kSize, Sense::kMaximize, ones, ones, {numbers}, ones, {numbers + kSize}, ones};
  const cuda::DeviceBuffer results(24);
  const BatchSummary summary = solve_batch_on_device(
      view, {results.as<Status>(), results.as<double>() + 1, results.as<std::int64_t>() + 2}, nullptr);
  double objective = 0;
  cuda::check(cudaMemcpyAsync(&objective, results.as<double>() + 1, 8, cudaMemcpyDeviceToHost, nullptr), "copy");
  REQUIRE(objective == 1);
  REQUIRE((summary.backend == Backend::kCuda && summary.solved_again == 1));
  REQUIRE(emulator::counters().most_bytes_held < 10 * entries.size() * sizeof(double));
}

TEST_CASE("Tableaux in device memory are no more than the problems, and launches are sized by their work",
          "[gpu][emulator]") {
  emulator::reset({.processors = 132});
  BatchResult result(2, 300, 300);
  const bench::FamilyBatch family("gauss", 2, 300, 300);
  REQUIRE(cuda::BatchLauncher(make_batch_job(family.view(), result.output(), {}), 2).doubles().most_blocks == 2);
  REQUIRE(cuda::LaunchBudget(make_batch_job(family.view(), result.output(), {}), 0).problems < 200);
}

}  // namespace
}  // namespace denselp::test
