#include "padded_lp.hpp"

#include <algorithm>
#include <numeric>
#include <random>
#include <utility>

#include "random_lp.hpp"

namespace denselp::test {
namespace {

class Padder {
 public:
  explicit Padder(int seed) : random_(seed), seed_(seed) {}

  Model build() {
    constexpr int kKinds[] = {0, 1, 2, 0, 1, 4, 5, 6};  // Those of random_model() that are well scaled.
    const int rows = draw(1, 7);
    model_ = random_model(7 * seed_ + kKinds[seed_ % 8], rows, draw(1, 7));
    using Step = void (Padder::*)();
    constexpr Step kSteps[] = {&Padder::copy_column,    &Padder::copy_row,        &Padder::add_slacks,
                               &Padder::bound_as_row,   &Padder::add_epigraph,    &Padder::define_column,
                               &Padder::add_idle_lines, &Padder::add_penalty,     &Padder::add_mixture,
                               &Padder::add_largest,    &Padder::add_forcing_row, &Padder::add_forcing_column};
    for (int steps = draw(1, 10); steps > 0; --steps) (this->*kSteps[draw(0, std::ssize(kSteps) - 1)])();
    if (draw(0, 1) == 1) {
      model_.sense = Sense::kMaximize;
      for (double& cost : model_.cost) cost = -cost;
    }
    model_.offset = draw(-9, 9);
    return draw(0, 1) == 1 ? shuffled_and_rescaled() : model_;
  }

 private:
  int draw(int lowest, std::ptrdiff_t highest) { return lowest + static_cast<int>(random_() % (highest - lowest + 1)); }
  double factor() { return draw(1, 3) * (2 * draw(0, 1) - 1); }
  std::vector<double> unit(int length, int k, double entry) {
    std::vector<double> line(length);
    line[k] = entry;
    return line;
  }
  void add_row_times(std::vector<double> row, double lower, double upper, double by) {
    for (double& entry : row) entry *= by;
    model_.add_row(row, std::min(lower * by, upper * by), std::max(lower * by, upper * by));
  }

  void copy_column() {
    const int j = draw(0, model_.columns() - 1);
    const double by = factor();
    std::vector<double> column(model_.rows());
    for (int i = 0; i < model_.rows(); ++i) column[i] = by * model_.at(i, j);
    model_.add_column(column, by * model_.cost[j] + draw(0, 2), 0, draw(0, 1) == 0 ? kInfinity : draw(0, 3));
  }

  void copy_row() {
    const int i = draw(0, model_.rows() - 1);
    const std::vector<double> row(&model_.at(i, 0), &model_.at(i, 0) + model_.columns());
    const double upper = model_.row_upper[i];
    const bool splits = draw(0, 1) == 0;
    if (splits) model_.row_upper[i] = kInfinity;
    add_row_times(row, splits ? -kInfinity : model_.row_lower[i] - draw(0, 1), upper, factor());
  }

  void add_slacks() {
    const int i = draw(0, model_.rows() - 1);
    for (int count = draw(1, 3); count > 0; --count) {
      model_.add_column(unit(model_.rows(), i, factor()), draw(0, 9), draw(0, 9) == 0 ? -kInfinity : 0,
                        draw(0, 1) == 0 ? kInfinity : draw(1, 3));
    }
  }

  void bound_as_row() {
    const int j = draw(0, model_.columns() - 1);
    add_row_times(unit(model_.columns(), j, 1), std::exchange(model_.column_lower[j], -kInfinity),
                  std::exchange(model_.column_upper[j], kInfinity), factor());
  }

  void add_epigraph() {
    std::vector<double> row(model_.columns());
    for (double& entry : row) entry = draw(-2, 2);
    const double aim = draw(-3, 3);
    model_.add_column(std::vector<double>(model_.rows()), draw(0, 3), draw(0, 1) == 0 ? 0 : -kInfinity);
    row.push_back(-1);
    add_row_times(row, -kInfinity, aim, factor());
    row.back() = draw(1, 2);
    add_row_times(row, aim - (draw(0, 3) == 3 ? 1 : 0), kInfinity, factor());
  }

  /// A new column is at least each of some affine functions of one expression.
  void add_penalty() {
    std::vector<double> line(model_.columns());
    for (double& entry : line) entry = draw(-2, 2);
    model_.add_column(std::vector<double>(model_.rows()), draw(0, 3), draw(0, 2) == 0 ? -kInfinity : draw(-2, 2),
                      draw(0, 2) == 0 ? draw(2, 12) : kInfinity);
    for (int count = draw(2, 5); count > 0; --count) {
      std::vector<double> row = line;
      const double slope = factor();
      for (double& entry : row) entry *= slope;
      row.push_back(-1);
      add_row_times(row, -kInfinity, draw(-1, 4), factor());
    }
  }

