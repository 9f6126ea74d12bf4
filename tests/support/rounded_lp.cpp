#include "support/rounded_lp.hpp"

#include <cmath>
#include <numeric>
#include <random>

namespace denselp::test {
namespace {

/// Positive shares that add up to 1.
std::vector<double> shares(std::mt19937& random, int count) {
  std::vector<double> parts(count);
  for (double& part : parts) part = std::gamma_distribution(2.0)(random);
  const double total = std::accumulate(parts.begin(), parts.end(), 0.0);
  for (double& part : parts) part /= total;
  return parts;
}

/// The margins of a table with these extents.
Model margins(const std::vector<int>& extents) {
  const int cells = std::accumulate(extents.begin(), extents.end(), 1, std::multiplies());
  Model model(std::accumulate(extents.begin(), extents.end(), 0), cells);
  for (int j = 0; j < cells; ++j) {
    int first = 0;
    for (int rest = j; const int extent : extents) {
      model.at(first + rest % extent, j) = 1;
      rest /= extent;
      first += extent;
    }
  }
  return model;
}

/// Each column is split into `parts` shares, once for each of the `breakdowns`, and the last row is the total.
Model compositions(std::mt19937& random, int breakdowns, int parts, int columns) {
  Model model(breakdowns * parts + 1, columns);
  for (int j = 0; j < columns; ++j) {
    for (int i = 0; i < breakdowns * parts;) {
      for (const double share : shares(random, parts)) model.at(i++, j) = share;
    }
    model.at(model.rows() - 1, j) = 1;
  }
  return model;
}

/// A ring in both directions, with a chord from each node.
Model network(std::mt19937& random, int nodes) {
  Model model(nodes, 3 * nodes);
  for (int j = 0; j < model.columns(); ++j) {
    const int from = j % nodes;
    const int step = j < nodes ? 1 : j < 2 * nodes ? nodes - 1 : 1 + static_cast<int>(random() % (nodes - 1));
    model.at(from, j) = 1;
    model.at((from + step) % nodes, j) = -1;
  }
  return model;
}

}  // namespace

Model dependent_lp(int kind, int size, Seeds seeds) {
  const std::string_view name = kDependentKinds[kind];
  std::mt19937 random(seeds.matrix);
  Model model = name == "Markov"      ? compositions(random, 1, size - 1, 2 * (size - 1))
                : name == "blending"  ? compositions(random, 1, size - 1, 3 * size)
                : name == "portfolio" ? compositions(random, 2, size / 2, 3 * size)
                : name == "flow"      ? network(random, size)
                : name == "table"     ? margins({2, size / 3, size / 3 + 1})
                                      : margins({size / 2, size - size / 2});
  random.seed(seeds.sides + 1'000'000);
  const std::vector<double> point = shares(random, model.columns());
  for (int i = 0; i < model.rows(); ++i) {
    const bool is_total = i == model.rows() - 1 && (name == "Markov" || name == "blending" || name == "portfolio");
    model.row_lower[i] = model.row_upper[i] =
        is_total ? 1 : std::inner_product(point.begin(), point.end(), &model.at(i, 0), 0.0);
    if (name == "supply and demand" && i < size / 2) model.row_lower[i] = -kInfinity;
    if (name == "supply and demand" && i >= size / 2) model.row_upper[i] = kInfinity;
    if (name != "Markov" || is_total) continue;
    for (const int j : {2 * i, 2 * i + 1}) model.at(i, j) -= 1;  // What enters a state leaves it.
    model.row_lower[i] = model.row_upper[i] = 0;
  }
  if (name == "portfolio") std::ranges::fill(model.column_upper, 0.5);
  random.seed(seeds.costs + 2'000'000);
  const double unit = seeds.matrix % 3 == 0 ? 100 : 1;
  for (double& cost : model.cost) cost = unit * std::uniform_real_distribution()(random);
  return model;
}

Model rounded(Model model, int decimals) {
  const double unit = std::pow(10, decimals);
  for (auto* numbers : {&model.matrix, &model.row_lower, &model.row_upper}) {
    for (double& number : *numbers)
      number = decimals == 0 ? static_cast<float>(number) : std::round(number * unit) / unit;
  }
  if (decimals == 0) model.precision = Precision::kSingle;
  return model;
}

Model contradicted(Model model, double distance) {
  const int row = model.row_lower[0] == model.row_upper[0] ? 0 : model.rows() - 1;
  model.row_lower[row] += distance;
  model.row_upper[row] += distance;
  return model;
}

}  // namespace denselp::test
