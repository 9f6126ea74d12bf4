#include "presolve/matrix_scan.hpp"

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

MatrixScan::MatrixScan(const CurveModel& model, int round)
    : model_(model), largest_(model.count()), weights_(model.count()), fingerprints_(model.count()) {
  const SkewMatrix& matrix = *model.matrix;
  const cpu::Matrix& stored = *matrix.stored;
  for (int i = 0; i < stored.rows(); ++i) largest_[matrix.row_variables[i]] = stored.row_largest()[i];
  for (int j = 0; j < stored.columns(); ++j) largest_[matrix.column_variables[j]] = stored.column_largest()[j];
  for (int variable = 0; variable < model.count(); ++variable) {
    if (model.is_present[variable] == 0 || largest_[variable] == 0) continue;
    const double unit = 1 / largest_[variable];  // So that a vector in small units still counts.
    for (int k = 0; k < 3; ++k) {
      const double draw = rules::scatter(variable, 3 * round + k) - 0.5;
      weights_[variable].products[k] = (draw + std::copysign(0.25, draw)) * unit;
    }
    weights_[variable].degree = 1;
  }

  matrix.sweep([&, weights = weights_.data(), fingerprints = fingerprints_.data()](int variable, auto entries) {
    if (model.is_present[variable] == 0) return;
    const Fingerprint weight = weights[variable];
    Fingerprint own;
    entries([&](int neighbour, double entry) {
      own.add(entry, weights[neighbour]);
      fingerprints[neighbour].add(-entry, weight);
      return true;
    });
    fingerprints[variable] = own;
  });
  list_few_neighbours();
}

void MatrixScan::list_few_neighbours() {
  // The most pieces of a penalty that is recognised. Composing them takes time in proportion to their square.
  constexpr double kMostParallel = 32;
  std::vector<char> listed(model_.count());
  int crossing_listed = 0;
  const auto crosses = [&](int variable) { return model_.is_row(variable) != model_.matrix->stores_rows(); };
  for (int variable = 0; variable < model_.count(); ++variable) {
    if (model_.is_present[variable] == 0 || fingerprints_[variable].degree == 0 ||
        fingerprints_[variable].degree > kMostParallel)
      continue;
    listed[variable] = 1;
    neighbours_.resize(model_.count());
    crossing_listed += crosses(variable) ? 1 : 0;
  }
  const auto note = [&](int variable, Neighbour neighbour) {
    auto& [first, second] = neighbours_[variable];
    if (first.variable < 0) {
      first = neighbour;
    } else if (fingerprints_[variable].degree > 2 && !ratio_apart_from(variable, first, neighbour)) {
      neighbours_[variable] = {};
      listed[variable] = 0;
      crossing_listed -= crosses(variable) ? 1 : 0;
    } else if (second.variable < 0) {
      second = neighbour;
    } else {
      further_neighbours_.emplace_back(variable, neighbour);
    }
  };
  model_.matrix->sweep([&](int variable, auto entries) {
    if (model_.is_present[variable] == 0 || (listed[variable] == 0 && crossing_listed == 0)) return;
    entries([&](int neighbour, double entry) {
      if (listed[variable] != 0 && model_.is_present[neighbour] != 0) note(variable, {neighbour, entry});
      if (listed[neighbour] != 0) note(neighbour, {variable, -entry});
      return true;
    });
  });
  std::ranges::stable_sort(further_neighbours_, {}, &std::pair<int, Neighbour>::first);
}

std::optional<double> MatrixScan::ratio_apart_from(int variable, Neighbour from, Neighbour to) const {
  const auto rest_of = [&](Neighbour neighbour) {
    Fingerprint rest = fingerprints_[neighbour.variable];
    rest.add(neighbour.entry, weights_[variable]);  // Its own entry is the opposite of the variable's.
    return rest;
  };
  if (fingerprints_[from.variable].degree < 2) return std::nullopt;
  const std::optional<double> ratio = ratio_between(rest_of(from), rest_of(to));
  if (!ratio) return std::nullopt;
  const double rounded = static_cast<float>(*ratio);  // Mirrored vectors should not differ by the sums' rounding.
  return std::abs(rounded - *ratio) <= rules::kPresolveNoise * std::abs(*ratio) ? rounded : *ratio;
}

