// What a batch decides as a whole, and the ways it has of solving its problems one by one.
#include <numeric>
#include <random>

#include "batch/batch_job.hpp"
#include "batch/plan.hpp"
#include "bench/families.hpp"
#include "cpu/batch/batch.hpp"
#include "rules/batch/single_tableau.hpp"
#include "support/catch.hpp"
#include "support/random_lp.hpp"

namespace denselp::test {
namespace {

/// A batch around one model, whose arrays can be made to vary.
struct Variations {
  Model model;
  BatchView view;
  std::vector<std::vector<double>> storage;
  std::vector<Varying> varying;
  std::mt19937 random{7};

  Variations(Model shared, std::int64_t count) : model(std::move(shared)) {
    view = {count, model.rows(), model.columns(), model.sense, {}, {}, {}, {}, {}, {}};
    for_each_input(
        [](const char*, int, int length, BatchArray& array, const std::vector<double>& from) {
          array = {from.data(), 0, 1, length};
        },
        view, model);
  }

  /// Each entry is its own in `from` times a factor within `spread` of 1.
  BatchArray varied(const BatchArray& from, int length, double spread) {
    std::vector<double>& entries = storage.emplace_back(view.count * length);
    for (std::int64_t k = 0; k < std::ssize(entries); ++k)
      entries[k] = entry_of(from, 0, static_cast<int>(k % length)) *
                   std::uniform_real_distribution(1 - spread, 1 + spread)(random);
    return {entries.data(), length};
  }
  void vary_column(int j, double spread) {
    varying.push_back({j, varied({&model.at(0, j), 0, model.columns()}, model.rows(), spread)});
    view.varying_columns = varying;
  }
  void vary_row(int i, double spread) {
    varying.push_back({i, varied({&model.at(i, 0)}, model.columns(), spread)});
    view.varying_rows = varying;
  }

  /// The same problems, last first.
  void reverse() {
    const auto turn = [&](BatchArray& array) {
      array = {row_of(array, view.count - 1), -array.problem_stride, array.entry_stride, array.row_stride};
    };
    for_each_input([&](const char*, int, int, BatchArray& array) { turn(array); }, view);
    for (Varying& one : varying) turn(one.entries);
  }

  /// Requires solve()'s statuses and objectives, answers that pass the check, and the same numbers in reverse order on
  /// other threads. Returns the pivots, and how many problems were solved alone.
  std::pair<std::int64_t, std::int64_t> require_right() {
    const int m = view.rows;
    const int n = view.columns;
    BatchResult batch(view.count, m, n);
    std::vector<double> rays(view.count * std::max(m, n));
    std::vector<double> slacks(view.count * m);
    std::vector<double> reduced_costs(view.count * n);
    BatchOutput output = batch.output();
    output.rays = rays.data();
    output.slacks = slacks.data();
    output.reduced_costs = reduced_costs.data();
    BatchOptions options;
    options.solve.backend = Backend::kCpu;
    options.solve.threads = 1;
    const std::int64_t alone = solve_batch(view, output, options).solved_again;
    for (std::int64_t k = 0; k < view.count; ++k) {
      const Model member = member_of(view, k);
      const Result wanted = solve(member);
      const Result found = load_result(output, k, m, n);
      REQUIRE(found.status == wanted.status);
      REQUIRE(check(member, found).passed);
      if (wanted.status != Status::kOptimal) continue;
      REQUIRE(near(found.objective, wanted.objective, 1e-7));
      for (const int i : {0, m - 1}) {
        const double activity =
            std::inner_product(found.values.begin(), found.values.end(), ModelView(member).row(i).begin(), 0.0);
        REQUIRE((std::isinf(member.row_upper[i]) || near(slacks[k * m + i], member.row_upper[i] - activity, 1e-7)));
      }
      double price = member.cost.back();
      for (int i = 0; i < m; ++i) price -= found.duals[i] * member.at(i, n - 1);
      REQUIRE(near(reduced_costs[k * n + n - 1], price, 1e-7));
    }
    reverse();
    BatchResult again(view.count, 0, 0);
    options.solve.threads = 3;
    solve_batch(view, {again.status.data(), again.objective.data(), again.iterations.data()}, options);
    reverse();
    REQUIRE(std::equal(batch.objective.begin(), batch.objective.end(), again.objective.rbegin()));
    return {std::reduce(batch.iterations.begin(), batch.iterations.end()), alone};
  }

