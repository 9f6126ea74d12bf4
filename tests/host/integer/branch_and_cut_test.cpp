#include "integer/branch_and_cut.hpp"

#include <numeric>
#include <random>

#include "denselp/batch.hpp"
#include "denselp/io.hpp"
#include "denselp/solver.hpp"
#include "integer/cuts.hpp"
#include "integer/incumbent.hpp"
#include "support/entered.hpp"
#include "support/random_lp.hpp"
#include "support/scratch_file.hpp"

namespace denselp::test {
namespace {

/// A seeded program with a few bounded integer columns, and by turns continuous columns, big-M rows and fractions.
Model tiny_program(int seed, int most_integers = 4) {
  std::mt19937 random(seed);
  const auto draw = [&](int low, int high) { return std::uniform_int_distribution(low, high)(random); };
  const int integers = draw(1, most_integers);
  const int n = integers + (seed % 3 == 0 ? 0 : draw(1, 3));
  const double unit = seed % 5 == 0 ? 0.125 : 1;
  Model model(0, n);
  model.sense = seed % 2 == 0 ? Sense::kMinimize : Sense::kMaximize;
  model.offset = draw(-2, 2);
  model.integer.resize(n);
  std::vector<double> point(n);
  for (int j = 0; j < n; ++j) {
    model.integer[j] = j < integers;
    model.cost[j] = draw(-9, 9) * unit;
    model.column_lower[j] = j >= integers && draw(0, 5) == 0 ? -kInfinity : draw(-2, 0) * (j % 2);
    model.column_upper[j] = j < integers      ? (j % 2 == 0 ? 1 : draw(1, 3) + 0.5 * draw(0, 1))
                            : draw(0, 1) == 0 ? kInfinity
                                              : draw(1, 9);
    point[j] = draw(0, 1);
  }
  for (int rows = draw(1, 4); rows > 0; --rows) {
    std::vector<double> row(n);
    for (double& entry : row) entry = draw(0, 3) == 0 ? 0 : draw(-9, 9) * unit;
    const double activity = std::inner_product(row.begin(), row.end(), point.begin(), 0.0);
    const double side = activity + draw(-2, 8) * 0.5;
    const int kind = draw(0, 7);
    model.add_row(row, kind == 0 ? activity + draw(0, 1) : kind == 1 ? side - draw(1, 3) : -kInfinity, side);
    if (kind == 0) model.row_upper.back() = model.row_lower.back();
  }
  for (int j = integers; j < n && seed % 4 == 1; ++j) {  // x <= M y, or x <= 1 + M (1 - y).
    std::vector<double> row(n);
    const double big = std::pow(10.0, draw(3, 9));
    row[j] = 1;
    row[0] = draw(0, 1) == 0 ? -big : big;
    model.add_row(row, -kInfinity, row[0] < 0 ? 0 : big + 1);
  }
  return model;
}

/// Calls `visit` with the linear program for each choice of the integers, whose share of the rows is taken out.
template <class Visit>
void for_each_choice(Model model, int column, Visit visit) {
  if (column == model.columns()) return visit(model);
  if (model.integer[column] == 0) return for_each_choice(model, column + 1, visit);
  for (auto value = static_cast<int>(std::ceil(model.column_lower[column])); value <= model.column_upper[column];
       ++value) {
    Model fixed = model;
    fixed.column_lower[column] = fixed.column_upper[column] = value;
    for (int i = 0; i < model.rows(); ++i) {
      fixed.row_lower[i] -= fixed.at(i, column) * value;
      fixed.row_upper[i] -= std::exchange(fixed.at(i, column), 0) * value;
    }
    for_each_choice(std::move(fixed), column + 1, visit);
  }
}

Answer by_enumeration(const Model& model) {
  const double sign = sense_sign(model.sense);
  Answer best = {Status::kInfeasible, sign * kInfinity};
  for_each_choice(model, 0, [&](const Model& fixed) {
    const Answer own = solve_with_glpk(fixed);
    if (own.status == Status::kUnbounded) best = {own.status, -sign * kInfinity};
    if (own.status == Status::kOptimal && sign * own.objective < sign * best.objective) best = own;
  });
  return best;
}

void compare_with_enumeration(int count) {
  std::array<int, 3> statuses = {};
  for (int seed = 0; seed < count; ++seed) {
    const Model model = tiny_program(seed);
    const Answer wanted = by_enumeration(model);
    Options options;
    options.gap = 0;
    options.presolve = seed % 7 < 3 ? Presolve::kOff : Presolve::kAuto;
    const Result result = solve(model, options);
    INFO("seed " << seed);
    REQUIRE(result.status == wanted.status);
    ++statuses.at(static_cast<int>(result.status));
    if (result.status != Status::kInfeasible || !result.ray.empty()) REQUIRE(check(model, result).passed);
    if (result.status != Status::kOptimal) continue;
    REQUIRE(near(result.objective, wanted.objective, 1e-8));
    REQUIRE(near(result.search.value_or(Search()).bound, wanted.objective, 1e-8));
  }
  REQUIRE(std::ranges::min(statuses) > count / 50);
}

TEST_CASE("Tiny integer programs agree with enumeration") { compare_with_enumeration(2000); }
TEST_CASE("A tiny entry that only rounding ties to its row's side makes no program infeasible") {
  const double tiny = GENERATE(1e-9, 2e-8, -3e-7);
  Model model(0, 2);
  model.cost = {1, -1};
  model.column_lower = {0, -kInfinity};
  model.column_upper = {1, 1};
  model.integer = {1, 1};
  const double side = GENERATE(-6.000000000000002, -5.999999999999998);
  model.add_row(std::array{tiny, -6.0}, side, side);
  const Result result = solve(model);
  REQUIRE(result.status == Status::kOptimal);
  REQUIRE(result.objective == -1);
}

TEST_CASE("20,000 tiny integer programs agree with enumeration", "[.million]") { compare_with_enumeration(20'000); }

/// The same program, written as one that is harder to search. Its optimum stays what it was.
Model disguised(Model model, int seed) {
  std::mt19937 random(seed);
  const int n = model.columns();
  const int integers = static_cast<int>(std::ranges::count(model.integer, 1));
  if (seed % 4 == 1) {  // Decimals.
    for (int i = 0; i < model.rows(); ++i) {
      const double factor = std::array{0.1, 0.35, 1.4}[random() % 3];
      for (int j = 0; j < n; ++j) model.at(i, j) *= factor;
      model.row_lower[i] *= factor;
      model.row_upper[i] *= factor;
    }
  }
  for (int j = 0; j < n && seed % 4 == 2; ++j) {  // Times from an epoch.
    const double epoch = random() % 2 == 0 ? 0 : 1.7e9;
    model.column_lower[j] += epoch;
    model.column_upper[j] += epoch;
    model.offset -= model.cost[j] * epoch;
    for (int i = 0; i < model.rows(); ++i) {
      model.row_lower[i] += model.at(i, j) * epoch;
      model.row_upper[i] += model.at(i, j) * epoch;
    }
  }
  if (seed % 4 == 3) {  // Each integer x becomes x + w * z with a new integer z, and none of them has a bound.
    for (int j = 0; j < integers; ++j) {
      std::vector<double> row(n);
      row[j] = 1;
      model.add_row(row, std::exchange(model.column_lower[j], -kInfinity),
                    std::exchange(model.column_upper[j], kInfinity));
    }
    std::vector<double> column(model.rows());
    double cost = 0;
    for (int j = 0; j < integers; ++j) {
      const double weight = static_cast<double>(random() % 7) - 3;
      cost += weight * model.cost[j];
      for (int i = 0; i < model.rows(); ++i) column[i] += weight * model.at(i, j);
    }
    model.add_column(column, cost, -kInfinity);
    model.integer.resize(n + 1);
    model.integer[n] = 1;
  }
  return model;
}

/// With no plain search first, even these small programs meet the cuts, the heuristics and the restarts.
void compare_disguises_with_enumeration(int count) {
  const StageLog log;
  for (int seed = 0; seed < count; ++seed) {
    INFO("seed " << seed);
    const Model plain = tiny_program(2 * (seed / 4), 6);  // An even seed has no big M.
    const Answer wanted = by_enumeration(plain);
    const Model model = disguised(plain, seed);
    Options options;
    options.gap = 0;
    options.node_limit = 100'000;
    Context limits(options);
    const Result result = branch_and_cut(Problem(model, 1), limits, 0);
    CHECK(result.status == wanted.status);
    if (result.status != Status::kOptimal) continue;
    const double rounding = 1e-8 + 1e-14 * std::abs(model.offset) + (seed % 4 == 2 ? 1e-4 : 0);  // A time has 2e-7.
    CHECK(check(model, result).passed);
    CHECK(near(result.objective, wanted.objective, rounding));
    CHECK(near(result.search.value_or(Search()).bound, wanted.objective, rounding));
  }
  require_entered(log, {Stage::kIntegerPresolve, Stage::kTree, Stage::kCuts, Stage::kDive, Stage::kNeighbourhood,
                        Stage::kLattice, Stage::kRestart});
}

TEST_CASE("Decimals, offsets and integers without bounds agree with enumeration") {
  compare_disguises_with_enumeration(1600 / (kSlowdown > 1 ? 2 : 1));
}
TEST_CASE("20,000 disguised integer programs agree with enumeration", "[.million]") {
  compare_disguises_with_enumeration(20'000);
}

Model equations(const std::vector<std::vector<double>>& rows, const std::vector<double>& sides,
                const std::vector<double>& cost) {
  Model model(0, static_cast<int>(cost.size()));
  model.cost = cost;
  model.integer.assign(cost.size(), 1);
  for (std::size_t i = 0; i < rows.size(); ++i) model.add_row(rows[i], sides[i], sides[i]);
  return model;
}

TEST_CASE("Equations in integers without bounds are settled in few nodes") {
  Options options;
  options.node_limit = 2000;
  REQUIRE(solve(equations({{1, -1, 0}, {1, 1, -2}}, {0, 1}, {1, 1, 1}), options).status == Status::kInfeasible);
  REQUIRE(solve(equations({{2.15, 3.55, 4.35, 0.05, 0.2, 5}}, {1765.43}, {1, 1, 1, 1, 1, 1}), options).status ==
          Status::kInfeasible);
  const Result found = solve(equations({{-8, 8, -1, -3}, {1, 1, -5, 3}}, {-2, -15}, {4, 3, 1, 4}), options);
  REQUIRE(std::pair(found.status, found.values) == std::pair(Status::kOptimal, std::vector<double>{2, 5, 8, 6}));
}

TEST_CASE("A side just over a whole number is never infeasible") {
  Model model = equations({}, {}, {1});
  model.add_row(std::array{1.0}, 1 + GENERATE(1e-10, 1e-9, 3e-8, 4.5e-8, 7e-8, 1e-7, 2e-6), 5);
  Options options;
  options.tolerance = GENERATE(1e-11, 1e-9, 1e-7, 1e-5);
  const Result result = solve(model, options);
  REQUIRE((result.status == Status::kOptimal && check(model, result, options.tolerance).passed));
  REQUIRE((result.objective == 2 || model.row_lower[0] - 1 <= options.tolerance));
}

TEST_CASE("No cut removes an integer point") {
  int found = 0;
  for (int seed = 0; seed < 800; ++seed) {
    const Model model = tiny_program(seed, 5);
    const Options options;
    Context limits(options);
    integer::Program program(Problem(model, 1), limits);
    integer::reduce(program, false, limits);
    integer::Relaxation relaxation(program, limits);
    const Result relaxed = relaxation.solve_afresh(program.domain, std::nullopt);
    if (relaxed.status != Status::kOptimal) continue;
    integer::CutPool pool(program, relaxed.values, limits);
    seed % 3 == 0 ? integer::find_cover_cuts(pool) : integer::find_rounding_cuts(pool, relaxation);
    for (const integer::Row& cut : pool.choose(3)) {
      Model probe = model;
      probe.sense = Sense::kMaximize;
      probe.offset = 0;
      std::ranges::fill(probe.cost, 0);
      for (const auto [j, value] : cut.entries) probe.cost[j] = value;
      INFO("seed " << seed);
      REQUIRE(cut.activity(relaxed.values) > cut.upper);
      REQUIRE(by_enumeration(probe).objective <= cut.upper + 1e-9);
      ++found;
    }
  }
  REQUIRE(found > 200);
}

/// Hard enough for cuts, restarts and thousands of nodes. Its optimum comes from dynamic programming.
struct Knapsack {
  Model model = Model(2, 40);
  double optimum = 0;

  explicit Knapsack(int seed) {
    constexpr int kCapacity = 400;
    std::mt19937 random(seed);
    std::vector<double> best((kCapacity + 1) * (kCapacity + 1));
    model.sense = Sense::kMaximize;
    model.integer.assign(40, 1);
    model.column_upper.assign(40, 1);
    model.row_upper.assign(2, kCapacity);
    for (int j = 0; j < 40; ++j) {
      const auto first = static_cast<int>(5 + random() % 50);
      const auto second = static_cast<int>(5 + random() % 50);
      model.at(0, j) = first;
      model.at(1, j) = second;
      model.cost[j] = first + second + 10 + std::generate_canonical<double, 53>(random);
      for (int a = kCapacity; a >= first; --a) {
        for (int b = kCapacity; b >= second; --b) {
          double& own = best[a * (kCapacity + 1) + b];
          own = std::max(own, best[(a - first) * (kCapacity + 1) + b - second] + model.cost[j]);
        }
      }
    }
    optimum = best.back();
  }
};

TEST_CASE("A search is right with any memory, and repeats exactly") {
  for (int seed = 0; seed < 4; ++seed) {
    const Knapsack knapsack(seed);
    Options options;
    options.gap = 0;
    const Result first = solve(knapsack.model, options);
    REQUIRE(near(first.objective, knapsack.optimum));
    const Result again = solve(knapsack.model, options);
    REQUIRE(std::tie(again.values, again.iterations) == std::tie(first.values, first.iterations));
    options.node_memory = 0;
    REQUIRE(near(solve(knapsack.model, options).objective, knapsack.optimum));
  }
}

TEST_CASE("A limit, a gap or an interrupt leaves a checked solution and a true bound") {
  const Knapsack knapsack(0);
  const auto stopped_by = [&](auto set) {
    Options options;
    set(options);
    const Result result = solve(knapsack.model, options);
    const Search search = result.search.value_or(Search());
    REQUIRE((search.has_solution && check(knapsack.model, result).passed));
    REQUIRE((result.objective <= knapsack.optimum + 1e-9 && search.bound >= knapsack.optimum));
    REQUIRE(near(search.gap, search.bound / result.objective - 1));
    return result.status;
  };
  REQUIRE(stopped_by([](Options& options) { options.node_limit = 5; }) == Status::kNodeLimit);
  REQUIRE(stopped_by([](Options& options) { options.iteration_limit = 300; }) == Status::kIterationLimit);
  REQUIRE(stopped_by([](Options& options) { options.gap = 0.05; }) == Status::kOptimal);
  std::int64_t nodes = 0;
  REQUIRE(stopped_by([&](Options& options) {
            options.progress_interval = 0;
            options.on_progress = [&](const Progress& now) { nodes = now.nodes; };
            options.interrupted = [&] { return nodes >= 5; };
          }) == Status::kInterrupted);
}

TEST_CASE("A big M cannot hide behind the tolerance") {
  Model model(0, 2);  // Maximise x - 100 (1 - y), with x <= 1 + M (1 - y) and x <= 50.
  model.sense = Sense::kMaximize;
  model.cost = {1, 100};
  model.column_upper = {50, 1};
  model.integer = {0, 1};
  model.add_row(std::array{1.0, 1e12}, -kInfinity, 1e12 + 1);
  Options options;
  options.presolve = GENERATE(Presolve::kAuto, Presolve::kOff);
  Result result = solve(model, options);
  REQUIRE(result.values == std::vector{1.0, 1.0});
  result.values = {50, 1 - 5e-11};
  result.objective = 150;
  REQUIRE_THAT(check(model, result).reason, says("with the integers rounded"));
  result.values = {1, 0.5};
  REQUIRE_THAT(check(model, result).reason, says("column 2 is integer"));
}

TEST_CASE("Integers without bounds are settled by their divisors, or by a ray") {
  Model model(0, 2);
  model.cost = {-1, 0};
  model.integer = {1, 1};
  model.add_row(std::array{2.0, -4.0}, 1, 1);
  const Result odd = solve(model);
  REQUIRE((odd.status == Status::kInfeasible && odd.ray.empty()));
  model.row_lower = model.row_upper = {6};
  const Result even = solve(model);
  REQUIRE((even.status == Status::kUnbounded && check(model, even).passed));
}

TEST_CASE("Integer programs go through files, batches and the Solver, and have no ranges") {
  std::vector<Model> models(30);
  for (int seed = 0; seed < 30; ++seed) models[seed] = tiny_program(seed);
  const std::vector<Result> results = solve_batch(std::vector<ModelView>(models.begin(), models.end()));
  for (int k = 0; k < 30; ++k) {
    Model model = models[k];
    REQUIRE(results[k].values == Solver(model).solve().values);
    model.column_upper[0] = kInfinity;
    for (const FileFormat format : {FileFormat::kMps, FileFormat::kLp}) {
      if (has_empty_range(model)) continue;
      const ScratchFile file("integers");
      write_model(file.path, model, format);
      const Model found = read_model(file.path);
      REQUIRE(std::tie(found.integer, found.column_upper) == std::tie(model.integer, model.column_upper));
    }
  }
  Solver solver(Knapsack(1).model);
  solver.solve();
  REQUIRE_THROWS_WITH(solver.ranging(), says("this model has integer columns"));
}

}  // namespace
}  // namespace denselp::test
