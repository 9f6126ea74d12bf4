#include "support/ordinary_lp.hpp"

#include <cmath>
#include <random>

namespace denselp::test {
namespace {

class OrdinaryLp {
 public:
  explicit OrdinaryLp(int seed) : random_(seed) {}

  int whole(int low, int high) { return low + static_cast<int>(random_() % (high - low + 1)); }

  Model dense(int m, int n) {
    Model model(m, n);
    for (double& entry : model.matrix) entry = cents(-2, 2);
    for (int j = 0; j < n; ++j) {
      const bool free = j < std::min(m, n) / 4;
      model.column_lower[j] = free ? -kInfinity : 0;
      model.column_upper[j] = free ? kInfinity : 10;
      model.cost[j] = free ? 0 : cents(0, 5);
    }
    const std::vector<double> point = partly_zero(n);
    for (int i = 0; i < m; ++i) {
      const double price = cents(0, 1);
      model.row_upper[i] = cents(0, 1);
      for (int j = 0; j < n; ++j) {
        model.row_upper[i] += model.at(i, j) * point[j];
        model.cost[j] -= model.at(i, j) * price;
      }
    }
    return model;
  }

  Model degenerate() {
    const int m = whole(4, 25);
    const int n = whole(4, 25);
    Model model(m, n);
    model.matrix = partly_zero(m * n);
    for (double& entry : model.matrix) entry *= whole(0, 1) * 2 - 1;
    const std::vector<double> x = partly_zero(n);
    const std::vector<double> y = partly_zero(m);
    for (int j = 0; j < n; ++j) model.cost[j] = x[j] == 0 ? whole(0, 1) : 0;
    for (int i = 0; i < m; ++i) {
      model.row_lower[i] = y[i] == 0 ? -whole(0, 1) : 0;
      for (int j = 0; j < n; ++j) {
        model.row_lower[i] += model.at(i, j) * x[j];
        model.cost[j] += model.at(i, j) * y[i];
      }
    }
    for (auto* numbers : {&model.row_lower, &model.cost}) {
      for (double& number : *numbers) number = std::round(number * 1e4) / 1e4;
    }
    return model;
  }

  /// The noise is absent, or inside the dead zone, or outside it.
  Model fit() {
    const int samples = whole(10, 40);
    const int features = whole(2, 5);
    const int kind = whole(0, 2);
    Model model(2 * samples, features + samples);
    std::fill_n(model.column_lower.begin(), features, -kInfinity);
    for (int i = 0; i < samples; ++i) {
      double target = kind == 0 ? 0 : cents(-1, 1);
      for (int j = 0; j < features; ++j) {
        model.at(samples + i, j) = -(model.at(i, j) = j == 0 ? 1 : cents(-2, 2));
        target += j * model.at(i, j);
      }
      model.at(i, features + i) = model.at(samples + i, features + i) = -1;
      model.cost[features + i] = 1;
      model.row_upper[i] = (kind == 1 ? 10 : 0) + target;
      model.row_upper[samples + i] = (kind == 1 ? 10 : 0) - target;
    }
    return model;
  }

  /// Each bus has generation, lost load and an angle. The rows are the buses' balances and the lines' flows.
  Model dispatch() {
    const int buses = whole(4, 12);
    const int lines = buses + buses / 2;
    Model model(buses + lines, 3 * buses);
    for (int b = 0; b < buses; ++b) {
      model.at(b, b) = model.at(b, buses + b) = 1;
      model.cost[b] = 17.5 * whole(0, 4);
      model.column_upper[b] = whole(20, 300);
      model.cost[buses + b] = 1e4;
      model.column_lower[2 * buses + b] = -kInfinity;
      model.row_lower[b] = model.row_upper[b] = whole(0, 2) == 0 ? 0 : cents(0, 120);
    }
    for (int line = 0; line < lines; ++line) {
      const int from = line % buses;
      const int to = (from + (line < buses ? 1 : whole(1, buses - 1))) % buses;
      const double susceptance = 100 / cents(0.02, 0.3);
      for (const auto& [row, sign] : {std::pair(buses + line, 1), {from, -1}, {to, 1}}) {
        model.at(row, 2 * buses + from) += sign * susceptance;
        model.at(row, 2 * buses + to) -= sign * susceptance;
      }
      model.row_lower[buses + line] = -(model.row_upper[buses + line] = whole(40, 200));
    }
    return model;
  }

 private:
  double cents(double low, double high) {
    return whole(static_cast<int>(100 * low), static_cast<int>(100 * high)) / 100.0;
  }
  std::vector<double> partly_zero(int count) {
    std::vector<double> numbers(count);
    for (double& number : numbers) number = whole(0, 1) == 0 ? 0 : cents(0.1, 2);
    return numbers;
  }

  std::mt19937 random_;
};

}  // namespace

Model ordinary_lp(int seed) {
  OrdinaryLp maker(seed);
  if (seed % 4 == 1) return maker.degenerate();
  if (seed % 4 == 2) return maker.fit();
  if (seed % 4 == 3) return maker.dispatch();
  const int rows = maker.whole(5, 40);
  return maker.dense(rows, maker.whole(5, 40));
}

Model ordinary_dense_lp(int seed, int rows, int columns) { return OrdinaryLp(seed).dense(rows, columns); }

}  // namespace denselp::test