  /// A new column is at least each of the last few, as in the largest of some penalties.
  void add_largest() {
    const int last = model_.columns();
    model_.add_column(std::vector<double>(model_.rows()), draw(0, 3), draw(0, 1) == 0 ? -kInfinity : draw(-2, 2));
    for (int j = std::max(0, last - draw(1, 4)); j < last; ++j) {
      std::vector<double> row = unit(model_.columns(), j, draw(1, 2));
      row.back() = -1;
      if (draw(0, 3) > 0) model_.cost[j] = 0;
      add_row_times(row, draw(0, 5) == 0 ? 0 : -kInfinity, draw(0, 1), factor());
    }
  }

  /// The dual of a penalty: a new row limits the sum of some new columns, which are parallel in the other rows.
  void add_mixture() {
    std::vector<double> line(model_.rows());
    for (double& entry : line) entry = draw(-2, 2);
    const double most = draw(1, 4);
    model_.add_row(std::vector<double>(model_.columns()), draw(0, 1) == 0 ? -kInfinity : most - draw(0, 2),
                   draw(0, 4) == 0 ? kInfinity : most);
    for (int count = draw(2, 4); count > 0; --count) {
      std::vector<double> column = line;
      const double slope = factor();
      for (double& entry : column) entry *= slope;
      column.push_back(1);
      model_.add_column(column, draw(-3, 6), draw(0, 3) == 0 ? draw(-1, 1) : 0);
    }
  }

  /// A new column equals a multiple of an old one plus a constant, and takes over some of its entries.
  void define_column() {
    const int j = draw(0, model_.columns() - 1);
    const double by = 2 * draw(0, 1) - 1;
    const double constant = draw(-2, 2);
    std::vector<double> column(model_.rows());
    for (int i = 0; i < model_.rows(); ++i) {
      if (draw(0, 1) == 0) continue;
      column[i] = std::exchange(model_.at(i, j), 0) * by;
      model_.row_lower[i] += column[i] * constant;
      model_.row_upper[i] += column[i] * constant;
    }
    model_.add_column(column, 0, draw(0, 2) == 0 ? -6 : -kInfinity);
    std::vector<double> row = unit(model_.columns(), j, -by);
    row.back() = 1;
    add_row_times(row, constant, constant, factor());
  }

  /// A new row holds only with some new columns at zero.
  void add_forcing_row() {
    std::vector<double> row(model_.columns());
    for (int count = draw(2, 3); count > 0; --count) {
      std::vector<double> column(model_.rows());
      for (double& entry : column) entry = draw(-2, 2);
      const double entry = row.emplace_back(factor());
      const double width = draw(0, 1) == 0 ? kInfinity : draw(1, 3);
      model_.add_column(column, draw(-4, 4), entry > 0 ? 0 : -width, entry > 0 ? width : 0);
    }
    add_row_times(row, draw(0, 1) == 0 ? -kInfinity : draw(-1, 0), 0, factor());
  }

  /// Its dual: a new column satisfies some new rows at no cost.
  void add_forcing_column() {
    model_.add_column(std::vector<double>(model_.rows()), 0, draw(-1, 1));
    for (int count = draw(2, 3); count > 0; --count) {
      std::vector<double> row(model_.columns());
      for (double& entry : row) entry = draw(-2, 2);
      row.back() = draw(1, 3);
      add_row_times(row, draw(-3, 6), kInfinity, factor());
    }
  }

  void add_idle_lines() {
    std::vector<double> row(model_.columns());
    for (double& entry : row) entry = draw(-2, 2);
    model_.add_row(row, -kInfinity, kInfinity);
    model_.add_row(std::vector<double>(model_.columns()), draw(-1, 0), draw(0, 1));
    model_.add_column(std::vector<double>(model_.rows(), 1), draw(-2, 2), 0, 0);
    model_.add_column(std::vector<double>(model_.rows()), draw(0, 2), draw(-1, 1));
  }

  Model shuffled_and_rescaled() {
    const auto order = [&](int count) {
      std::vector<std::pair<int, double>> lines(count);
      for (int k = 0; k < count; ++k) lines[k] = {k, std::pow(10, draw(-200, 200) / 100.0) * (2 * draw(0, 1) - 1)};
      for (int k = count - 1; k > 0; --k) std::swap(lines[k], lines[draw(0, k)]);
      return lines;
    };
    const auto columns = order(model_.columns());
    Model mixed;
    mixed.sense = model_.sense;
    mixed.offset = model_.offset;
    for (const auto& [j, scale] : columns) {
      const auto [lower, upper] = std::minmax({model_.column_lower[j] / scale, model_.column_upper[j] / scale});
      mixed.add_column({}, model_.cost[j] * scale, lower, upper);
    }
    for (const auto& [i, by] : order(model_.rows())) {
      std::vector<double> row;
      row.reserve(columns.size());
      for (const auto& [j, scale] : columns) row.push_back(model_.at(i, j) * scale * by);
      const auto [lower, upper] = std::minmax({model_.row_lower[i] * by, model_.row_upper[i] * by});
      mixed.add_row(row, lower, upper);
    }
    return mixed;
  }

  std::mt19937 random_;
  int seed_;
  Model model_;
};

}  // namespace

Model padded_lp(int seed) { return Padder(seed).build(); }

}  // namespace denselp::test
