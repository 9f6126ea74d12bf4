#include "integer/diving.hpp"

#include "integer/tolerances.hpp"

namespace denselp::integer {
namespace {

Branch choose(const Node& node, DiveRule rule, const Pseudocosts& pseudocosts) {
  Branch best;
  double lowest = kInfinity;
  for (const Fractional& one : node.fractional) {
    const int original = node.program.origin[one.column];
    const std::optional<double> guide = node.program.value_at(node.incumbent.values(), one.column);
    for (const bool up : {true, false}) {
      double score = one.distance(up);
      if (rule == DiveRule::kLargestFraction && !up) continue;
      if (rule == DiveRule::kFewestLocks) score += (up ? node.locks.up : node.locks.down)[one.column];
      if (rule == DiveRule::kPseudocosts)
        score *= (kIntegrality + pseudocosts.gain(original, up)) /
                 ((kIntegrality + pseudocosts.gain(original, !up)) * one.distance(!up));
      if (rule == DiveRule::kGuided && guide && up != (*guide > one.value)) continue;
      if (score < lowest || best.on.column < 0) best = {one, up};
      lowest = std::min(lowest, score);
    }
  }
  return best;
}

}  // namespace

void dive(Node& node, DiveRule rule, const Pseudocosts& pseudocosts) {
  const InStage stage(Stage::kDive);
  const Domain start = node.domain;
  Relaxation::Snapshot first;
  Relaxation::Snapshot last;
  Domain before;
  node.relaxation.save(first);
  for (int steps = 2 * node.program.columns(); steps > 0; --steps) {
    node.find_fractional(kIntegrality);
    node.offer_rounded();
    if (node.fractional.empty()) break;
    const Branch branch = choose(node, rule, pseudocosts);
    before = node.domain;
    node.relaxation.save(last);
    branch.apply(node.domain);
    if (node.estimate()) continue;
    node.domain = before;
    node.relaxation.restore(last);
    Branch{branch.on, !branch.up}.apply(node.domain);
    if (!node.estimate()) break;
  }
  node.domain = start;
  node.relaxation.restore(first);
}

}  // namespace denselp::integer
