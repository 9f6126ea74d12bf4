// Whole solves on both engines.
#include "simplex/session.hpp"

#include "bench/families.hpp"
#include "emulator.hpp"
#include "support/catch.hpp"
#include "support/random_lp.hpp"

namespace denselp::test {
namespace {

/// Runs through every method and pricing rule as the seed grows.
Options options_for(int seed, Backend backend) {
  Options options;
  options.backend = backend;
  options.method = static_cast<Method>(seed % 3);
  options.pricing = static_cast<Pricing>(seed % 4);
  return options;
}

Options on_gpu() { return options_for(3, Backend::kCuda); }

TEST_CASE("Random LPs have GLPK's answer on the CPU") {
  for (int seed = 0; seed < 6000; ++seed) {
    CAPTURE(seed);
    require_answer(random_lp(seed, seed % 50 == 0 ? 70 : 16), options_for(seed, Backend::kCpu));
  }
}

TEST_CASE("Every instruction set solves") {
  for (int seed = 0; seed < 300; ++seed) {
    const RandomLp problem = random_lp(seed, 30);
    const Options options = options_for(seed, Backend::kCpu);
    for (const cpu::Kernels* simd : cpu::supported_kernels()) {
      CAPTURE(seed, simd->name);
      Context limits(options);
      const Result result = Session(Problem(problem.model, 0, *simd), limits, Backend::kCpu).solve(limits);
      REQUIRE(result.status == problem.answer.status);
      if (result.status == Status::kOptimal) REQUIRE(near(result.objective, problem.answer.objective, 1e-7));
    }
  }
}

TEST_CASE("Threads do not change the result") {
  for (const Model& model : {bench::make_problem("gauss", 500, 600, 1), bench::make_problem("minimax", 6000, 50, 1),
                             bench::make_problem("quantile", 50, 6000, 1)}) {
    Options options = options_for(3, Backend::kCpu);
    options.method = GENERATE(Method::kAuto, Method::kDual);  // A named method keeps the whole, tall tableau.
    options.threads = 1;
    const Result alone = solve(model, options);
    options.threads = 2;
    REQUIRE(alone.status == Status::kOptimal);
    REQUIRE(solve(model, options).values == alone.values);
  }
}

TEST_CASE("Random LPs have GLPK's answer on the emulated GPU", "[gpu][long]") {
  emulator::reset();
  for (int seed = 0; seed < 420; ++seed) {
    CAPTURE(seed);
    REQUIRE(require_answer(random_lp(seed, seed % 20 == 0 ? 45 : 10), options_for(seed, Backend::kCuda)).backend ==
            Backend::kCuda);
  }
}

TEST_CASE("A solve does not depend on the order of threads and blocks", "[gpu]") {
  for (const Model& model : {bench::make_problem("equality", 20, 40, 1), bench::make_problem("minimax", 1200, 6, 1),
                             bench::make_problem("quantile", 6, 1200, 1)}) {
    REQUIRE(near(solve(model, on_gpu()).objective, solve(model).objective));
    REQUIRE(emulator::same_in_every_order([&] { return solve(model, on_gpu()).values; }));
  }
}

TEST_CASE("The loop takes at most three launches a pivot, and sends the host only its status",
          "[gpu][long][emulator]") {
  for (const int size : {60, 370}) {  // The immediate update, and the delayed one.
    emulator::reset();
    std::vector<emulator::Counters> after_replays;
    Options options = on_gpu();
    options.interrupted = [&] {
      after_replays.push_back(emulator::counters());
      return false;
    };
    const Model model = bench::make_problem("gauss", size, size, 1);
    options.start = Start::kSlack;
    options.pricing = size < 100 ? Pricing::kBland : Pricing::kSteepestEdge;
    const Result result = solve(model, options);
    REQUIRE(near(result.objective, solve(model).objective));
    REQUIRE(after_replays.size() >= 3);
    // The first round of a phase is launched without a graph.
    const emulator::Counters& first = *std::ranges::find(after_replays, 1, &emulator::Counters::replays);
    const emulator::Counters& last = after_replays.back();
    const long pivots = 32 * (last.replays - first.replays);
    REQUIRE(pivots <= result.iterations);
    REQUIRE(last.launches - first.launches == (size < 100 ? 3 : 2) * pivots + last.replays - first.replays);
    REQUIRE(last.products - first.products == (size < 100 ? 0 : last.replays - first.replays));
    REQUIRE(pivots > 0);
    REQUIRE(static_cast<long>(last.copies_to_host.size() - first.copies_to_host.size()) ==
            last.replays - first.replays);
    for (const std::size_t bytes : std::span(last.copies_to_host).subspan(first.copies_to_host.size()))
      REQUIRE(bytes == sizeof(rules::SolveState));
  }
}

TEST_CASE("The automatic backend takes a GPU for large models only, and survives its failure", "[gpu][emulator]") {
  Model large(1500, 1500);
  Options options;
  options.presolve = Presolve::kOff;
  options.tableau = TableauForm::kStored;  // The matrix is all zeros.
  options.threads = 1;
  large.cost[0] = -1;
  large.column_upper[0] = 3;
  emulator::reset();
  REQUIRE(solve(Model(5, 5)).backend == Backend::kCpu);
  REQUIRE(emulator::counters().calls == 0);
  REQUIRE(solve(Model(5, 5), on_gpu()).backend == Backend::kCuda);  // From now on CUDA costs nothing to start.
  REQUIRE(solve(large, options).backend == Backend::kCuda);
  Options many_cores = options;
  many_cores.threads = 16;
  REQUIRE(solve(large, many_cores).backend == Backend::kCpu);
  emulator::release_kept();  // The pinned memory of the upload stays for the next one.
  REQUIRE(emulator::counters().live_resources == 0);
  emulator::reset({.devices = 0});
  REQUIRE(solve(large, options).backend == Backend::kCpu);
  REQUIRE_THROWS_AS(solve(large, on_gpu()), ResourceError);
  emulator::reset({.memory = 10'000'000});
  const Result result = solve(large, options);
  REQUIRE(result.objective == -3);
  REQUIRE(result.backend == Backend::kCpu);
  REQUIRE_THAT(result.warnings.at(0), says("10 MB is available"));
}

void require_limits_stop(Backend backend) {
  const Model model = bench::make_problem("gauss", 150, 150, 1);
  Options options = options_for(0, backend);
  Status expected = Status::kIterationLimit;
  SECTION("iterations") { options.iteration_limit = 7; }
  SECTION("time") {
    options.time_limit = 0;
    expected = Status::kTimeLimit;
  }
  SECTION("interruption") {
    options.interrupted = [] { return true; };
    expected = Status::kInterrupted;
  }
  const Result result = solve(model, options);
  REQUIRE(result.status == expected);
  REQUIRE(result.iterations <= std::min<std::int64_t>(options.iteration_limit, 256));
  REQUIRE(result.objective > 0);
  REQUIRE(result.residuals.primal < 1e-9);
}

TEST_CASE("A limit stops the CPU engine at its current point") { require_limits_stop(Backend::kCpu); }

TEST_CASE("A limit stops the CUDA engine at its current point", "[gpu]") {
  emulator::reset();
  require_limits_stop(Backend::kCuda);
}

}  // namespace
}  // namespace denselp::test
