#include "presolve/survey.hpp"

#include <algorithm>

namespace denselp::presolve {

std::optional<double> ratio_between(const Fingerprint& from, const Fingerprint& to) {
  if (from.degree != to.degree) return std::nullopt;
  const auto by_size = [](double a, double b) { return std::abs(a) < std::abs(b); };
  const auto longest = std::max_element(from.products.begin(), from.products.end(), by_size) - from.products.begin();
  const double ratio = to.products[longest] / from.products[longest];
  if (!std::isnormal(ratio)) return std::nullopt;
  for (int k = 0; k < 3; ++k) {
    if (!(std::abs(to.products[k] - ratio * from.products[k]) <=
          rules::kPresolveNoise * std::abs(to.products[longest])))
      return std::nullopt;
  }
  return ratio;
}

Survey::Survey(const CurveModel& model, int round)
    : model_(model), largest_(model.nodes()), weights_(model.nodes()), fingerprints_(model.nodes()) {
  const Core& core = *model.core;
  const cpu::Matrix& matrix = core.problem.matrix;
  for (int i = 0; i < matrix.rows(); ++i) largest_[core.row_nodes[i]] = matrix.row_largest()[i];
  for (int j = 0; j < matrix.columns(); ++j) largest_[core.column_nodes[j]] = matrix.column_largest()[j];
  for (int node = 0; node < model.nodes(); ++node) {
    if (model.alive[node] == 0 || largest_[node] == 0) continue;
    const double unit = 1 / largest_[node];  // So that a line in small units still counts.
    for (int k = 0; k < 3; ++k) {
      const double draw = rules::scatter(node, 3 * round + k) - 0.5;
      weights_[node].products[k] = (draw + std::copysign(0.25, draw)) * unit;
    }
    weights_[node].degree = 1;
  }

  core.sweep([&, weights = weights_.data(), fingerprints = fingerprints_.data()](int node, auto entries) {
    if (model.alive[node] == 0) return;
    const Fingerprint weight = weights[node];
    Fingerprint own;
    entries([&](int neighbour, double entry) {
      own.add(entry, weights[neighbour]);
      fingerprints[neighbour].add(-entry, weight);
      return true;
    });
    fingerprints[node] = own;
  });
  list_few_neighbours();
}

void Survey::list_few_neighbours() {
  constexpr double kMostParallel = 32;
  std::vector<char> listed(model_.nodes());
  int crossing_lines_listed = 0;
  const auto crosses = [&](int node) { return model_.is_row(node) != model_.core->stores_rows(); };
  for (int node = 0; node < model_.nodes(); ++node) {
    if (model_.alive[node] == 0 || fingerprints_[node].degree == 0 || fingerprints_[node].degree > kMostParallel)
      continue;
    listed[node] = 1;
    neighbours_.resize(model_.nodes());
    crossing_lines_listed += crosses(node) ? 1 : 0;
  }
  const auto note = [&](int node, Neighbour neighbour) {
    auto& [first, second] = neighbours_[node];
    if (first.node < 0) {
      first = neighbour;
    } else if (fingerprints_[node].degree > 2 && !ratio_apart_from(node, first, neighbour)) {
      neighbours_[node] = {};
      listed[node] = 0;
      crossing_lines_listed -= crosses(node) ? 1 : 0;
    } else if (second.node < 0) {
      second = neighbour;
    } else {
      further_neighbours_.emplace_back(node, neighbour);
    }
  };
  model_.core->sweep([&](int node, auto entries) {
    if (model_.alive[node] == 0 || (listed[node] == 0 && crossing_lines_listed == 0)) return;
    entries([&](int neighbour, double entry) {
      if (listed[node] != 0 && model_.alive[neighbour] != 0) note(node, {neighbour, entry});
      if (listed[neighbour] != 0) note(neighbour, {node, -entry});
      return true;
    });
  });
  std::ranges::stable_sort(further_neighbours_, {}, &std::pair<int, Neighbour>::first);
}

std::optional<double> Survey::ratio_apart_from(int node, Neighbour from, Neighbour to) const {
  const auto rest_of = [&](Neighbour neighbour) {
    Fingerprint rest = fingerprints_[neighbour.node];
    rest.add(neighbour.entry, weights_[node]);  // Its own entry is the opposite of the node's.
    return rest;
  };
  if (fingerprints_[from.node].degree < 2) return std::nullopt;
  const std::optional<double> ratio = ratio_between(rest_of(from), rest_of(to));
  if (!ratio) return std::nullopt;
  const double rounded = static_cast<float>(*ratio);  // Mirrored lines should not differ by the sums' rounding.
  return std::abs(rounded - *ratio) <= rules::kPresolveNoise * std::abs(*ratio) ? rounded : *ratio;
}

std::array<Neighbour, 2> Survey::few_neighbours(int node) const {
  std::array<Neighbour, 2> remaining;
  if (neighbours_.empty() || model_.alive[node] == 0 || fingerprints_[node].degree > 2) return remaining;
  std::copy_if(neighbours_[node].begin(), neighbours_[node].end(), remaining.begin(),
               [&](Neighbour neighbour) { return neighbour.node >= 0 && model_.alive[neighbour.node] != 0; });
  return remaining;
}

void Survey::list_neighbours(int node, std::vector<Neighbour>& remaining) const {
  remaining.clear();
  if (neighbours_.empty() || model_.alive[node] == 0 || neighbours_[node][1].node < 0) return;
  remaining.assign(neighbours_[node].begin(), neighbours_[node].end());
  auto further = std::ranges::lower_bound(further_neighbours_, node, {}, &std::pair<int, Neighbour>::first);
  for (; further != further_neighbours_.end() && further->first == node; ++further)
    remaining.push_back(further->second);
  std::erase_if(remaining, [&](Neighbour neighbour) { return model_.alive[neighbour.node] == 0; });
}

}  // namespace denselp::presolve
