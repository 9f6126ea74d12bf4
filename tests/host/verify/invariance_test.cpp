// An answer does not depend on how a model is written, and rounding leaves no dust in it.
#include <fmt/core.h>

#include <numeric>
#include <random>

#include "denselp/batch.hpp"
#include "denselp/solver.hpp"
#include "support/catch.hpp"
#include "support/ordinary_lp.hpp"

namespace denselp::test {
namespace {

Model in_other_units(Model model, int cost_power, int bound_power) {
  for (double& cost : model.cost) cost = std::ldexp(cost, cost_power);
  for (auto* bounds : {&model.column_lower, &model.column_upper, &model.row_lower, &model.row_upper}) {
    for (double& bound : *bounds) bound = std::ldexp(bound, bound_power);
  }
  return model;
}

Model permuted(const Model& model, std::mt19937& random) {
  const auto shuffled = [&](int count) {
    std::vector<int> order(count);
    std::iota(order.begin(), order.end(), 0);
    std::ranges::shuffle(order, random);
    return order;
  };
  const std::vector<int> rows = shuffled(model.rows());
  Model other(0, 0);
  for (const int i : rows) other.add_row({}, model.row_lower[i], model.row_upper[i]);
  for (const int j : shuffled(model.columns())) {
    std::vector<double> entries(rows.size());
    std::ranges::transform(rows, entries.begin(), [&](int i) { return model.at(i, j); });
    other.add_column(entries, model.cost[j], model.column_lower[j], model.column_upper[j]);
  }
  return other;
}

/// The rounded sum of two rows, which they imply.
Model with_redundant_row(Model model, std::mt19937& random) {
  const auto a = static_cast<int>(random() % model.rows());
  const auto b = static_cast<int>(random() % model.rows());
  std::vector<double> sum(model.columns());
  for (int j = 0; j < model.columns(); ++j) sum[j] = model.at(a, j) + model.at(b, j);
  model.add_row(sum, model.row_lower[a] + model.row_lower[b], model.row_upper[a] + model.row_upper[b]);
  return model;
}

/// The rounded sum of two columns, where both may grow without end, and otherwise a column that is fixed at zero.
Model with_redundant_column(Model model, std::mt19937& random) {
  const auto a = static_cast<int>(random() % model.columns());
  const auto b = static_cast<int>(random() % model.columns());
  std::vector<double> sum(model.rows());
  for (int i = 0; i < model.rows(); ++i) sum[i] = model.at(i, a) + model.at(i, b);
  model.add_column(sum, model.cost[a] + model.cost[b], 0,
                   std::isinf(model.column_upper[a]) && std::isinf(model.column_upper[b]) ? kInfinity : 0);
  return model;
}

TEST_CASE("Units, order and redundancy change no optimum, and make next to no suspect") {
  int solves = 0;
  int suspects = 0;
  for (int seed = 0; seed < 1220 / kSlowdown; ++seed) {
    CAPTURE(seed);
    std::mt19937 random(seed);
    Options options;
    options.presolve = seed / 4 % 2 == 0 ? Presolve::kOn : Presolve::kOff;
    const Model model = ordinary_lp(seed);
    const double optimum = solve(model).objective;
    const int power = seed % 61 - 30;
    for (const auto& [variant, unit] : {std::pair(model, 0),
                                        {in_other_units(model, power, 0), power},
                                        {in_other_units(model, 0, power), power},
                                        {permuted(model, random), 0},
                                        {with_redundant_row(model, random), 0},
                                        {with_redundant_column(model, random), 0}}) {
      const Result result = solve(variant, options);
      REQUIRE(result.status == Status::kOptimal);
      REQUIRE(near(std::ldexp(result.objective, -unit), optimum, 1e-8));
      ++solves;
      suspects += result.confirmation != Confirmation::kChecked ? 1 : 0;
    }
  }
  fmt::print("{} of {} answers were suspects\n", suspects, solves);
  REQUIRE(suspects * 1000 < solves);
}

TEST_CASE("A degenerate vertex has zeros, and not dust") {
  const auto dust_in = [](const std::vector<double>& numbers) {
    return std::ranges::count_if(numbers, [](double number) { return number != 0 && std::abs(number) < 1e-15; });
  };
  std::vector<Model> models;
  for (int seed = 1; seed < 800; seed += 4) models.push_back(ordinary_lp(seed));
  const std::vector<Result> batch = solve_batch(std::vector<ModelView>(models.begin(), models.end()));
  for (std::size_t k = 0; k < models.size(); ++k) {
    const Result result = solve(models[k]);
    CAPTURE(k, result.values, result.duals, batch[k].values);
    CHECK(std::array{dust_in(result.values), dust_in(result.duals), dust_in(batch[k].values)} ==
          std::array<std::ptrdiff_t, 3>{});
  }
}

TEST_CASE("A tiny value that a row needs is not dust") {
  Model model(0, 2);
  model.cost = {1, 1};
  model.add_row(std::array{1.0, 0.0}, 1000, kInfinity);
  model.add_row(std::array{0.0, 1e-3}, 1e-14, 1e-14);
  Solver solver(model);
  solver.set_basis({{BasisStatus::kBasic, BasisStatus::kBasic}, {BasisStatus::kAtLower, BasisStatus::kAtLower}});
  REQUIRE(near(1e11 * solver.solve().values[1], 1));
}

TEST_CASE("Entries that are dust do not spoil the scaling") {
  constexpr int kDays = 60;
  constexpr int kAssets = 6;
  std::mt19937 random(3);
  Model model(2 * kDays + 2,
              kAssets + kDays);  // A mean absolute deviation. The first asset is cash, less its own mean.
  std::fill_n(model.row_lower.begin(), 2 * kDays, 0);
  for (int j = 0; j < kAssets; ++j) {
    for (int i = 0; i < kDays; ++i)
      model.at(kDays + i, j) = -(model.at(i, j) = j == 0 ? 4e-20 : std::normal_distribution(0.0, 0.02)(random));
    model.at(2 * kDays, j) = 1;
    model.at(2 * kDays + 1, j) = 1e-4 + 1e-3 * j;
  }
  for (int i = 0; i < kDays; ++i)
    model.at(i, kAssets + i) = model.at(kDays + i, kAssets + i) = model.cost[kAssets + i] = 1;
  model.row_lower[2 * kDays] = model.row_upper[2 * kDays] = 1;
  model.row_lower[2 * kDays + 1] = 2e-3;
  Solver solver(model);
  solver.set_basis(solve(model).basis);
  REQUIRE(solver.solve().iterations == 0);
}

TEST_CASE("A column that is the rounded sum of two others gains a fit nothing") {
  for (int seed = 0; seed < 60; ++seed) {
    CAPTURE(seed);
    std::mt19937 random(seed);
    const int samples = 6 + seed % 9;
    const double unit = std::pow(10.0, 4 + seed % 7);
    Model model(2 * samples, 4 + samples);
    std::fill_n(model.column_lower.begin(), 4, -kInfinity);
    for (int i = 0; i < samples; ++i) {
      const double a = std::round(std::lognormal_distribution()(random) * unit * 100);
      const double b = std::round(std::lognormal_distribution()(random) * unit * 100);
      const std::array features = {1.0, a / 100, b / 100, (a + b) / 100};
      for (int j = 0; j < 4; ++j) model.at(samples + i, j) = -(model.at(i, j) = features[j]);
      model.at(i, 4 + i) = model.at(samples + i, 4 + i) = -(model.cost[4 + i] = 1);
      model.row_upper[samples + i] =
          -(model.row_upper[i] = std::round(a / 10 / unit + std::normal_distribution(50.0, 10.0)(random)));
    }
    const Result result = solve(model);
    double attained = 0;
    for (int i = 0; i < samples; ++i)
      attained +=
          std::abs(std::inner_product(&model.at(i, 0), &model.at(i, 4), result.values.begin(), -model.row_upper[i]));
    REQUIRE(check(model, result).passed);
    model.column_lower[3] = model.column_upper[3] = 0;
    REQUIRE(near(result.objective, solve(model).objective, 1e-7));
    REQUIRE(near(attained, result.objective, 1e-7));
  }
}

}  // namespace
}  // namespace denselp::test
