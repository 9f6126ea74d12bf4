#include <cmath>
#include <random>

#include "bench/families.hpp"
#include "hard_lp.hpp"
#include "random_lp.hpp"

namespace denselp::test {
namespace {

double uniform(std::mt19937_64& random, double low, double high) {
  return low + (high - low) * static_cast<double>(random() >> 11U) * 0x1p-53;
}

/// The last column is the largest error. The basis functions beyond the sixth are left out.
Model minimax_fit(std::mt19937_64& random, int rows, int columns, bool hilbert) {
  constexpr double kShifts[] = {0, 1, 10, 100, 2015};
  const double shift = kShifts[random() % std::size(kShifts)];
  const double spacing = random() % 2 == 0 ? 1 : 0.1;
  Model model(rows, columns);
  std::fill(model.column_lower.begin(), model.column_lower.end(), -kInfinity);
  model.cost.back() = 1;
  for (int i = 0, point = 0; i + 1 < rows; i += 2, ++point) {
    const double at = shift + spacing * point;
    for (int j = 0; j < std::min(columns - 1, 6); ++j)
      model.at(i, j) = model.at(i + 1, j) = hilbert ? 1 / (at + j + 1) : std::pow(at, j);
    model.at(i, columns - 1) = -1;
    model.at(i + 1, columns - 1) = 1;
    model.row_upper[i] = model.row_lower[i + 1] = std::round(uniform(random, 0, 30));
  }
  return model;
}

/// Each pair of free columns is turned by an angle and then back, which leaves entries of about 1e-16 for zeros.
Model rotated(std::mt19937_64& random, int rows, int columns) {
  Model model = random_model(7 * static_cast<int>(random() % 100'000) + (random() % 2 == 0 ? 1 : 6), rows, columns);
  for (int j = 0; j + 1 < columns; j += 2) {
    model.column_lower[j] = model.column_lower[j + 1] = -kInfinity;
    model.column_upper[j] = model.column_upper[j + 1] = kInfinity;
    const double angle = uniform(random, 0, 3);
    for (const double by : {angle, -angle}) {
      for (int i = 0; i < rows; ++i) {
        const double first = model.at(i, j);
        model.at(i, j) = std::cos(by) * first - std::sin(by) * model.at(i, j + 1);
        model.at(i, j + 1) = std::sin(by) * first + std::cos(by) * model.at(i, j + 1);
      }
    }
  }
  return model;
}

Model in_units(std::mt19937_64& random, int rows, int columns) {
  Model model = bench::make_problem(random() % 2 == 0 ? "gauss" : "equality", rows, columns, random());
  const double value_unit = std::pow(10, uniform(random, -12, 12));
  const double cost_unit = std::pow(10, uniform(random, -12, 12)) * (model.sense == Sense::kMaximize ? -1 : 1);
  model.sense = Sense::kMinimize;
  for (double& cost : model.cost) cost *= cost_unit;
  for (auto* bounds : {&model.row_lower, &model.row_upper}) {
    for (double& bound : *bounds) bound *= value_unit;
  }
  return model;
}

}  // namespace

Model deceptive_lp(std::uint64_t seed, int rows, int columns) {
  std::mt19937_64 random(seed);
  if (seed % 4 < 2) return minimax_fit(random, rows, columns, seed % 4 == 1);
  return seed % 4 == 2 ? rotated(random, rows, columns) : in_units(random, rows, columns);
}

}  // namespace denselp::test
