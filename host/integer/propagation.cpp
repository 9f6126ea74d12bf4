#include "integer/propagation.hpp"

#include <cmath>

#include "integer/tolerances.hpp"

namespace denselp::integer {
namespace {

// A visit costs a row this much credit, a gain earns it more, and a visit that it could not afford earns it 1.
constexpr int kVisitCost = 40;
constexpr int kGainReward = 20 * kVisitCost;
constexpr int kMostCredit = 100 * kVisitCost;

}  // namespace

Propagator::Propagator(const Program& program, bool thrifty, const Limits& limits)
    : program_(program),
      limits_(limits),
      by_column_(program.transposed()),
      records_(program.rows.size(), {false, kGainReward}),
      thrifty_(thrifty) {}

void Propagator::enqueue(int row) {
  RowRecord& record = records_[row];
  if (record.queued || (thrifty_ && ++record.credit < kVisitCost)) return;
  record.queued = true;
  queue_.push_back(row);
}

bool Propagator::run_everywhere(Domain& domain) {
  for (int i = 0; i < std::ssize(records_); ++i) enqueue(i);
  return run(domain);
}

bool Propagator::run(Domain& domain) {
  const std::size_t most_visits = 100 + 10 * records_.size();  // Integers without bounds could creep on for ever.
  bool holds = true;
  for (std::size_t next = 0; holds && next < most_visits; ++next) {
    for (; domain.propagated < std::ssize(domain.changed); ++domain.propagated) {
      for (const Entry entry : by_column_[domain.changed[domain.propagated]]) enqueue(entry.index);
    }
    if (next == queue_.size()) break;
    const Row& row = program_.rows[queue_[next]];
    RowRecord& record = records_[queue_[next]];
    if (limits_.should_stop_after(static_cast<double>(row.entries.size()))) break;
    gained_ = false;
    holds = tighten(row, 1, domain) && tighten(row, -1, domain);
    record.queued = false;
    if (thrifty_)
      record.credit = std::min(record.credit + (gained_ || !holds ? kGainReward : -kVisitCost), kMostCredit);
  }
  for (const int row : queue_) records_[row].queued = false;
  queue_.clear();
  return holds;
}

/// For sign * row <= side: with `least` the smallest activity, column j can move (side - least) / |a[j]| from the bound
/// that gave it.
bool Propagator::tighten(const Row& row, double sign, Domain& domain) {
  const double side = sign > 0 ? row.upper : -row.lower;
  if (side == kInfinity) return true;
  const double* const bounds[2] = {domain.upper.data(), domain.lower.data()};
  double least = 0;
  double terms = std::abs(side);
  double widest = 0;
  int unbounded = 0;
  work_ += std::ssize(row.entries);
  for (const auto [j, value] : row.entries) {
    const int rises = sign * value > 0 ? 1 : 0;
    const double term = sign * value * bounds[rises][j];
    if (term == -kInfinity) {
      if (++unbounded > 1) return true;
      continue;
    }
    least += term;
    terms += std::abs(term);
    widest = std::max(widest, sign * value * bounds[1 - rises][j] - term);
  }
  const double slack = side - least + kSumRounding * terms;
  if (unbounded == 0 && slack < -program_.feasibility) return false;
  if (unbounded == 0 && widest <= slack) return true;

  for (const auto [j, value] : row.entries) {
    const double entry = sign * value;
    const double way = entry > 0 ? 1 : -1;  // Times this, the column's upper bound is the one to tighten.
    const double near = way * bounds[entry > 0 ? 1 : 0][j];
    const double far = way * bounds[entry > 0 ? 0 : 1][j];
    if (unbounded == 1 ? near > -kInfinity : std::abs(entry) * (far - near) <= slack) continue;
    const double start = unbounded == 1 ? 0 : near;
    double bound = 0;
    if (program_.integer[j] != 0) {
      bound = std::floor(start + (slack + program_.feasibility) / std::abs(entry) + kIntegrality);
      if (bound >= far || std::abs(bound) > rules::kDistantBound) continue;
    } else {
      bound = std::max(start + slack / std::abs(entry), near);
      const double range =
          std::isfinite(far - near) ? std::max(far - near, kIntegrality) : std::max(std::abs(bound), 1.0);
      if (!(far - bound > kSmallestTightening * range) || std::abs(bound) > kFarthestImpliedBound) continue;
    }
    domain.set(j, entry < 0, way * bound + 0.0);
    gained_ = gained_ || program_.integer[j] != 0;
  }
  return true;
}

}  // namespace denselp::integer
