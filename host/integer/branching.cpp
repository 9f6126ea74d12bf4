#include "integer/branching.hpp"

#include "integer/tolerances.hpp"

namespace denselp::integer {
namespace {

/// Reliability branching: a pseudocost with this many records is trusted without a trial.
constexpr int kReliableRecords = 4;
/// Strong branching ends after this many candidates in a row that were no better, and gives a child this many pivots.
constexpr int kLookahead = 6;
constexpr int kTrialPivots = 60;

}  // namespace

void Pseudocosts::record(int column, bool up, double gain) {
  for (Mean* mean : {&means_[2 * column + (up ? 1 : 0)], &overall_})
    mean->value += (std::max(gain, 0.0) - mean->value) / static_cast<double>(++mean->count);
}

/// The product of the gains favours a column that raises both children. Each gain is given a floor, since a child that
/// gains nothing is common, and would otherwise hide what its sibling gains.
void Brancher::rate(Candidate& candidate) const {
  // The score is the product of the two gains. The floor keeps a gain of zero from hiding the other.
  constexpr double kFloorShare = 0.2;
  const double floor = pseudocosts_.typical_gain() > 0 ? kFloorShare * pseudocosts_.typical_gain() : kIntegrality;
  candidate.score = (candidate.gains[0] + floor * candidate.on.distance(false)) *
                    (candidate.gains[1] + floor * candidate.on.distance(true));
}

/// Returns false if a child was closed, after removing it from the domain.
bool Brancher::try_children(Candidate& candidate, double objective) {
  const int j = candidate.on.column;
  Domain& domain = node_.domain;
  Relaxation& relaxation = node_.relaxation;
  const double cutoff = node_.incumbent.cutoff();
  for (const bool up : {false, true}) {
    double& bound = (up ? domain.lower : domain.upper)[j];
    const double kept = std::exchange(bound, up ? std::ceil(candidate.on.value) : std::floor(candidate.on.value));
    relaxation.set_bounds(j, domain.lower[j], domain.upper[j]);
    const Relaxation::Outcome outcome = relaxation.reoptimise(cutoff, kTrialPivots);
    const double reached = relaxation.objective();
    const bool closed =
        (outcome == Relaxation::Outcome::kInfeasible || reached > cutoff) && node_.is_closed_by(outcome);
    bound = kept;
    relaxation.restore(snapshot_);
    candidate.gains[up ? 1 : 0] = std::max(reached - objective, 0.0);
    pseudocosts_.record(node_.program.origin[j], up, (reached - objective) / candidate.on.distance(up));
    if (!closed) continue;
    Branch{candidate.on, !up}.apply(domain);
    return false;
  }
  rate(candidate);
  return true;
}

std::optional<Branch> Brancher::choose() {
  const std::vector<int>& origin = node_.program.origin;
  candidates_.clear();
  bool all_reliable = true;
  const auto waits = [&](const Fractional& one) { return node_.program.integer[one.column] == Program::kBranchedLast; };
  const bool all_wait = std::ranges::all_of(node_.fractional, waits);
  for (const Fractional& one : node_.fractional) {
    if (waits(one) && !all_wait) continue;
    const auto expected = [&](bool up) { return pseudocosts_.gain(origin[one.column], up) * one.distance(up); };
    rate(candidates_.emplace_back(Candidate{one, {expected(false), expected(true)}, 0}));
    all_reliable = all_reliable && pseudocosts_.records(origin[one.column]) >= kReliableRecords;
  }
  auto best = std::ranges::max_element(candidates_, {}, &Candidate::score);
  if (!all_reliable) {
    std::ranges::stable_sort(candidates_, std::greater(), &Candidate::score);
    node_.relaxation.save(snapshot_);
    const double objective = node_.relaxation.objective();
    best = candidates_.begin();
    for (auto candidate = best; candidate != candidates_.end() && candidate - best <= kLookahead; ++candidate) {
      if (node_.relaxation.limits().stopped()) break;
      if (pseudocosts_.records(origin[candidate->on.column]) < kReliableRecords && !try_children(*candidate, objective))
        return std::nullopt;
      if (candidate->score > best->score) best = candidate;
    }
  }
  return Branch{best->on, best->gains[1] <= best->gains[0]};
}

}  // namespace denselp::integer