void MatrixScan::confirm(std::vector<Multiple>& claims) const {
  bool any[2] = {false, false};  // By whether the vectors are stored.
  for (int variable = 0; variable < model_.count(); ++variable) {
    if (claims[variable].of >= 0) any[model_.is_row(variable) == model_.matrix->stores_rows() ? 1 : 0] = true;
  }
  if (any[1]) confirm_stored(claims);
  if (any[0]) confirm_crossing(claims);
}

void MatrixScan::confirm_stored(std::vector<Multiple>& claims) const {
  const SkewMatrix& matrix = *model_.matrix;
  const std::vector<int>& variables = matrix.stored_variables();
  std::vector<int> majors(model_.count());
  for (int major = 0; major < std::ssize(variables); ++major) majors[variables[major]] = major;
  std::vector<double> expected(model_.count());  // By neighbour. It is all zeros between two claims.
  for (const int variable : variables) {
    const Multiple claim = claims[variable];
    if (claim.of < 0) continue;
    const auto for_each_expected = [&](double ratio) {
      matrix.for_each_entry(majors[claim.of], [&, to = expected.data()](int neighbour, double entry) {
        to[neighbour] = ratio * entry;
        return true;
      });
    };
    for_each_expected(claim.ratio);
    matrix.for_each_entry(majors[variable], [&, from = expected.data()](int neighbour, double entry) {
      const bool holds = nearly_equal(entry, from[neighbour]) || excuses(claim, neighbour);
      if (!holds) claims[variable].of = -1;
      return holds;
    });
    for_each_expected(0);
  }
}

/// Each stored vector has one entry of both vectors of a claim. The later of the two is usually the claimant's.
void MatrixScan::confirm_crossing(std::vector<Multiple>& claims) const {
  std::vector<Neighbour> seen(model_.count());  // By neighbour: the latest stored vector with an entry for it.
  std::vector<Neighbour> waiting;
  model_.matrix->sweep([&, all = claims.data(), latest = seen.data()](int variable, auto entries) {
    // A stored vector that is a multiple of another says nothing new.
    if (weights_[variable].degree == 0 || (all[variable].of >= 0 && all[variable].apart_from < 0)) return;
    const auto holds = [&](const Multiple& claim, double entry) {
      return latest[claim.of].variable == variable && nearly_equal(entry, claim.ratio * latest[claim.of].entry);
    };
    entries([&](int neighbour, double entry) {
      latest[neighbour] = {variable, entry};
      if (all[neighbour].of >= 0 && !holds(all[neighbour], entry)) waiting.push_back({neighbour, entry});
      return true;
    });
    for (const auto [claimant, entry] : waiting) {
      if (!holds(all[claimant], entry) && !excuses(all[claimant], variable)) all[claimant].of = -1;
    }
    waiting.clear();
  });
}

std::array<Neighbour, 2> MatrixScan::few_neighbours(int variable) const {
  std::array<Neighbour, 2> remaining;
  if (neighbours_.empty() || model_.is_present[variable] == 0 || fingerprints_[variable].degree > 2) return remaining;
  std::copy_if(neighbours_[variable].begin(), neighbours_[variable].end(), remaining.begin(), [&](Neighbour neighbour) {
    return neighbour.variable >= 0 && model_.is_present[neighbour.variable] != 0;
  });
  return remaining;
}

void MatrixScan::list_neighbours(int variable, std::vector<Neighbour>& remaining) const {
  remaining.clear();
  if (neighbours_.empty() || model_.is_present[variable] == 0 || neighbours_[variable][1].variable < 0) return;
  remaining.assign(neighbours_[variable].begin(), neighbours_[variable].end());
  auto further = std::ranges::lower_bound(further_neighbours_, variable, {}, &std::pair<int, Neighbour>::first);
  for (; further != further_neighbours_.end() && further->first == variable; ++further)
    remaining.push_back(further->second);
  std::erase_if(remaining, [&](Neighbour neighbour) { return model_.is_present[neighbour.variable] == 0; });
}

}  // namespace denselp::presolve
