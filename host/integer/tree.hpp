#pragma once

#include "integer/branching.hpp"
#include "model/context.hpp"

namespace denselp::integer {

/// What lasts through all the restarts of one solve.
struct Effort {
  Context& limits;
  Incumbent incumbent;
  Pseudocosts pseudocosts;
  double sign;                ///< From the search's objectives to the user's.
  std::int64_t first_pivots;  ///< See branch_and_cut().
  std::int64_t nodes = 0;
  double bound = -kInfinity;  ///< Of all that is still open.
  std::optional<Status> stop = {};
  bool is_heuristic = false;  ///< Whether this is a brief search inside the real one.
  std::int64_t neighbourhood_pivots = 0;
  /// The work() after which a change of lattice basis is next tried. Most programs that end at all have ended by then.
  std::int64_t next_lattice_search = first_pivots / 16;

  /// A node that takes no pivot counts as one.
  std::int64_t work() const { return limits.iterations() + nodes; }

  /// Looks at the limits, and reports the progress if that is due. `open` gives the bound of what is open now.
  bool must_stop(const std::function<double()>& open);
};

/// Best-bound search with plunges, from a node that stands at the root. Before each node it asks whether it
/// `gives_up`. Returns whether it is complete.
bool search_tree(Node& node, Effort& effort, const std::function<bool()>& gives_up);

}  // namespace denselp::integer
