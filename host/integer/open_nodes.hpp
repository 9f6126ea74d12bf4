#pragma once

#include "integer/branching.hpp"

namespace denselp::integer {

/// A child that is still to be solved.
struct Child {
  Branch branch;
  double bound;  ///< Its parent's.
  double parent_objective;
  int depth = 0;
};

/// The children of the present plunge wait on a stack, each with its parent's tableau. The others wait in a heap by
/// their bounds, with only the bounds in which they differ from the root.
class OpenNodes {
 public:
  /// `node` stands at the root. The stack and the heap take about `most_bytes` at most.
  OpenNodes(Node& node, double most_bytes);

  /// Keeps a child of the present node. Its tableau is kept too, if it is `usable` and there is room.
  void push(const Child& child, bool usable);
  /// Moves the node to the parent of the latest child that is still of interest, or else to that of the lowest.
  std::optional<Child> pop();
  /// Ends the plunge, unless the heap is full.
  void shelve();

  bool is_plunging() const { return depth_ > 0; }
  double lowest_bound() const;
  /// Goes back to the root's tableau, for the present domain.
  void restart_from_root();

 private:
  struct Stacked {
    Child child;
    Domain domain;
    Relaxation::Snapshot tableau;
  };
  struct Change {
    int column;
    bool is_lower;
    double bound;
  };
  struct Shelved {
    Child child;
    int depth;  ///< 0 unless the tree may be endless.
    std::int64_t number;
    std::vector<Change> changes;

    /// The heap's top has the lowest bound, and of those is the shallowest, and then the newest.
    bool operator<(const Shelved& other) const {
      return std::tie(other.child.bound, other.depth, number) < std::tie(child.bound, depth, other.number);
    }
    double bytes() const { return static_cast<double>(2 * sizeof *this + changes.capacity() * sizeof(Change)); }
  };

  Node& node_;
  double most_bytes_;
  bool is_endless_ =
      false;  ///< Whether an integer column lacks a bound, so that the newest nodes could lead on for ever.
  Domain root_domain_;
  Relaxation::Snapshot root_tableau_;
  std::vector<Stacked> stack_;  ///< Entries beyond `depth_` keep their memory for the next use.
  std::size_t depth_ = 0;
  std::vector<Shelved> heap_;
  double heap_bytes_ = 0;
  std::int64_t shelved_ = 0;
};

}  // namespace denselp::integer
