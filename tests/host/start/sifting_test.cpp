#include "start/sifting.hpp"

#include "bench/families.hpp"
#include "denselp/solver.hpp"
#include "denselp/transform.hpp"
#include "pipeline/pipeline.hpp"
#include "pipeline/plan.hpp"
#include "support/catch.hpp"
#include "support/random_lp.hpp"
#include "verify/check.hpp"

namespace denselp::test {
namespace {

/// What sifting finds by itself, on the whole model, and whether that passes the check.
std::pair<Result, bool> sifted(const Model& model) {
  const Options options;
  Context limits(options);
  const Problem problem(model, 0);
  if (make_plan(summary_of(problem, false), options, {}).start.choice != Start::kSifting) return {Result{}, false};
  Result result = sift_sample(problem, options, [&](const Problem& part, const std::optional<Basis>& basis) {
    return Session(part, limits, Backend::kCpu, basis).solve(limits);
  });
  const bool passed = is_answer(result.status) && complete_and_check(problem, result, options.tolerance).passed;
  return {result, passed};
}

/// Returns whether sifting found the answer by itself.
bool require_same_answer(const Model& model) {
  Options whole;
  whole.start = Start::kSlack;
  const Result wanted = solve(model, whole);
  for (const Result& result : {solve(model), Solver(model).solve()}) {
    REQUIRE(result.status == wanted.status);
    REQUIRE(check(model, result).reason == "");
    REQUIRE(result.warnings.empty());
    if (result.status != Status::kOptimal) continue;
    REQUIRE(near(result.objective, wanted.objective, 1e-7));
    Solver restarted(model);
    restarted.set_basis(result.basis);
    REQUIRE(near(restarted.solve().objective, wanted.objective, 1e-7));
  }
  return sifted(model).second;
}

TEST_CASE("Sifting solves tall and wide models of every status") {
  for (const char* family : {"gauss", "game", "minimax"}) {
    Model tall = bench::make_problem(family, 4200, 12, 1);
    REQUIRE(require_same_answer(tall));
    REQUIRE(require_same_answer(dual_of(tall)));
    Model open = tall;
    open.add_column(std::vector<double>(4200), tall.sense == Sense::kMaximize ? 1 : -1);
    REQUIRE(require_same_answer(open));
    REQUIRE(require_same_answer(dual_of(open)));
    std::vector<double> unit(12);
    unit.back() = 1;
    tall.add_row(unit, -kInfinity, -1);
    REQUIRE(require_same_answer(tall));
    REQUIRE(require_same_answer(dual_of(tall)));
  }
}

TEST_CASE("Sifting settles when thousands of lines are violated on one side") {
  const Model tall = bench::make_problem("minimax", 100'000, 50, 3);
  std::vector<double> optima;
  for (const Model& model : {tall, dual_of(tall)}) {
    const auto [result, passed] = sifted(model);
    REQUIRE(passed);
    REQUIRE(result.status == Status::kOptimal);
    optima.push_back(result.objective);
  }
  REQUIRE(near(optima[0], optima[1], 1e-7));
}

TEST_CASE("Sifting copes with every kind of row and bound") {
  int by_itself = 0;
  for (int seed = 0; seed < 28; ++seed) {
    CAPTURE(seed);
    const Model tall = random_model(seed, 4100, 2 + seed % 9);
    by_itself += require_same_answer(tall) ? 1 : 0;
    by_itself += require_same_answer(dual_of(tall)) ? 1 : 0;
  }
  REQUIRE(by_itself >= 45);  // The rest are the badly scaled ones, and duals that are too narrow to sift.
}

TEST_CASE("Sifting keeps to the iteration limit") {
  Options options;
  options.iteration_limit = GENERATE(0, 5, 30);
  const Result result = solve(bench::make_problem("minimax", 4200, 30, 1), options);
  REQUIRE(result.status == Status::kIterationLimit);
  REQUIRE(result.iterations == options.iteration_limit);
}

TEST_CASE("A limit during sifting keeps the progress and the reason") {
  const Model packing = bench::make_problem("game", 4200, 30, 1);
  Options options;
  Status reason = Status::kIterationLimit;
  SECTION("iterations") { options.iteration_limit = 10; }
  SECTION("interruption") {
    options.interrupted = [] { return true; };
    reason = Status::kInterrupted;
  }
  Context limits(options);
  std::unique_ptr<Session> session;
  const Result result = run_pipeline(Problem(packing, 0), std::nullopt, limits, session);
  REQUIRE(result.status == reason);
  REQUIRE(result.objective > 0.5);
  REQUIRE(session == nullptr);
}

TEST_CASE("A start from the slack basis does not sift") {
  const Model model = bench::make_problem("gauss", 5000, 10, 1);
  Options options;
  options.start = GENERATE(Start::kAuto, Start::kSlack);
  const StageLog log;
  REQUIRE(solve(model, options).status == Status::kOptimal);
  REQUIRE(log.entries(Stage::kSifting) == (options.start == Start::kAuto ? 1 : 0));
}

}  // namespace
}  // namespace denselp::test
