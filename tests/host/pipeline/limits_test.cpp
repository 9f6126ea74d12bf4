// Every stage polls the limits often, and stops when they say so. Work is counted here, and never timed.
#include <random>

#include "bench/families.hpp"
#include "integer/branch_and_cut.hpp"
#include "pipeline/pipeline.hpp"
#include "support/catch.hpp"
#include "support/ordinary_lp.hpp"
#include "verify/exact/exact_simplex.hpp"

namespace denselp::test {
namespace {

using Run = std::function<Status(Context&)>;

/// Runs to the `last_poll` inside a stage, and interrupts there. The stage must get that far with no more than
/// `most_pivots` between two polls, and nothing may pivot afterwards.
void require_prompt_stop(Stage stage, int last_poll, std::int64_t most_pivots, Options options, const Run& run) {
  INFO(name_of(stage));
  const StageLog log;
  Context limits(options);
  int polls = 0;
  std::int64_t pivots_at_poll = 0;
  options.interrupted = [&] {
    if (log.is_in(stage) && ++polls > 1) CHECK(limits.iterations() - pivots_at_poll <= most_pivots);
    pivots_at_poll = limits.iterations();
    return polls >= last_poll;
  };
  REQUIRE(run(limits) == Status::kInterrupted);
  REQUIRE(polls == last_poll);
  REQUIRE(limits.iterations() - pivots_at_poll <= most_pivots);
}

Run solving(const Model& model) {
  return [model](Context& limits) {
    std::unique_ptr<Session> session;
    return run_pipeline(Problem(model, 1), std::nullopt, limits, session).status;
  };
}

Run searching(const Model& model) {
  return [model](Context& limits) { return branch_and_cut(Problem(model, 1), limits, 0).status; };
}

Options on_the_cpu(Start start = Start::kSlack, Presolve presolve = Presolve::kOff) {
  Options options;
  options.backend = Backend::kCpu;
  options.start = start;
  options.presolve = presolve;
  return options;
}

TEST_CASE("Each stage of a linear program can be interrupted") {
  constexpr int kBurst = 256;  // The most pivots of one call of the CPU engine.
  Model model = bench::make_problem("gauss", 700, 800, 1);
  require_prompt_stop(Stage::kPivots, 2, 2 * kBurst, on_the_cpu(), solving(model));
  require_prompt_stop(Stage::kFirstOrder, 4, 0, on_the_cpu(Start::kFirstOrder), solving(model));
  require_prompt_stop(Stage::kInstallation, 1, 0, on_the_cpu(Start::kFirstOrder), solving(model));
  require_prompt_stop(Stage::kSifting, 2, 2 * kBurst, on_the_cpu(Start::kSifting), solving(model));
  require_prompt_stop(Stage::kPresolve, 6, 0, on_the_cpu(Start::kSlack, Presolve::kOn), solving(model));  // One round.
  for (int j = 0; j < model.columns(); ++j) model.at(0, j) *= 1e6;
  require_prompt_stop(Stage::kScaling, 1, kBurst, on_the_cpu(), solving(model));
}

TEST_CASE("Exact and quadruple precision can be interrupted inside one factorisation") {
  const Model model = ordinary_dense_lp(1, 120, 150);
  const Result found = solve(model);
  Options proving = on_the_cpu();
  proving.exact = true;
  require_prompt_stop(Stage::kExact, 100, 0, proving, solving(model));
  require_prompt_stop(Stage::kQuadruple, 2, 0, on_the_cpu(), [&](Context& limits) {
    exact::Budget budget = {kInfinity, limits};
    return exact::solve_precisely(Problem(model, 1), found.basis, budget).status;
  });
}

TEST_CASE("Each stage of branch and cut can be interrupted") {
  Model model = ordinary_dense_lp(2, 120, 120);
  model.integer.assign(120, 1);
  for (double& upper : model.row_upper) upper += 5;
  const auto between_polls = 2 * static_cast<std::int64_t>(Limits::kWorkBetweenPolls / (120 * 120));
  const Options options = on_the_cpu(Start::kAuto, Presolve::kAuto);
  require_prompt_stop(Stage::kIntegerPresolve, 1, 0, options, searching(model));
  for (const Stage stage : {Stage::kTree, Stage::kCuts, Stage::kDive})
    require_prompt_stop(stage, 4, between_polls, options, searching(model));
}

TEST_CASE("A search that cannot end obeys its limits") {
  Model model(0, 3);  // No whole point lies in this thin, endless slab, and its slope is irrational.
  model.cost = {0, 0, 0};
  model.integer = {1, 1, 1};
  model.add_row(std::array{1.0, -std::sqrt(2.0), 0.0}, 0.3, 0.3);
  model.add_row(std::array{0.0, 1.0, -std::sqrt(3.0)}, 0.2, 0.2);
  require_prompt_stop(Stage::kTree, 300, 1000, on_the_cpu(), searching(model));
  model.at(0, 1) = -1.5;
  model.at(1, 2) = -1.75;
  require_prompt_stop(Stage::kLattice, 1, 1000, on_the_cpu(), searching(model));
}

}  // namespace
}  // namespace denselp::test
