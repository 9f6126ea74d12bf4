#include "integer/node.hpp"

#include "integer/tolerances.hpp"

namespace denselp::integer {

using Outcome = Relaxation::Outcome;

Node::Node(const Program& program, Relaxation& relaxation, Incumbent& incumbent)
    : program(program),
      relaxation(relaxation),
      incumbent(incumbent),
      locks(program),
      domain(program.domain),
      propagator_(program, true, relaxation.limits()) {}

bool Node::is_closed_by(Outcome outcome) {
  return outcome == Outcome::kInfeasible ? relaxation.has_checked_ray(domain)
                                         : incumbent.prunes(relaxation.checked_bound(domain));
}

bool Node::estimate() {
  if (!propagator_.run(domain)) return false;
  relaxation.take_changes(domain);
  return relaxation.reoptimise(incumbent.cutoff(), plenty_of_pivots()) == Outcome::kOptimal &&
         relaxation.objective() <= incumbent.cutoff();
}

Node::State Node::solve() {
  constexpr double kDrift = 1e-7;  // A checked bound this far below the tableau's objective calls for a new tableau.
  if (!propagator_.run(domain)) return State::kClosed;
  relaxation.take_changes(domain);
  Outcome outcome = relaxation.reoptimise(incumbent.cutoff(), plenty_of_pivots());
  if (outcome == Outcome::kCutOff || outcome == Outcome::kInfeasible) {
    if (is_closed_by(outcome)) return State::kClosed;
    if (outcome == Outcome::kCutOff) outcome = relaxation.reoptimise(kInfinity, plenty_of_pivots());
  }
  double checked = outcome == Outcome::kOptimal ? relaxation.checked_bound(domain) : -kInfinity;
  if (incumbent.prunes(checked)) return State::kClosed;
  if (const double objective = relaxation.objective(); !(checked >= objective - kDrift * (1 + std::abs(objective)))) {
    if (relaxation.limits().stopped()) return State::kUnknown;
    const Result fresh = relaxation.solve_afresh(domain, relaxation.basis());
    const bool trusted = fresh.confirmation != Confirmation::kSuspect;
    if (fresh.status != Status::kOptimal)
      return fresh.status == Status::kInfeasible && trusted ? State::kClosed : State::kUnknown;
    if (trusted) bound = std::max(bound, fresh.objective);
    checked = relaxation.checked_bound(domain);
  }
  bound = std::max(bound, checked);
  if (incumbent.prunes(bound)) return State::kClosed;
  fix_by_reduced_costs(checked);
  return State::kSolved;
}

/// Each step of a column away from the bound that the checked bound used raises that by its reduced cost.
void Node::fix_by_reduced_costs(double checked) {
  const double room = incumbent.cutoff() - checked;
  if (!std::isfinite(room)) return;
  const std::vector<double>& reduced_costs = relaxation.reduced_costs();
  for (int j = 0; j < program.columns(); ++j) {
    const double price = std::abs(reduced_costs[j]);
    const double range = domain.upper[j] - domain.lower[j];
    if (!(price * range > room) || program.integer[j] == 0) continue;
    const double steps = price > room ? 0 : std::floor(room / price + kIntegrality);
    if (steps >= range || steps > kFarthestImpliedBound) continue;
    incumbent.leave_out(checked + (steps + 1) * price);
    const bool at_upper = reduced_costs[j] < 0;
    domain.set(j, at_upper, at_upper ? domain.upper[j] - steps : domain.lower[j] + steps);
  }
}

const std::vector<Fractional>& Node::find_fractional(double tolerance) {
  fractional.clear();
  relaxation.for_each_basic([&](int /*position*/, int column, double value) {
    if (program.integer[column] == 0 || !(value > domain.lower[column] && value < domain.upper[column])) return;
    const double fraction = value - std::floor(value);
    if (fraction > tolerance && fraction < 1 - tolerance) fractional.push_back({column, value});
  });
  return fractional;
}

void Node::offer_rounded() {
  double change = 0;
  const auto goes_up = [&](int j) { return locks.up[j] == 0 && (locks.down[j] > 0 || program.cost[j] < 0); };
  for (const Fractional& one : fractional) {
    if (locks.down[one.column] > 0 && locks.up[one.column] > 0) return;
    change += program.cost[one.column] * (goes_up(one.column) ? one.distance(true) : -one.distance(false));
  }
  if (!fractional.empty() && relaxation.objective() + change > incumbent.cutoff()) return;
  relaxation.read_values(values_);
  for (const auto [j, value] : fractional) values_[j] = goes_up(j) ? std::ceil(value) : std::floor(value);
  incumbent.offer(program, values_);
}

}  // namespace denselp::integer
