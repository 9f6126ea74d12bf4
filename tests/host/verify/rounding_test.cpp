// Rounded data gets the answer that was meant, which is that of the model before it was rounded.
#include <map>

#include "batch/shortcut.hpp"
#include "denselp/solver.hpp"
#include "emulator.hpp"
#include "model/problem.hpp"
#include "support/entered.hpp"
#include "support/exact_check.hpp"
#include "support/rounded_lp.hpp"
#include "support/routes.hpp"

namespace denselp::test {
namespace {

constexpr int kKinds = kDependentKinds.size();
constexpr std::array kDecimals = {7, 8, 9, 12, 0};

/// Counts the answers of each way of solving, and those of them that came with a doubt or from the fallback.
class IntentJudge {
 public:
  /// `meant` is the optimum of the unrounded model.
  void judge(const std::string& way, const Model& model, const Result& result, const Result& meant) {
    ++counts_[way].answers;
    counts_[way].warned += !result.warnings.empty() || result.confirmation >= Confirmation::kExtended ? 1 : 0;
    INFO(way);
    CHECK(to_string(result.status) == to_string(meant.status));
    if (result.status != meant.status) return;
    if (!result.search || !result.ray.empty()) CHECK(check(model, result).reason == "");
    if (model.precision == Precision::kDouble && !result.search) CHECK(exact_fault(model, result, 1e-7) == "");
    // The rounding itself moves the optimum, by the duals times a few tolerances.
    double size = std::abs(meant.objective) + *std::ranges::max_element(model.cost);
    for (const double dual : meant.duals) size += std::abs(dual);
    if (meant.status == Status::kOptimal) CHECK(std::abs(result.objective - meant.objective) <= 1e-6 * size);
  }
  void count_fallbacks(const std::string& way, std::int64_t members) { counts_[way].fallbacks += members; }

  void conclude() const {
    std::int64_t answers = 0;
    std::int64_t warned = 0;
    for (const auto& [way, count] : counts_) {
      fmt::print("{}: {} answers, {} warned, {} left to the single-problem engine\n", way, count.answers, count.warned,
                 count.fallbacks);
      INFO(way);
      CHECK(count.fallbacks * 10 < count.answers);
      answers += count.answers;
      warned += count.warned;
    }
    CHECK(warned * 1000 < answers);
  }

