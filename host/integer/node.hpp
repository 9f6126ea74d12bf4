#pragma once

#include "integer/incumbent.hpp"
#include "integer/propagation.hpp"
#include "integer/relaxation.hpp"

namespace denselp::integer {

struct Fractional {
  int column;
  double value;

  /// How far the column must move to reach the whole number below or above.
  double distance(bool up) const { return up ? std::ceil(value) - value : value - std::floor(value); }
};

/// The place in the search where the relaxation stands.
struct Node {
  Node(const Program& program, Relaxation& relaxation, Incumbent& incumbent);

  enum class State {
    kSolved,
    kClosed,   ///< A checked ray or bound has shown that it holds nothing of interest.
    kUnknown,  ///< The relaxation found no answer, and its tableau is of no use.
  };

  /// Propagates the domain's changes, solves the relaxation, raises `bound`, and tightens the domain by the reduced
  /// costs.
  State solve();
  /// The same without any proof, for a heuristic. Returns whether it found an optimum below the cutoff.
  bool estimate();
  /// Whether what the relaxation has just found is checked, and closes the present domain.
  bool is_closed_by(Relaxation::Outcome outcome);

  /// The integer columns whose values are further than `tolerance` from a whole number.
  const std::vector<Fractional>& find_fractional(double tolerance);
  /// Offers the relaxation's point as a solution, with each fractional column rounded in a way that no row resists, if
  /// there is one.
  void offer_rounded();

  const Program& program;
  Relaxation& relaxation;
  Incumbent& incumbent;
  const Locks locks;
  Domain domain;
  double bound = -kInfinity;
  std::vector<Fractional> fractional;

 private:
  int plenty_of_pivots() const { return 100 + 2 * (program.columns() + static_cast<int>(program.rows.size())); }
  void fix_by_reduced_costs(double checked);

  Propagator propagator_;
  std::vector<double> values_;
};

}  // namespace denselp::integer
