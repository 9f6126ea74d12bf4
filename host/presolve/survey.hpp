#pragma once

#include <array>
#include <optional>

#include "presolve/curve_model.hpp"

namespace denselp::presolve {

/// A line's products with three random vectors, and its count of nonzeros. Lines that are parallel, at any scale and
/// in any order, have parallel fingerprints; others do with no real chance.
struct alignas(32) Fingerprint {
  std::array<double, 3> products = {};
  double degree = 0;

  void add(double entry, const Fingerprint& weight) {
    for (int k = 0; k < 3; ++k) products[k] += entry * weight.products[k];
    degree += weight.degree;
  }
};

/// The factor that takes `from` to `to`, if there is one.
std::optional<double> ratio_between(const Fingerprint& from, const Fingerprint& to);

struct Neighbour {
  int node = -1;
  double entry = 0;  ///< M[own node][node]
};

/// What one pass over the matrix learns of the lines. It stays true of the nodes that remain, until lines are added.
class Survey {
 public:
  /// Each `round` draws other random vectors.
  Survey(const CurveModel& model, int round);

  const Fingerprint& fingerprint(int node) const { return fingerprints_[node]; }
  /// The factor that takes the line of one of a node's neighbours to another's, but for their entries for the node.
  std::optional<double> ratio_apart_from(int node, Neighbour from, Neighbour to) const;
  /// The largest size in a line, with the entries of nodes that are gone.
  double largest(int node) const { return largest_[node]; }

  /// The remaining neighbours of a node that had one or two, those that are gone being left as node -1 at the end.
  std::array<Neighbour, 2> few_neighbours(int node) const;
  /// The same in a vector, and also for a node with more neighbours, if their lines are parallel apart from it.
  void list_neighbours(int node, std::vector<Neighbour>& remaining) const;

 private:
  void list_few_neighbours();

  const CurveModel& model_;
  std::vector<double> largest_;
  std::vector<Fingerprint> weights_;
  std::vector<Fingerprint> fingerprints_;
  std::vector<std::array<Neighbour, 2>> neighbours_;
  std::vector<std::pair<int, Neighbour>> further_neighbours_;  ///< Those after the second, in the order of their nodes.
};

}  // namespace denselp::presolve
