// A cover of the knapsack w'x <= b, in binary x, is a set C whose weights exceed b. So at most |C| - 1 of it are 1.
// The other columns are lifted all at once, by the superadditive function of Letchford and Souli (2019).
#include <cmath>

#include "integer/cuts.hpp"
#include "integer/tolerances.hpp"

namespace denselp::integer {
namespace {

/// A binary column, measured from the bound that gives it a positive weight.
struct Item {
  int column;
  bool from_upper;
  double weight;
  double value;
};

void separate(CutPool& pool, const Row& row, double sign) {
  const Domain& domain = pool.program.domain;
  double capacity = sign > 0 ? row.upper : -row.lower;
  double terms = std::abs(capacity);
  std::vector<Item> items;
  for (const auto [j, value] : row.entries) {
    const bool from_upper = sign * value < 0;
    const double bound = from_upper ? domain.upper[j] : domain.lower[j];
    capacity -= sign * value * bound;
    terms += std::abs(value * bound);
    if (pool.program.is_binary(j)) items.push_back({j, from_upper, std::abs(value), std::abs(pool.point[j] - bound)});
  }
  if (!std::isfinite(capacity) || capacity <= 0) return;
  const double margin = pool.program.feasibility + kCutSafety * terms;
  capacity += margin;
  std::ranges::stable_sort(
      items, [](const Item& a, const Item& b) { return (1 - a.value) * b.weight < (1 - b.value) * a.weight; });
  std::vector<Item*> cover;
  double weight = 0;
  for (Item& item : items) {
    if (weight > capacity + margin || item.value < kIntegrality) continue;
    cover.push_back(&item);
    weight += item.weight;
  }
  if (weight <= capacity + margin) return;
  std::ranges::stable_sort(cover, [](const Item* a, const Item* b) { return a->value < b->value; });
  std::erase_if(cover, [&](const Item* item) {
    const bool spare = weight - item->weight > capacity + margin;
    if (spare) weight -= item->weight;
    return spare;
  });

  // The heaviest weights are levelled to `ceiling`, so that the cover just fills the knapsack.
  std::ranges::stable_sort(cover, [](const Item* a, const Item* b) { return a->weight > b->weight; });
  double ceiling = 0;
  for (std::size_t levelled = 1; levelled <= cover.size(); ++levelled) {
    weight -= cover[levelled - 1]->weight;
    ceiling = (capacity - weight) / static_cast<double>(levelled);
    if (levelled < cover.size() && ceiling >= cover[levelled]->weight) break;
  }
  std::vector<double> sums;
  sums.reserve(cover.size());
  for (const Item* item : cover) sums.push_back((sums.empty() ? 0 : sums.back()) + std::min(item->weight, ceiling));

  std::vector<double> coefficients(pool.program.columns());
  for (const Item* item : cover) coefficients[item->column] = 1;
  double side = static_cast<double>(cover.size()) - 1;
  for (const Item& item : items) {
    const auto lifted =
        static_cast<double>(std::ranges::lower_bound(sums, item.weight - kCutSafety * terms) - sums.begin());
    double& coefficient = coefficients[item.column];
    coefficient = std::max(coefficient, lifted) * (item.from_upper ? -1 : 1);
    side += coefficient * (item.from_upper ? domain.upper : domain.lower)[item.column];
  }
  pool.offer(coefficients, side, 0);
}

}  // namespace

void find_cover_cuts(CutPool& pool) {
  for (const Row& row : pool.program.rows) {
    if (pool.must_stop_after(1)) return;
    if (row.is_cut || row.entries.size() < 3) continue;
    if (row.upper < kInfinity) separate(pool, row, 1);
    if (row.lower > -kInfinity) separate(pool, row, -1);
  }
}

}  // namespace denselp::integer
