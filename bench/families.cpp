#include "bench/families.hpp"

#include <algorithm>
#include <numeric>
#include <random>

#include "memory.hpp"

namespace denselp::bench {
namespace {

class Generator {
 public:
  Generator(int rows, int columns, std::uint64_t seed) : model_(rows, columns), random_(seed) {}

  Model gauss() {
    fill_normal();
    model_.sense = Sense::kMaximize;
    for (double& cost : model_.cost) cost = -uniform();
    for (int i = 0; i < model_.rows(); ++i) {
      model_.row_upper[i] = 1 + uniform();
      const double multiplier = i % 2 == 0 ? uniform() : 0;
      for (int j = 0; j < model_.columns(); ++j) model_.cost[j] += multiplier * model_.at(i, j);
    }
    return std::move(model_);
  }

  Model game() {
    for (double& entry : model_.matrix) entry = 1 + uniform();
    model_.sense = Sense::kMaximize;
    std::fill(model_.cost.begin(), model_.cost.end(), 1);
    std::fill(model_.row_upper.begin(), model_.row_upper.end(), 1);
    return std::move(model_);
  }

  Model equality() {
    fill_normal();
    std::vector<double> point(model_.columns());
    for (double& value : point) value = uniform();
    for (double& cost : model_.cost) cost = uniform();
    for (int i = 0; i < model_.rows(); ++i) {
      model_.row_lower[i] = model_.row_upper[i] = std::inner_product(point.begin(), point.end(), &model_.at(i, 0), 0.0);
    }
    return std::move(model_);
  }

  /// The last column is the largest error, and each observation has two rows.
  Model minimax() {
    const int error = model_.columns() - 1;
    std::fill_n(model_.column_lower.begin(), error, -kInfinity);
    model_.cost[error] = 1;
    for (int i = 0; i + 1 < model_.rows(); i += 2) {
      for (int j = 0; j < error; ++j) model_.at(i, j) = model_.at(i + 1, j) = normal_(random_);
      model_.at(i, error) = -1;
      model_.at(i + 1, error) = 1;
      model_.row_upper[i] = model_.row_lower[i + 1] = normal_(random_);
    }
    return std::move(model_);
  }

  Model quantile() {
    constexpr double kQuantile = 0.3;
    fill_normal();
    model_.sense = Sense::kMaximize;
    for (double& cost : model_.cost) cost = normal_(random_);
    std::fill(model_.column_upper.begin(), model_.column_upper.end(), 1);
    for (int i = 0; i < model_.rows(); ++i) {
      model_.row_lower[i] = model_.row_upper[i] =
          (1 - kQuantile) * std::accumulate(&model_.at(i, 0), &model_.at(i, 0) + model_.columns(), 0.0);
    }
    return std::move(model_);
  }

 private:
  double uniform() { return std::uniform_real_distribution<double>()(random_); }
  void fill_normal() {
    for (double& entry : model_.matrix) entry = normal_(random_);
  }

  Model model_;
  std::mt19937_64 random_;
  std::normal_distribution<double> normal_;
};

}  // namespace

Model make_problem(std::string_view family, int rows, int columns, std::uint64_t seed) {
  if (rows < 1 || columns < 1) throw InputError("a benchmark problem needs at least one row and one column");
  require_host_memory(8.0 * rows * columns, "the benchmark problem");
  Generator generator(rows, columns, seed);
  if (family == "gauss") return generator.gauss();
  if (family == "game") return generator.game();
  if (family == "equality") return generator.equality();
  if (family == "minimax") return generator.minimax();
  if (family == "quantile") return generator.quantile();
  throw InputError("there is no family \"" + std::string(family) +
                   "\": choose gauss, game, equality, minimax or quantile");
}

std::pair<int, int> shape_of(std::string_view family, int size) {
  constexpr int kShortSide = 100;
  if (family == "equality") return {size, 2 * size};
  if (family == "minimax") return {20 * size, std::min(size, kShortSide)};
  if (family == "quantile") return {std::min(size, kShortSide), 20 * size};
  return {family == "support" ? 10 * size : size, size};
}

FamilyBatch::FamilyBatch(std::string_view family, std::int64_t count, int rows, int columns) {
  const bool support = family == "support";
  require_host_memory(16.0 * static_cast<double>(count) * (support ? 1 : rows + 4) * (columns + 2),
                      "the benchmark batch");
  for (std::int64_t seed = 0; seed < (support ? 1 : count); ++seed) {
    Model model = make_problem(support ? "gauss" : family, rows, columns, seed);
    if (support) std::fill(model.column_lower.begin(), model.column_lower.end(), -kInfinity);
    models_.add(model);
  }
  view_ = models_.view();
  view_.column_lower.problem_stride = view_.column_upper.problem_stride = 0;
  if (!support) return;
  std::mt19937_64 random(count);
  std::normal_distribution<double> normal;
  costs_.resize(count * columns);
  for (double& cost : costs_) cost = normal(random);
  view_.count = count;
  view_.cost = {costs_.data(), columns};
  view_.matrix.problem_stride = view_.row_lower.problem_stride = view_.row_upper.problem_stride = 0;
}

}  // namespace denselp::bench
