// Hard and deceptive LPs through every stage and every route of a batch, against their exact status and optimum.

#include <random>

#include "batch/batch_job.hpp"
#include "batch/shortcut.hpp"
#include "bench/families.hpp"
#include "emulator.hpp"
#include "model/problem.hpp"
#include "support/entered.hpp"
#include "support/hard_lp.hpp"
#include "support/judge.hpp"
#include "support/routes.hpp"

namespace denselp::test {
namespace {

constexpr int kOfOneShape = 100;

Model seeded_lp(int seed) {
  const int rows = 1 + seed / kOfOneShape * 7 % 19;
  const int columns = 1 + seed / kOfOneShape * 11 % 18;
  return seed % 2 == 0 ? hard_lp(seed, rows, columns) : deceptive_lp(seed / 2, rows, columns);
}

void require_true_answers(int count, Backend backend) {
  const BatchOptions options = on_one_thread(backend);
  const StageLog log;
  Judge judge;
  for (int first = 0; first < count; first += kOfOneShape) {
    StackedModels stacked;
    for (int seed = first; seed < first + kOfOneShape; ++seed) stacked.add(seeded_lp(seed));
    WholeOutput batch = {stacked.view()};
    solve_batch(batch.view, batch.output(), options);
    for (int seed = first; seed < first + kOfOneShape; ++seed) {
      const Model model = seeded_lp(seed);
      const Result truth = truth_of(model);
      const auto [stage, forcing] = forced_stage(seed, options.solve);
      judge.judge("solve", seed, model, solve(model, options.solve), truth);
      judge.judge(stage, seed, model, solve(model, forcing), truth);
      judge.judge("solve_batch", seed, model, batch.result(seed - first), truth);
    }
  }
  judge.conclude();
  require_entered(log, {Stage::kPresolve, Stage::kFirstOrder, Stage::kSifting, Stage::kExact, Stage::kBatchFallback});
  if (backend == Backend::kCpu)
    require_entered(log, {Stage::kFactorization, Stage::kBatchLanes, Stage::kBatchSingle, Stage::kBatchDouble});
}

/// Four problems with the matrix of one seeded LP. By turns they share all but the costs, all but the bounds, a
/// tableau, and a working set, for which the rows are repeated until they are many.
void judge_shared_answers(int seed, Judge& judge) {
  constexpr int kMembers = 4;
  constexpr int kManyRows = 600;
  const BatchOptions options = on_one_thread(Backend::kCpu);
  const int turn = seed / 2 % 4;
  std::mt19937 random(seed);
  std::vector<Model> members(kMembers, seeded_lp(seed * 51));
  StackedModels stacked;
  for (Model& member : members) {
    const double factor = std::uniform_real_distribution(0.9, 1.1)(random);
    if (turn != 1) member.cost[random() % member.cost.size()] *= factor;
    if (turn == 1 || turn == 2) member.row_upper[random() % member.row_upper.size()] += std::abs(1 - factor);
    Model padded = member;
    for (int i = 0; turn == 3 && padded.rows() < kManyRows; i = (i + 1) % member.rows())
      padded.add_row(ModelView(member).row(i), member.row_lower[i], member.row_upper[i]);
    stacked.add(padded);
  }
  WholeOutput batch = {stacked.view()};
  BatchView& view = batch.view;
  view.matrix.problem_stride = view.column_lower.problem_stride = view.column_upper.problem_stride =
      view.row_lower.problem_stride = 0;
  if (turn == 1) view.cost.problem_stride = 0;
  if (turn == 0 || turn == 3) view.row_upper.problem_stride = 0;
  const rules::BatchJob job = make_batch_job(view, batch.output(), options.solve);
  Options polled = options.solve;
  polled.interrupted = [] { return false; };
  if (turn < 2) solve_batch(view, job.output, options);
  const Model first = member_of(view, 0);
  const ShortcutMaker maker = turn == 2   ? share_tableau(view, Problem(first, 1).matrix, polled, 1)
                              : turn == 3 ? share_working_set(job, polled)
                                          : nullptr;
  const Shortcut shortcut = maker ? maker() : nullptr;
  for (int k = 0; k < kMembers; ++k) {
    if (turn >= 2 && !(shortcut && shortcut(job, k, polled))) continue;
    Result result = batch.result(k);
    const int m = members[k].rows();
    for (int i = m; i < view.rows && result.status == Status::kInfeasible; ++i) result.ray[i % m] += result.ray[i];
    judge.judge(std::array{"shared Phase I", "shared optimum", "shared tableau", "shared working set"}[turn], seed,
                members[k], result, truth_of(members[k]));
  }
}

void require_true_shared_answers(int count) {
  const StageLog log;
  Judge judge;
  for (int seed = 0; seed < count; ++seed) judge_shared_answers(seed, judge);
  judge.conclude();
  require_entered(log, {Stage::kBatchSharedPhaseOne, Stage::kBatchSharedOptimum, Stage::kBatchSharedTableau,
                        Stage::kBatchWorkingSet});
}

TEST_CASE("True optima on the CPU", "[long]") { require_true_answers(10'000 / kSlowdown, Backend::kCpu); }
TEST_CASE("True optima of 200,000 LPs", "[.million]") { require_true_answers(200'000, Backend::kCpu); }
TEST_CASE("True optima of problems that share a matrix", "[long]") {
  require_true_shared_answers(std::max(2000 / kSlowdown, 600));  // Fewer would say little of each route's shares.
}
TEST_CASE("True optima of 80,000 problems that share a matrix", "[.million]") { require_true_shared_answers(20'000); }

TEST_CASE("Repeated rows do not hide a ray that rests on last digits, nor large prices a dual of the wrong sign") {
  Judge judge;
  for (const int seed : {110, 668, 4182, 5310, 6352, 8502, 10'632, 10'774, 14'752}) judge_shared_answers(seed, judge);
}

TEST_CASE("A basis that holds but for its last digits gives no arbitrary answer") {
  // These have a point or a ray that is feasible but for a rounding, and prices of 1e6 to 1e18 on that rounding.
  const int seed = GENERATE(10'496, 16'836, 20'450, 23'548, 28'128, 29'290, 113'108, 129'184, 151'480, 165'242, 172'514,
                            174'324, 194'700);
  CAPTURE(seed);
  const Model model = seeded_lp(seed);
  const Result truth = truth_of(model);
  const BatchOptions options = on_one_thread(Backend::kCpu);
  std::vector<Result> results = {solve(model, options.solve), solve_batch(std::vector<ModelView>{model}, options)[0]};
  for (int turn = 0; turn < 5; ++turn) results.push_back(solve(model, forced_stage(2 * turn, options.solve).second));
  for (const Result& result : results) {
    CHECK(is_answer(result.status));
    CHECK(verdict_on(model, result, truth) != "wrong");
  }
}

TEST_CASE("An objective that is poor for its own nearby model is not explained") {
  Model model(0, 2);  // The first two rows conflict in their last digit.
  model.cost = {0, 1};
  model.add_row(std::array{1.0, 0.0}, std::nextafter(1.0, 2.0), kInfinity);
  model.add_row(std::array{1.0, 0.0}, -kInfinity, 1);
  Result result = solve(model);
  REQUIRE(verdict_on(model, result, truth_of(model)) == "explained: feasible with wider bounds");
  result.objective = result.values[1] = 5;
  REQUIRE(verdict_on(model, result, truth_of(model)) == "wrong");
}

TEST_CASE("True optima on the emulated GPU", "[gpu][long]") {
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
