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
  std::vector<char> has_few(model_.nodes());
  bool crossing_lines_wanted = false;
  for (int node = 0; node < model_.nodes(); ++node) {
    if (model_.alive[node] == 0 || fingerprints_[node].degree == 0 || fingerprints_[node].degree > 2) continue;
    has_few[node] = 1;
    neighbours_.resize(model_.nodes());
    crossing_lines_wanted = crossing_lines_wanted || model_.is_row(node) != model_.core->stores_rows();
  }
  const auto note = [&](int node, Neighbour neighbour) {
    neighbours_[node][neighbours_[node][0].node < 0 ? 0 : 1] = neighbour;
  };
  model_.core->sweep([&](int node, auto entries) {
    if (model_.alive[node] == 0 || (has_few[node] == 0 && !crossing_lines_wanted)) return;
    entries([&, own = has_few[node] != 0](int neighbour, double entry) {
      if (own && model_.alive[neighbour] != 0) note(node, {neighbour, entry});
      if (has_few[neighbour] != 0) note(neighbour, {node, -entry});
      return true;
    });
  });
}

Fingerprint Survey::fingerprint_without(int node, Neighbour left_out) const {
  Fingerprint rest = fingerprints_[node];
  rest.add(-left_out.entry, weights_[left_out.node]);
  rest.degree -= 2;
  return rest;
}

std::array<Neighbour, 2> Survey::few_neighbours(int node) const {
  std::array<Neighbour, 2> remaining;
  if (neighbours_.empty() || model_.alive[node] == 0) return remaining;
  std::copy_if(neighbours_[node].begin(), neighbours_[node].end(), remaining.begin(),
               [&](Neighbour neighbour) { return neighbour.node >= 0 && model_.alive[neighbour.node] != 0; });
  return remaining;
}

}  // namespace denselp::presolve