  std::int64_t cold_pivots() const {
    Options options;
    options.start = Start::kSlack;
    return view.count * solve(model, options).iterations;
  }
};

TEST_CASE("Single precision answers nearly every sound problem, rays included") {
  for (const cpu::Kernels* simd : cpu::supported_kernels()) {
    StackedModels stacked;
    std::vector<Model> models;
    for (int seed = 0; seed < 700; ++seed) stacked.add(models.emplace_back(random_model(seed, 19, 23)));
    BatchResult result(700, 19, 23);
    const Buffer tableau(rules::SingleTableau(nullptr, 19, 23, simd->lanes, simd->single_lanes).size * sizeof(double));
    simd->solve_in_single(make_batch_job(stacked.view(), result.output(), {}), 0, 700, tableau.as<double>());
    for (const Status status : {Status::kOptimal, Status::kInfeasible, Status::kUnbounded})
      REQUIRE(std::ranges::count(result.status, status) >= 50);
    REQUIRE(std::ranges::count(result.status, rules::kUnanswered) <= 700 / 4);  // One in seven is badly scaled.
    for (int k = 0; k < 700; ++k) {
      if (result.status[k] == rules::kUnanswered) continue;
      const Result wanted = solve(models[k]);
      REQUIRE(result.status[k] == wanted.status);
      if (wanted.status == Status::kOptimal) REQUIRE(near(result.objective[k], wanted.objective, 1e-11));
    }
  }
}

TEST_CASE("Costs and bounds that vary together share a start, at any size") {
  const auto [rows, columns] = GENERATE(std::pair(30, 40), std::pair(150, 220), std::pair(300, 340));
  const auto [costs, bounds] = GENERATE(std::pair(true, true), std::pair(false, true), std::pair(true, false));
  Variations batch(bench::make_problem("gauss", rows, columns, 1), 12);
  if (costs) batch.view.cost = batch.varied(batch.view.cost, columns, 0.002);
  if (bounds) batch.view.row_upper = batch.varied(batch.view.row_upper, rows, 0.05);
  const auto [pivots, alone] = batch.require_right();
  REQUIRE(alone == 0);
  if (bounds || rows > 30) REQUIRE(2 * pivots < batch.cold_pivots());
}

TEST_CASE("A shared tableau serves problems of every status") {
  for (int seed = 0; seed < 7; ++seed) {
    Variations batch(random_model(seed, 150, 210), 6);
    batch.view.row_upper = batch.varied(batch.view.row_upper, 150, 0.01);
    batch.view.cost = batch.varied(batch.view.cost, 210, 0.01);
    batch.require_right();
  }
}

TEST_CASE("Varying columns and rows take the place of the shared ones") {
  for (const int size : {5, 24}) {
    Variations by_columns(bench::make_problem("gauss", size, size + 1, 1), 40);
    by_columns.vary_column(size, 2);
    by_columns.vary_column(1, 2);
    REQUIRE(member_of(by_columns.view, 3).at(2, 1) == by_columns.storage[1][3 * size + 2]);
    by_columns.require_right();
    Variations by_rows(random_model(0, size, size), 40);
    by_rows.vary_row(2, 0.5);
    by_rows.require_right();
    by_rows.varying[0].index = size;
    REQUIRE_THROWS_WITH(by_rows.require_right(), says("there is no row"));
  }
}

TEST_CASE("A long shared matrix is sifted, whatever the status") {
  for (int seed = 0; seed < 8; ++seed) {
    Variations wide(bench::make_problem(seed % 2 == 0 ? "equality" : "gauss", 6, 900, seed), 40);
    if (seed == 2) std::ranges::for_each(wide.model.matrix, [](double& entry) { entry = std::abs(entry); });
    wide.vary_column(5, 3);
    if (seed % 4 == 0) wide.view.cost = wide.varied(wide.view.cost, 900, seed == 0 ? 0.5 : 1.01);
    REQUIRE(wide.require_right().second == 0);

    Variations tall(bench::make_problem("gauss", 900, 6, seed), 40);
    for (int i = 0; i < 900 && seed % 4 == 1; ++i) tall.model.at(i, 0) = -std::abs(tall.model.at(i, 0));
    tall.vary_row(7, 3);
    tall.view.cost = tall.varied(tall.view.cost, 6, 3);
    if (seed % 2 == 0) tall.view.row_upper = tall.varied(tall.view.row_upper, 900, seed == 0 ? 0.5 : 1.02);
    REQUIRE(tall.require_right().second == 0);
  }
}

}  // namespace
}  // namespace denselp::test
