// The plan is a function of plain values, and a bet costs no more than its ceiling.
#include "batch/plan.hpp"

#include "bench/families.hpp"
#include "denselp/solver.hpp"
#include "pipeline/bets.hpp"
#include "pipeline/pipeline.hpp"
#include "pipeline/thresholds.hpp"
#include "support/catch.hpp"

namespace denselp::test {
namespace {

constexpr Summary kDense = {1000, 1000, 1'000'000};
constexpr Summary kSparse = {4000, 4000, 200'000};

TEST_CASE("A plan follows the model's shape, and gives its reasons") {
  const auto [model, start, tableau] =
      GENERATE(std::tuple(kDense, Start::kFirstOrder, TableauForm::kStored),
               std::tuple(kSparse, Start::kFirstOrder, TableauForm::kAuto),
               std::tuple(Summary{4000, 4000, 16'000}, Start::kSlack, TableauForm::kAuto),
               std::tuple(Summary{50'000, 20, 1'000'000}, Start::kSifting, TableauForm::kStored),
               std::tuple(Summary{6000, 180, 30'000}, Start::kSlack, TableauForm::kAuto),
               std::tuple(Summary{128, 4096, 8192}, Start::kSifting, TableauForm::kAuto),
               std::tuple(Summary{20, 3, 60}, Start::kSlack, TableauForm::kStored));
  const Plan plan = make_plan(model, {}, {});
  REQUIRE(plan.start.choice == start);
  REQUIRE(plan.tableau.choice == tableau);
  for (const std::string_view reason :
       {plan.presolve.reason, plan.start.reason, plan.tableau.reason, plan.backend.reason})
    REQUIRE(!reason.empty());
}

TEST_CASE("The dual method and a pricing rule leave the route alone") {
  Summary model = kDense;
  model.invites_presolve = true;
  Options options;
  options.method = GENERATE(Method::kAuto, Method::kDual);
  options.pricing = GENERATE(Pricing::kSteepestEdge, Pricing::kDevex);
  const Plan plan = make_plan(model, options, {});
  REQUIRE(plan.presolve.choice);
  REQUIRE(plan.start.choice == Start::kFirstOrder);
}

BackendDecision backend_of_batch(int size, std::int64_t count, const Machine& machine) {
  rules::BatchJob job = {};
  job.batch = {count, size, size, Sense::kMinimize, {.problem_stride = 1}, {}, {}, {}, {}, {}};
  return make_plan(BatchTraits{job.batch, true, false, std::int64_t{size} * size}, job, {}, machine).backend;
}

TEST_CASE("A GPU is chosen only where the host's cores would lose") {
  REQUIRE(backend_of_batch(64, 1'000'000, {4, false}).choice == Backend::kCuda);
  REQUIRE(backend_of_batch(64, 1000, {4, false}).choice == Backend::kCpu);
  REQUIRE(backend_of_batch(64, 1000, {4, true}).choice == Backend::kCuda);
  REQUIRE(backend_of_batch(8, 100'000'000, {64, true}).choice == Backend::kCpu);
  REQUIRE(make_plan(kDense, {}, {1, false}).backend.choice == Backend::kCpu);
  REQUIRE(make_plan(kDense, {}, {1, true}).backend.choice == Backend::kCuda);
  REQUIRE(make_plan(kSparse, {}, {1, true}).backend.choice == Backend::kCpu);
}

TEST_CASE("Any smallest job for a GPU that is given replaces the rule") {
  Options options;
  options.smallest_gpu_job = GENERATE(0, 2e6);
  REQUIRE(make_plan({1000, 2000, 2'000'000}, options, {64, false}).backend.choice == Backend::kCuda);
  REQUIRE(make_plan({1000, 2000, 2'000'000}, {}, {64, false}).backend.choice == Backend::kCpu);
}

TEST_CASE("A loop of modest batches moves to the GPU, and one of tiny batches never does") {
  const auto calls_on_cpu = [](int size, std::int64_t count) {
    Machine machine = {2};
    int calls = 0;
    for (; calls < 10'000 && backend_of_batch(size, count, machine).choice == Backend::kCpu; ++calls)
      machine.forgone += backend_of_batch(size, count, machine).forgone;
    return calls;
  };
  REQUIRE(calls_on_cpu(32, 512) > 10);
  REQUIRE(calls_on_cpu(32, 512) < 2000);
  REQUIRE(calls_on_cpu(8, 16) == 10'000);
}

TEST_CASE("A start is dropped at its ceiling") {
  const Start start = GENERATE(Start::kFirstOrder, Start::kSifting);
  const Model model =
      start == Start::kSifting ? bench::make_problem("gauss", 5000, 40, 1) : bench::make_problem("gauss", 400, 400, 1);
  const Problem problem(model, 1);
  const Options options;
  Plan plan = make_plan(summary_of(problem), options, {});
  REQUIRE(plan.start.choice == start);
  std::unique_ptr<Session> session;
  Context whole(options);
  run_start({problem, Backend::kCpu, plan.tableau.choice, whole}, plan, session);
  REQUIRE(whole.route.empty());

  plan.plain_work = whole.work() / 3 / thresholds::kBetCeiling;  // As if the plain route were that cheap.
  Context cut(options);
  run_start({problem, Backend::kCpu, plan.tableau.choice, cut}, plan, session);
  REQUIRE(cut.route.size() == 1);
  REQUIRE(cut.route[0].choice == "dropped");
  REQUIRE(cut.iterations() < whole.iterations() * 2 / 3);
  REQUIRE(cut.work() < whole.work());
}

TEST_CASE("A result has its route and its stages") {
  Solver solver(bench::make_problem("gauss", 400, 400, 1));
  const Result cold = solver.solve();
  std::vector<std::string_view> topics;
  for (const RouteStep& step : cold.route) topics.push_back(step.topic);
  REQUIRE(topics == std::vector<std::string_view>{"presolve", "start", "tableau", "backend"});
  REQUIRE(std::ranges::count(cold.stages, "first-order steps", &StageTime::name) == 1);
  for (const Result& result : {cold, solver.solve()})
    REQUIRE(std::ranges::count(result.stages, "simplex", &StageTime::name) == 1);
}

}  // namespace
}  // namespace denselp::test
