// What a batch sends to a GPU, and the ways that the GPU has with long members and shared matrices.
#include <random>

#include "batch/batch_job.hpp"
#include "batch_arrays.hpp"
#include "bench/families.hpp"
#include "cuda/batch/batch.hpp"
#include "cuda/batch/launcher.cuh"
#include "emulator.hpp"
#include "support/entered.hpp"
#include "support/options.hpp"

namespace denselp::test {
namespace {

struct Solved {
  BatchResult result;
  BatchSummary summary;
};

/// Requires solve()'s status and objective for every `step`-th member, and an optimum that passes the check.
Solved require_right(const BatchView& batch, Backend backend, int step = 1) {
  BatchOptions options;
  options.solve.backend = backend;
  Solved solved = {BatchResult(batch.count, batch.rows, batch.columns), {}};
  solved.summary = solve_batch(batch, solved.result.output(), options);
  options.solve.backend = Backend::kCpu;
  for (std::int64_t k = 0; k < batch.count; k += step) {
    const Model member = member_of(batch, k);
    const Result wanted = solve(member, options.solve);
    const Result found = load_result(solved.result.output(), k, batch.rows, batch.columns);
    REQUIRE(found.status == wanted.status);
    REQUIRE((wanted.status != Status::kOptimal ||
             (near(found.objective, wanted.objective, 1e-7) && check(member, found).passed)));
  }
  return solved;
}

TEST_CASE("A batch in single precision sends half the bytes", "[gpu][emulator]") {
  const bench::FamilyBatch family("gauss", 40, 14, 13);
  BatchView singles = family.view();
  std::vector<std::vector<float>> storage;
  for_each_input(
      [&](const char*, int vectors, int length, BatchArray& array) {
        const std::int64_t count = array.problem_stride == 0 ? 1 : singles.count;
        std::vector<double> entries(count * vectors * length);
        pack(array, 0, count, vectors, length, entries.data());
        array = {nullptr, count == 1 ? 0 : std::int64_t{vectors} * length, 1, length,
                 storage.emplace_back(entries.begin(), entries.end()).data()};
      },
      singles);
  const auto bytes_for = [](const BatchView& batch) {
    emulator::reset({});
    REQUIRE(require_right(batch, Backend::kCuda).summary.solved_again == 0);
    return static_cast<double>(emulator::counters().bytes_uploaded);
  };
  REQUIRE(near(bytes_for(singles) / bytes_for(family.view()), 0.5, 0.01));
  require_right(singles, Backend::kCpu);
}

TEST_CASE("Data envelopment analysis sends its matrix once, and sifts on the GPU", "[gpu][emulator]") {
  constexpr int kUnits = 2000;
  constexpr int kScored = 12;
  std::mt19937 random(0);
  Model model(7, 1 + kUnits);
  for (double& entry : model.matrix) entry = std::uniform_real_distribution(1.0, 10.0)(random);
  for (int k = 4 * (1 + kUnits); k < std::ssize(model.matrix); ++k) model.matrix[k] *= -1;
  model.cost[0] = 1;
  std::fill(model.row_lower.begin(), model.row_lower.end(), -kInfinity);
  std::vector<double> columns;
  std::vector<double> sides;
  for (int k = 0; k < 7 * kScored; ++k) {
    const double entry = model.at(k % 7, 1 + k / 7);
    columns.push_back(k % 7 < 4 ? -entry : 0);
    sides.push_back(k % 7 < 4 ? 0 : entry);
  }
  const Varying own[] = {{0, {columns.data(), 7}}};
  const BatchView batch = {kScored,
                           7,
                           1 + kUnits,
                           Sense::kMinimize,
                           {model.matrix.data(), 0, 1, 1 + kUnits},
                           {model.cost.data()},
                           {model.column_lower.data()},
                           {model.column_upper.data()},
                           {model.row_lower.data()},
                           {sides.data(), 7},
                           own};
  emulator::reset({});
  REQUIRE(require_right(batch, Backend::kCuda).summary.solved_again == 0);
  REQUIRE(emulator::counters().launches == 1);
  REQUIRE(emulator::counters().bytes_uploaded < 1.6 * sizeof(double) * model.matrix.size());  // With the vectors.
}

TEST_CASE("Long boxed members take the dual simplex with bound flips", "[gpu]") {
  const Backend backend = GENERATE(Backend::kCpu, Backend::kCuda);
  for (const int columns : {150, 2500}) {
    const Solved solved = require_right(bench::FamilyBatch("quantile", 3, 2, columns).view(), backend);
    REQUIRE(std::ranges::max(solved.result.iterations) <= 20);
    REQUIRE((backend == Backend::kCpu || solved.summary.solved_again == 0));
  }
}

TEST_CASE("Tall members are sifted on the GPU, whatever their size", "[gpu][long]") {
  for (const int rows : {1600, 36'000})
    REQUIRE(require_right(bench::FamilyBatch("minimax", 4, rows, 3).view(), Backend::kCuda).summary.solved_again == 0);
}

TEST_CASE("Large members that share their matrix start warm on the GPU", "[gpu][long][emulator]") {
  const bench::FamilyBatch family("game", 5, 100, 1010);
  BatchView batch = family.view();
  batch.matrix.problem_stride = batch.cost.problem_stride = 0;
  std::vector<double> sides(batch.count * batch.rows);
  for (int k = 0; k < std::ssize(sides); ++k) sides[k] = 1 + 1e-3 * std::sin(k);
  batch.row_upper = {sides.data(), batch.rows};
  emulator::reset({});
  const StageLog log;
  const Solved solved = require_right(batch, Backend::kCuda);
  require_entered(log, {Stage::kBatchSharedTableau});
  REQUIRE((solved.summary.solved_again == 0 && solved.summary.backend == Backend::kCuda));
  // With every solve's vectors, that is less than a matrix for each member.
  REQUIRE(emulator::counters().bytes_uploaded < (batch.count - 1) * sizeof(double) * batch.rows * batch.columns);
}

TEST_CASE("A launch has a problem for every multiprocessor, however large they are", "[gpu][emulator]") {
  emulator::reset({.processors = 132});
  rules::BatchJob job = {};
  std::tie(job.batch.rows, job.batch.columns) = GENERATE(std::pair(250, 2000), std::pair(1000, 1000));
  const cuda::LaunchBudget budget(job, 0);
  REQUIRE(budget.problems == 132);
  REQUIRE(budget.iterations >= 1900);
  emulator::reset();
}

TEST_CASE("Middling members on a device share one workspace and one launch", "[gpu][long][emulator]") {
  constexpr int kSide = 320;
  const auto counters_for = [](int count) {
    emulator::reset({.processors = 80, .checks_races = false});
    StackedModels stacked;
    std::vector<double> wanted;
    for (int k = 0; k < count; ++k) {
      Model model = bench::make_problem("game", kSide, kSide, k);
      std::fill(model.cost.begin() + 2, model.cost.end(), -1);  // A few pivots are all that the emulator can afford.
      stacked.add(model);
      wanted.push_back(solve(model, on(Backend::kCpu)).objective);
    }
    BatchView batch = stacked.view();
    const double* const first = batch.matrix.data;
    const auto entries = cuda::upload({first, first + count * batch.matrix.problem_stride}, 0);
    for_each_input([&](const char*, int, int,
                       BatchArray& array) { array.data = static_cast<double*>(entries.get()) + (array.data - first); },
                   batch);
    const auto memory = cuda::allocate(std::size_t{17} * count, 0);
    BatchOutput output;
    output.objective = static_cast<double*>(memory.get());
    output.iterations = reinterpret_cast<std::int64_t*>(output.objective + count);
    output.status = reinterpret_cast<Status*>(output.iterations + count);
    REQUIRE(solve_batch_on_device(batch, output, nullptr).solved_again == 0);
    emulator::Counters counters = emulator::counters();
    std::vector<double> found(count);
    cudaMemcpyAsync(found.data(), output.objective, sizeof(double) * count, cudaMemcpyDeviceToHost, nullptr);
    cudaStreamSynchronize(nullptr);
    for (int k = 0; k < count; ++k) REQUIRE(near(found[k], wanted[k]));
    return counters;
  };
  const emulator::Counters few = counters_for(8);
  const emulator::Counters many = counters_for(64);
  REQUIRE(many.allocations == few.allocations);
  REQUIRE(many.launches == few.launches);
  REQUIRE(many.launches <= 8);
  REQUIRE(many.synchronisations <= 16);
  emulator::reset();
}

}  // namespace
}  // namespace denselp::test
