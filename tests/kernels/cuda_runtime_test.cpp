// What the CUDA engine asks of the runtime: contexts, threads, libraries, allocations and grids.
#include <numeric>
#include <thread>

#include "bench/families.hpp"
#include "cuda/engine.hpp"
#include "cuda/libraries.hpp"
#include "cuda/staging.cuh"
#include "denselp/solver.hpp"
#include "emulator.hpp"
#include "simplex/driver.hpp"
#include "support/catch.hpp"
#include "support/options.hpp"

namespace denselp::test {
namespace {

/// Large enough for the delayed update, and solved in one pivot.
Model one_pivot() {
  Model model(370, 370);
  std::fill(model.matrix.begin(), model.matrix.end(), 1);
  model.cost[0] = -1;
  model.row_upper[5] = 2;
  return model;
}

Options plain_on(Backend backend) {
  Options options = on(backend);
  options.method = Method::kPrimal;
  return options;
}

TEST_CASE("Work on one GPU leaves no context on another", "[gpu][emulator]") {
  emulator::reset({.devices = 2});
  REQUIRE(solve(bench::make_problem("gauss", 5, 5, 1), on(Backend::kCuda, 1)).status == Status::kOptimal);
  const bench::FamilyBatch batch("gauss", 3, 4, 4);
  BatchResult result(3, 4, 4);
  solve_batch(batch.view(), result.output(), {on(Backend::kCuda, 1), {}, 0, {}});
  REQUIRE(cuda::device_count() == 2);
  REQUIRE(emulator::counters().contexts == std::set{1});
}

TEST_CASE("Solves on several threads share a few cuBLAS handles", "[gpu][emulator]") {
  emulator::reset();
  const long handles = emulator::counters().cublas_handles;
  const Model model = one_pivot();
  std::vector<double> objectives(6);
  {
    std::vector<std::jthread> threads;
    for (const int first : {0, 3}) {
      threads.emplace_back([&, first] {
        for (int k = first; k < first + 3; ++k) objectives[k] = solve(model, plain_on(Backend::kCuda)).objective;
      });
    }
  }
  REQUIRE(objectives == std::vector(6, -2.0));
  REQUIRE(emulator::counters().products >= 6);
  REQUIRE(emulator::counters().cublas_handles <= handles + 2);
}

TEST_CASE("A slow path is never taken in silence", "[gpu][emulator]") {
  const auto solved_with = [](const emulator::Settings& settings) {
    emulator::reset(settings);
    const Result result = solve(one_pivot(), plain_on(Backend::kAuto));
    REQUIRE(result.objective == -2);
    return std::string(to_string(result.backend)) + ": " + (result.warnings.empty() ? "" : result.warnings[0]);
  };
  REQUIRE(solved_with({.devices = 0}) == "cpu: ");
  REQUIRE_THAT(solved_with({.old_driver = true}), says("cpu: the NVIDIA driver, which is for CUDA 11, is too old"));
  REQUIRE_THAT(solved_with({.has_image = false}), says("cpu: GPU 0 cannot run this build's kernels"));
  REQUIRE_THROWS_WITH(solve(one_pivot(), on(Backend::kCuda)), says("no kernel image"));
  REQUIRE_THAT(solved_with({.has_cublas = false}), says("cuda: cuBLAS was not found"));
  REQUIRE_THAT(solved_with({.cublas_starts = false}), says("cuda: cuBLAS failed to start"));
}

double batch_total(const Options& options, std::vector<std::string>* warnings = nullptr) {
  const bench::FamilyBatch batch("gauss", 9, 4, 4);
  BatchResult result(9, 4, 4);
  const BatchSummary summary = solve_batch(batch.view(), result.output(), {options, {}, 1, {}});
  REQUIRE(summary.backend == (options.backend == Backend::kCpu ? Backend::kCpu : Backend::kCuda));
  if (warnings != nullptr) *warnings = summary.warnings;
  return std::accumulate(result.objective.begin(), result.objective.end(), 0.0);
}

TEST_CASE("Nothing that was kept before cudaDeviceReset is used after it", "[gpu][emulator]") {
  emulator::reset();
  for (int round = 0; round < 2; ++round) {
    REQUIRE(near(batch_total(on(Backend::kCuda)), batch_total(on(Backend::kCpu))));
    const Result result = solve(one_pivot(), plain_on(Backend::kCuda));
    REQUIRE(result.objective == -2);
    REQUIRE(result.warnings.empty());
    REQUIRE(cudaDeviceReset() == cudaSuccess);
  }
}

TEST_CASE("A busy GPU is named, and a batch goes on with the others", "[gpu][emulator]") {
  const int busy = GENERATE(0, 1);
  emulator::reset({.devices = 3, .busy_device = busy});
  std::vector<std::string> warnings;
  REQUIRE(near(batch_total(on(Backend::kAuto), &warnings), batch_total(on(Backend::kCpu))));
  REQUIRE(emulator::counters().devices_used == std::set{1 - busy, 2});
  REQUIRE(warnings.size() == 1);
  REQUIRE_THAT(warnings[0], says("GPU " + std::to_string(busy) + " is unavailable"));
  REQUIRE_THAT(cuda::availability(busy).fault, says("busy"));
}

TEST_CASE("An integrated GPU is not held to the free memory that it reports", "[gpu][emulator]") {
  emulator::reset({.integrated = true});
  REQUIRE(solve(bench::make_problem("gauss", 5, 5, 1), on(Backend::kCuda)).status == Status::kOptimal);
}

TEST_CASE("The pool keeps no more memory than the docs say", "[gpu][emulator]") {
  emulator::reset();
  { const cuda::StagingLoan loans[] = {{40 << 20, 0}, {40 << 20, 0}, {40 << 20, 0}, {110 << 20, 0}}; }
  REQUIRE(emulator::bytes_allocated() == 80 << 20);
}

TEST_CASE("A tableau that grows frees nothing that a queued copy reads", "[gpu][emulator]") {
  emulator::reset();
  Solver solver(bench::make_problem("game", 6, 6, 1), on(Backend::kCuda));
  const double objective = solver.solve().objective;
  solver.add_row(solver.model().cost, -kInfinity, 0.5 * objective);
  REQUIRE(emulator::counters().frees_under_work == 0);
  REQUIRE(near(solver.solve().objective, 0.5 * objective));
}

TEST_CASE("cuBLAS 12 and 13 are looked for, also in pip's packages") {
  const std::vector<std::string> candidates = cuda::cublas_candidates("site/denselp/_core.so", "toolkit", 13);
  REQUIRE(candidates.front() == "libcublas.so.13");
  for (const char* path : {"libcublas.so.12", "site/nvidia/cu13/lib/libcublas.so.13",
                           "site/nvidia/cublas/lib/libcublas.so.12", "toolkit/libcublas.so.13"})
    REQUIRE(std::ranges::count(candidates, path) == 1);
}

TEST_CASE("An added row seldom allocates, and builds no graph", "[gpu][emulator]") {
  emulator::reset();
  Solver solver(bench::make_problem("game", 20, 10, 1), on(Backend::kCuda));
  const auto cut = [&] { solver.add_row(solver.model().cost, -kInfinity, 0.99 * solver.solve().objective); };
  cut();
  cut();
  const auto allocations = emulator::counters().allocations;
  const auto graphs = emulator::counters().graphs;
  for (int k = 0; k < 4; ++k) cut();
  REQUIRE(emulator::counters().allocations == allocations);
  REQUIRE(emulator::counters().graphs == graphs);
}

/// The busiest block's share of the words that a launch touches, at its worst over the first pivots. Launches that
/// touch fewer words than the long vector has entries are left out.
double busiest_share(const char* family, int rows, int columns, rules::Mode mode) {
  emulator::reset({.processors = 132});
  Options options;
  options.scale = false;
  const Model model = bench::make_problem(family, rows, columns, 1);
  ScaledProblem problem(Problem(model, 1), Limits(options));
  problem.matrix->on_host()->fill(problem.tableau, problem.scaled);
  const auto engine = cuda::make_engine(problem.tableau, 0, 2);
  rules::SolveState& state = problem.tableau.state();
  state.mode = mode;
  state.pricing = Pricing::kDantzig;
  state.pause_at = 2;
  engine->push();
  engine->reset_weights();
  engine->pull();
  const std::size_t earlier = emulator::counters().words_by_launch.size();
  engine->iterate();
  REQUIRE(state.iterations == 2);
  double share = 0;
  for (const auto& [busiest, all] : std::span(emulator::counters().words_by_launch).subspan(earlier)) {
    if (all >= std::max(rows, columns))
      share = std::max(share, static_cast<double>(busiest) / static_cast<double>(all));
  }
  REQUIRE(share > 0);
  return share;
}

TEST_CASE("No block handles more than a fiftieth of a long vector", "[gpu][long][emulator]") {
  REQUIRE(busiest_share("game", 200'000, 100, rules::Mode::kPhaseTwo) < 1.0 / 50);
  REQUIRE(busiest_share("quantile", 100, 200'000, rules::Mode::kDual) < 1.0 / 50);
}

TEST_CASE("The grid's ratio test takes the same pivots as the CPU's", "[gpu]") {
  emulator::reset({.processors = 3});
  for (const Model& model : {bench::make_problem("game", 8200, 4, 1), bench::make_problem("quantile", 4, 8200, 1)}) {
    Options options = on(Backend::kCpu);
    options.method = model.rows() > 4 ? Method::kPrimal : Method::kDual;
    options.pricing = Pricing::kDantzig;
    const Result wanted = solve(model, options);
    options.backend = Backend::kCuda;
    const Result result = solve(model, options);
    REQUIRE(std::pair(result.basis, result.iterations) == std::pair(wanted.basis, wanted.iterations));
    options.pricing = Pricing::kSteepestEdge;
    REQUIRE(near(solve(model, options).objective, wanted.objective));
  }
}

}  // namespace
}  // namespace denselp::test