 private:
  struct Count {
    std::int64_t answers = 0;
    std::int64_t warned = 0;
    std::int64_t fallbacks = 0;
  };
  std::map<std::string, Count> counts_;
};

/// By turns the members of a batch share nothing, all but their costs, or all but their sides. The last of them is
/// infeasible by a hundred tolerances, unless they share their sides.
void judge_round(int round, Backend backend, IntentJudge& judge) {
  constexpr int kMembers = 8;
  const BatchOptions options = on_one_thread(backend);
  const int kind = round % kKinds;
  const int decimals = kDecimals[round % kDecimals.size()];
  const int sharing = round % 3;
  const int size = std::array{5, 7, 12, 21}[round % 4];
  CAPTURE(round, kDependentKinds[kind], decimals, size);
  std::vector<Model> members;
  std::vector<Result> meant;
  StackedModels stacked;
  for (int k = 0, first = round / 3 * kMembers; k < kMembers; ++k) {
    Model model = dependent_lp(
        kind, size,
        {sharing == 0 ? first + k : first, sharing == 1 ? first : first + k, sharing == 2 ? first : first + k});
    if (k == kMembers - 1 && sharing != 1) model = contradicted(model, 1e-5);
    meant.push_back(solve(model, options.solve));
    REQUIRE(meant.back().status == (k == kMembers - 1 && sharing != 1 ? Status::kInfeasible : Status::kOptimal));
    stacked.add(members.emplace_back(rounded(model, decimals)));
  }
  WholeOutput batch = {stacked.view()};
  BatchView& view = batch.view;
  if (sharing != 0)
    view.matrix.problem_stride = view.column_lower.problem_stride = view.column_upper.problem_stride = 0;
  if (sharing == 1) view.row_lower.problem_stride = view.row_upper.problem_stride = 0;
  if (sharing == 2) view.cost.problem_stride = 0;
  const std::string route = fmt::format("{}, {}", std::array{"batch", "shared Phase I", "shared optimum"}[sharing],
                                        decimals > 0 ? fmt::format("{} decimals", decimals) : "floats");
  judge.count_fallbacks(route, solve_batch(view, batch.output(), options).solved_again);
  Solver solver(members[0], options.solve);
  for (int k = 0; k < kMembers; ++k) {
    CAPTURE(k);
    const Model& model = members[k];
    const auto [stage, forcing] = forced_stage(2 * (round + k), options.solve);
    judge.judge(route, model, batch.result(k), meant[k]);
    if (backend == Backend::kCuda && k % 4 != 3) continue;  // A single solve is slow on the emulator.
    judge.judge("solve", model, solve(model, options.solve), meant[k]);
    judge.judge(stage, model, solve(model, forcing), meant[k]);
    if (sharing == 0) continue;
    for (int j = 0; j < model.columns(); ++j) solver.set_cost(j, model.cost[j]);
    for (int i = 0; i < model.rows(); ++i) solver.set_row_bounds(i, model.row_lower[i], model.row_upper[i]);
    judge.judge("Solver", model, solver.solve(), meant[k]);
  }
  if (sharing == 0 || backend == Backend::kCuda) return;
  const rules::BatchJob job = make_batch_job(view, batch.output(), options.solve);
  const ShortcutMaker maker = share_tableau(view, Problem(members[0], 1).matrix, options.solve, 1);
  const Shortcut shortcut = maker ? maker() : nullptr;
  for (int k = 0; k < kMembers && shortcut; ++k) {
    if (shortcut(job, k, options.solve)) judge.judge("shared tableau", members[k], batch.result(k), meant[k]);
  }
}

void require_meant_answers(int rounds, Backend backend) {
  const StageLog log;
  IntentJudge judge;
  for (int round = 0; round < rounds; ++round) judge_round(round, backend, judge);
  judge.conclude();
  require_entered(log, {Stage::kAllowances, Stage::kPresolve, Stage::kFirstOrder, Stage::kSifting});
  if (backend == Backend::kCpu) {
    require_entered(log, {Stage::kFactorization, Stage::kBatchLanes, Stage::kBatchSingle, Stage::kBatchDouble,
                          Stage::kBatchSharedPhaseOne, Stage::kBatchSharedOptimum, Stage::kBatchSharedTableau});
  }
}

// The kinds, the roundings, the sharing and the sizes come round together every 420 rounds.
TEST_CASE("Rounded data gets the answer that was meant") {
  require_meant_answers(kSlowdown > 1 ? 105 : 420, Backend::kCpu);
}
TEST_CASE("Rounded data of 100,000 models gets the answer that was meant", "[.million]") {
  require_meant_answers(12'600, Backend::kCpu);
}
TEST_CASE("Rounded data gets the answer that was meant on the emulated GPU", "[gpu][long]") {
  emulator::reset();
  require_meant_answers(105, Backend::kCuda);
}

TEST_CASE("Rounding that takes nearly all the allowances still gets an optimum") {
  IntentJudge judge;  // Inequalities must move into their ranges to close the gap, or a row ends at its very allowance.
  for (const int round : {435, 2710, 3025, 3415, 3975}) judge_round(round, Backend::kCpu, judge);
}

TEST_CASE("Rounded data gets the answer that was meant on a working set") {
  constexpr int kCopies = 150;  // Of the columns, at higher costs.
  const StageLog log;
  IntentJudge judge;
  for (int round = 0; round < kKinds * std::ssize(kDecimals); ++round) {
    const int kind = round % kKinds;
    if (kDependentKinds[kind] == "portfolio") continue;  // Its columns are boxed, and so not sifted.
    CAPTURE(round);
    std::vector<Model> members;
    std::vector<Result> meant;
    StackedModels stacked;
    for (int k = 0; k < 4; ++k) {
      const Model model = dependent_lp(kind, 12, {round, k, k});
      meant.push_back(solve(model));
      const Model narrow = rounded(model, kDecimals[round % kDecimals.size()]);
      Model& wide = members.emplace_back(narrow.rows(), kCopies * narrow.columns());
      std::tie(wide.row_lower, wide.row_upper, wide.precision) =
          std::tie(narrow.row_lower, narrow.row_upper, narrow.precision);
      for (int j = 0; j < wide.columns(); ++j) {
        const int copy = j / narrow.columns();
        wide.cost[j] = narrow.cost[j % narrow.columns()] + (copy * 7 + 3) % kCopies;
        for (int i = 0; i < wide.rows(); ++i) wide.at(i, j) = narrow.at(i, j % narrow.columns());
      }
      stacked.add(wide);
    }
    WholeOutput batch = {stacked.view()};
    batch.view.matrix.problem_stride = batch.view.column_lower.problem_stride = batch.view.column_upper.problem_stride =
        0;
    judge.count_fallbacks("working set",
                          solve_batch(batch.view, batch.output(), on_one_thread(Backend::kCpu)).solved_again);
    for (int k = 0; k < 4; ++k) judge.judge("working set", members[k], batch.result(k), meant[k]);
  }
  judge.conclude();
  require_entered(log, {Stage::kBatchWorkingSet});
}

/// A column may be used only if its binary switch, which costs a little, is on.
Model with_switches(Model model) {
  const int columns = model.columns();
  const int switches = std::min(columns, 8);
  const double price = *std::ranges::max_element(model.cost) / 40;
  for (int k = 0; k < switches; ++k) model.add_column(std::vector<double>(model.rows()), price, 0, 1);
  model.integer.assign(model.columns(), 0);
  for (int k = 0; k < switches; ++k) {
    std::vector<double> row(model.columns());
    row[k] = 1;
    row[columns + k] = -1;
    model.add_row(row, -kInfinity, 0);
    model.integer[columns + k] = 1;
  }
  return model;
}

TEST_CASE("An integer program of rounded data gets the answer that was meant") {
  IntentJudge judge;
  for (int seed = 0; seed < 700 / kSlowdown; ++seed) {
    CAPTURE(seed, kDependentKinds[seed % kKinds], kDecimals[seed % kDecimals.size()]);
    Model linear = dependent_lp(seed % kKinds, 5 + seed % 4, {seed, seed, seed});
    if (seed % 11 == 0) linear = contradicted(linear, 1e-5);
    const Model model = with_switches(rounded(linear, kDecimals[seed % kDecimals.size()]));
    judge.judge("branch and cut", model, solve(model), solve(with_switches(linear)));
  }
  judge.conclude();
}

TEST_CASE("Three thirds of eight decimals make a whole") {
  Model model(0, 3);
  model.cost = {1, 1, 1};
  SECTION("as bounds") {
    model.column_upper.assign(3, 0.33333333);
    model.add_row(std::array{1.0, 1.0, 1.0}, 1, 1);
  }
  SECTION("as the entries of binary columns") {
    model.column_upper.assign(3, 1);
    model.integer.assign(3, 1);
    model.add_row(std::vector(3, 0.33333333), 1, GENERATE(1.0, kInfinity));
  }
  REQUIRE(solve(model).status == Status::kOptimal);
  REQUIRE(solve_batch(std::vector<ModelView>{model})[0].status == Status::kOptimal);
}

TEST_CASE("Whole numbers and tiny ones mean what they say") {
  const auto [first, second] = GENERATE(std::pair(1e8, 1e8 + 1), std::pair(1e10, 1e10 + 1), std::pair(1.1e-9, 1.2e-9));
  Model model(0, GENERATE(2, 20));
  model.add_row(std::vector(model.columns(), 1.0), first, first);
  model.add_row(std::vector(model.columns(), 1.0), second, second);
  REQUIRE(solve(model).status == Status::kInfeasible);
  REQUIRE(solve_batch(std::vector<ModelView>{model})[0].status == Status::kInfeasible);
}

TEST_CASE("The allowances do not make up for a trace element that is missing") {
  Model model(0, 2);  // Growth, and the supply of what it needs a trace of.
  model.cost = {-1, 0};
  model.column_upper = {GENERATE(0.01, 1.0), 0};
  model.add_row(std::array{-2e-6, 1.0}, 0, 0);
  model.add_row(std::array{0.5, 0.0}, -kInfinity, 10);
  for (const Result& result : {solve(model), solve_batch(std::vector<ModelView>{model})[0]}) {
    REQUIRE(result.status == Status::kOptimal);
    REQUIRE(result.objective == 0);
    REQUIRE(result.warnings.empty());
  }
}

TEST_CASE("Rounding beyond the tolerance gets a warning, and each reading can be had") {
  int warned = 0;
  for (int seed = 1; seed < 40; seed += 3) {
    const Model unrounded = dependent_lp(2, 5, {seed, seed, seed});
    const Model coarse = rounded(unrounded, 6);
    const Result result = solve(coarse);
    Options options;
    options.tolerance = 1e-6;
    REQUIRE(near(solve(coarse, options).objective, solve(unrounded).objective, 1e-4));
    if (result.status != Status::kOptimal || near(result.objective, solve(unrounded).objective, 1e-3)) continue;
    REQUIRE(result.warnings.size() == 1);
    REQUIRE_THAT(result.warnings[0], says("raise the tolerance"));
    options.exact = true;
    REQUIRE(near(solve(coarse, options).objective, result.objective, 1e-6));
    ++warned;
  }
  REQUIRE(warned > 0);
}

}  // namespace
}  // namespace denselp::test
