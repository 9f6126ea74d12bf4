// Presolve for integer programs. No reduction needs an undo beyond the values of the columns that it fixes.
#include <cmath>
#include <numeric>

#include "integer/propagation.hpp"
#include "integer/tolerances.hpp"

namespace denselp::integer {
namespace {

/// The extra digits keep a big M from wiping out the rest of its row.
using Wide = long double;

bool round_bounds(Program& program) {
  Domain& domain = program.domain;
  for (int j = 0; j < program.columns(); ++j) {
    if (program.integer[j] != 0) {
      domain.lower[j] = std::ceil(domain.lower[j] - program.feasibility) + 0.0;
      domain.upper[j] = std::floor(domain.upper[j] + program.feasibility);
    }
    if (is_empty_range(domain.lower[j], domain.upper[j])) return false;
  }
  return true;
}

/// The least q, up to `most`, for which q * ratio is whole but for rounding; 0 if there is none. It is the denominator
/// of one of the ratio's convergents.
double denominator_of(double ratio, double most) {
  constexpr double kRounding = 2 * std::numeric_limits<double>::epsilon();  // Of two entries and their quotient.
  double earlier = 0;
  double denominator = 1;
  for (Wide rest = ratio; denominator <= most;) {
    const Wide multiple = Wide{ratio} * denominator;
    if (std::abs(multiple - std::round(multiple)) <= kRounding * multiple) return denominator;
    rest = 1 / (rest - std::floor(rest));
    earlier = std::exchange(denominator, static_cast<double>(std::floor(rest)) * denominator + earlier);
  }
  return 0;
}

/// The greatest number of which the entries are all whole multiples, as 0.05 is of 2.15 and 0.2; 0 if there is none.
double common_divisor(std::span<const Entry> entries) {
  // Any two numbers are multiples this large of something, to within their rounding.
  constexpr double kLargestMultiple = 1e7;
  const auto is_whole = [](Entry entry) {
    return entry.value == std::round(entry.value) && std::abs(entry.value) <= rules::kDistantBound;
  };
  if (std::ranges::all_of(entries, is_whole)) {
    std::int64_t divisor = 0;
    for (const Entry entry : entries) divisor = std::gcd(divisor, static_cast<std::int64_t>(entry.value));
    return static_cast<double>(divisor);
  }
  double largest = 0;
  for (const Entry entry : entries) largest = std::max(largest, std::abs(entry.value));
  double multiple = 1;  // That of the largest entry.
  for (const Entry entry : entries) {
    multiple *= denominator_of(std::abs(entry.value) / largest * multiple, kLargestMultiple / multiple);
    if (multiple == 0) return 0;
  }
  return largest / multiple;
}

/// A row of integer columns takes only multiples of its entries' common divisor. It is divided by that, and its sides
/// are rounded. Returns whether it can hold.
bool round_sides(const Program& program, Row& row) {
  const bool all_integer =
      std::ranges::all_of(row.entries, [&](Entry entry) { return program.integer[entry.index] != 0; });
  const double divisor = all_integer && !row.is_cut ? common_divisor(row.entries) : 0;
  if (divisor == 0) return true;
  const auto play = [&](double side) {
    return std::min(program.feasibility, kIntegrality * divisor) +
           (divisor == std::round(divisor) ? 0 : 2 * std::numeric_limits<double>::epsilon() * std::abs(side));
  };
  for (Entry& entry : row.entries) entry.value = std::round(entry.value / divisor);
  row.lower = std::ceil((row.lower - play(row.lower)) / divisor);
  row.upper = std::floor((row.upper + play(row.upper)) / divisor);
  return row.lower <= row.upper;
}

Wide largest_activity(const Row& row, double sign, const Domain& domain) {
  Wide sum = 0;
  for (const auto [j, value] : row.entries) {
    const double bound = sign * value > 0 ? domain.upper[j] : domain.lower[j];
    if (std::isinf(bound)) return kInfinity;
    sum += Wide{sign * value} * bound;
  }
  return sum;
}

/// Drops a side that cannot be violated. In a row with one side left, an integer column's entry is cut down to the most
/// by which the row can be violated, since one step of that column then satisfies it anyway. Returns whether one was.
bool tighten_entries(const Program& program, Row& row) {
  const Domain& domain = program.domain;
  const Wide above = largest_activity(row, 1, domain) - row.upper;
  const Wide below = largest_activity(row, -1, domain) + row.lower;
  if (row.lower == row.upper && (above > 0 || below > 0)) return false;
  if (above <= 0) row.upper = kInfinity;
  if (below <= 0) row.lower = -kInfinity;
  if (std::isfinite(row.lower) == std::isfinite(row.upper)) return false;
  const double sign = std::isfinite(row.upper) ? 1 : -1;
  const auto excess = static_cast<double>(sign > 0 ? above : below);
  Wide side = sign > 0 ? row.upper : row.lower;
  bool changed = false;
  for (auto& [j, value] : row.entries) {
    if (program.integer[j] == 0 || !(excess > kIntegrality && excess < (1 - kIntegrality) * std::abs(value))) continue;
    const double smaller = std::copysign(excess, value);
    side -= (Wide{value} - smaller) * (sign * value > 0 ? domain.upper[j] : domain.lower[j]);
    value = smaller;
    changed = true;
  }
  (sign > 0 ? row.upper : row.lower) = static_cast<double>(side);
  return changed;
}

/// A column that no row keeps from going where its cost wants it goes there.
void fix_dominated(Program& program) {
  const Locks locks(program);
  const bool has_cuts = std::ranges::any_of(program.rows, &Row::is_cut);  // Their locks are not counted.
  Domain& domain = program.domain;
  for (int j = 0; j < program.columns() && !has_cuts; ++j) {
    if (program.cost[j] >= 0 && locks.down[j] == 0 && std::abs(domain.lower[j]) <= rules::kDistantBound) {
      domain.upper[j] = domain.lower[j];
    } else if (program.cost[j] <= 0 && locks.up[j] == 0 && std::abs(domain.upper[j]) <= rules::kDistantBound) {
      domain.lower[j] = domain.upper[j];
    }
  }
}

/// Tries both values of each binary column, and keeps what holds either way.
bool probe(Program& program, Propagator& propagator) {
  // Probing is quadratic at worst, so it gets some milliseconds, and stops once it has long found nothing.
  constexpr std::int64_t kMostWork = 2'000'000;
  constexpr int kMostMisses = 30;
  Domain& domain = program.domain;
  int misses = 0;
  for (int j = 0; j < program.columns() && propagator.work() < kMostWork && misses < kMostMisses; ++j) {
    if (!program.is_binary(j)) continue;
    domain.forget_changes();
    Domain down = domain;
    Domain up = domain;
    down.set(j, false, domain.lower[j]);
    up.set(j, true, domain.upper[j]);
    const bool down_holds = propagator.run(down);
    const bool up_holds = propagator.run(up);
    if (!down_holds && !up_holds) return false;
    if (!down_holds) down = up;
    if (!up_holds) up = down;
    for (const int k : down.changed) {
      if (program.integer[k] == 0) continue;
      if (const double lower = std::min(down.lower[k], up.lower[k]); lower > domain.lower[k])
        domain.set(k, true, lower);
      if (const double upper = std::max(down.upper[k], up.upper[k]); upper < domain.upper[k])
        domain.set(k, false, upper);
    }
    misses = domain.changed.empty() ? misses + 1 : 0;
    if (!propagator.run(domain)) return false;
  }
  return true;
}

/// Returns whether there was a fixed column.
bool remove_fixed(Program& program) {
  Domain& domain = program.domain;
  const int before = program.columns();
  std::vector<int> renumbered(before, -1);
  int kept = 0;
  for (int j = 0; j < before; ++j) {
    if (!domain.is_fixed(j)) renumbered[j] = kept++;
  }
  if (kept == before) return false;
  for (Row& row : program.rows) {
    rules::CompensatedSum<double> constant;
    double rounded_terms = 0;
    for (auto& [j, value] : row.entries) {
      if (renumbered[j] < 0) {
        constant.add_product(value, domain.lower[j]);
        rounded_terms += size_if_rounded(value, domain.lower[j]);
      }
      j = renumbered[j];
    }
    std::erase_if(row.entries, [](Entry entry) { return entry.index < 0; });
    row.take_out(constant, rounded_terms, program.feasibility);
  }
  for (int j = 0; j < before; ++j) {
    if (renumbered[j] >= 0) continue;
    program.base[program.origin[j]] += domain.lower[j];
    program.offset += program.cost[j] * domain.lower[j];
  }
  const auto compact = [&](auto& array) {
    for (int j = 0; j < before; ++j) {
      if (renumbered[j] >= 0) array[renumbered[j]] = array[j];
    }
    array.resize(kept);
  };
  compact(program.cost);
  compact(program.integer);
  compact(program.origin);
  compact(domain.lower);
  compact(domain.upper);
  return true;
}

/// A row with one continuous column is a bound on it, however little that tightens it.
void absorb_singleton(Program& program, Row& row) {
  if (row.entries.size() != 1 || program.integer[row.entries[0].index] != 0) return;
  const auto [j, value] = row.entries[0];
  const double lower = std::max(program.domain.lower[j], (value > 0 ? row.lower : row.upper) / value);
  const double upper = std::min(program.domain.upper[j], (value > 0 ? row.upper : row.lower) / value);
  if (is_empty_range(lower, upper)) return;
  program.domain.lower[j] = lower;
  program.domain.upper[j] = upper;
  row = {};
}

}  // namespace

bool reduce(Program& program, bool thorough, const Limits& limits) {
  const InStage stage(Stage::kIntegerPresolve);
  // Bounds can tighten each other by a little in every round, without end.
  constexpr int kMostRounds = 10;
  if (!round_bounds(program)) return false;
  bool changed = thorough;
  for (int round = 0; changed && round < kMostRounds && !limits.should_stop(); ++round) {
    for (Row& row : program.rows) {
      if (is_empty_range(row.lower, row.upper) || !round_sides(program, row)) return false;
      absorb_singleton(program, row);
    }
    Propagator propagator(program, false, limits);
    if (!propagator.run_everywhere(program.domain) || (round == 0 && !probe(program, propagator))) return false;
    program.domain.forget_changes();
    changed = false;
    for (Row& row : program.rows) changed = tighten_entries(program, row) || changed;
    fix_dominated(program);
    changed = remove_fixed(program) || changed;
    const auto is_violated = [&](const Row& row) {
      return row.entries.empty() && std::max(row.lower, -row.upper) > program.feasibility;
    };
    if (std::ranges::any_of(program.rows, is_violated)) return false;
    std::erase_if(program.rows, [](const Row& row) {
      return row.entries.empty() || (row.lower == -kInfinity && row.upper == kInfinity);
    });
  }
  return true;
}

}  // namespace denselp::integer
