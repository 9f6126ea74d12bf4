// Reliability branching (Achterberg, Koch and Martin, 2005).
#pragma once

#include "integer/node.hpp"

namespace denselp::integer {

/// What a unit of movement has gained, on average, for each column of the original program and each direction.
class Pseudocosts {
 public:
  explicit Pseudocosts(int columns) : means_(std::size_t{2} * columns) {}

  void record(int column, bool up, double gain);
  /// That of all the columns stands in for one that has no record.
  double gain(int column, bool up) const {
    const Mean& own = means_[2 * column + (up ? 1 : 0)];
    return own.count > 0 ? own.value : overall_.value;
  }
  double typical_gain() const { return overall_.value; }
  std::int64_t records(int column) const { return std::min(means_[2 * column].count, means_[2 * column + 1].count); }

 private:
  struct Mean {
    double value = 0;
    std::int64_t count = 0;
  };

  std::vector<Mean> means_;
  Mean overall_;
};

/// One of the two children of a node.
struct Branch {
  Fractional on = {-1, 0};
  bool up = false;

  void apply(Domain& domain) const { domain.set(on.column, up, up ? std::ceil(on.value) : std::floor(on.value)); }
};

class Brancher {
 public:
  Brancher(Node& node, Pseudocosts& pseudocosts) : node_(node), pseudocosts_(pseudocosts) {}

  /// The child to take first, for one of the node's fractional columns. If strong branching has closed a child, it
  /// tightens the node's domain instead, and returns nothing.
  std::optional<Branch> choose();

 private:
  struct Candidate {
    Fractional on;
    double gains[2];
    double score;
  };

  void rate(Candidate& candidate) const;
  bool try_children(Candidate& candidate, double objective);

  Node& node_;
  Pseudocosts& pseudocosts_;
  std::vector<Candidate> candidates_;
  Relaxation::Snapshot snapshot_;
};

}  // namespace denselp::integer
