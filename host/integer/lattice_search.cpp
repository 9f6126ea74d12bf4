#include "integer/lattice_search.hpp"

#include "integer/lattice.hpp"
#include "integer/root.hpp"
#include "integer/tolerances.hpp"
#include "pipeline/pipeline.hpp"

namespace denselp::integer {
namespace {

/// Branching soon runs through an integer column whose range is no wider than the first. For a range wider than the
/// second it takes as good as for ever.
constexpr double kNarrowRange = 20;
constexpr double kEndlessRange = 1e4;

// In the norm, a step counts 1 against a constraint that has endless room, and kUnitWeight over its room against any
// other. The ratios must dwarf the entries of U, and their product must leave digits in a long double.
constexpr double kUnitWeight = 1e5;
constexpr double kEqualityWeight = 1e10;

/// The rows, the columns' bounds and the objective alike, each scaled so that its largest entry is 1. The objective has
/// the `gap` as its room, which is infinite until there is a solution to beat.
std::vector<Row> constraints_of(const Program& program, double gap) {
  std::vector<Row> constraints;
  Row objective = {.entries = {}, .lower = gap < kEndlessRange ? 0 : -kInfinity, .upper = gap};
  for (int j = 0; j < program.columns(); ++j) {
    constraints.push_back({{{j, 1}}, program.domain.lower[j], program.domain.upper[j]});
    if (program.cost[j] != 0) objective.entries.push_back({j, program.cost[j]});
  }
  constraints.insert(constraints.end(), program.rows.begin(), program.rows.end());
  constraints.push_back(std::move(objective));
  for (Row& row : constraints) {
    double largest = std::numeric_limits<double>::min();
    for (const Entry entry : row.entries) largest = std::max(largest, std::abs(entry.value));
    for (Entry& entry : row.entries) entry.value /= largest;
    row.lower /= largest;
    row.upper /= largest;
  }
  return constraints;
}

/// The weight of each constraint. To find those with endless room it maximises the sum of t, with 0 <= t <= 1, over
/// the directions d in which each one-sided constraint gains at least its t. Since d may be as long as it likes, t is 1
/// wherever any such direction leads away from the constraint.
std::optional<std::vector<double>> weights_of(const std::vector<Row>& constraints, int columns, const Limits& limits) {
  SparseModel cone = {Model(0, columns), {}};
  cone.model.column_lower.assign(columns, -kInfinity);
  std::vector<double> weights;
  std::vector<std::size_t> one_sided;
  for (const Row& row : constraints) {
    const double room = row.upper - row.lower;
    const bool is_free = std::isinf(row.lower) && std::isinf(row.upper);
    weights.push_back(is_free ? 1 : std::clamp(kUnitWeight / room, 1.0, kEqualityWeight));
    if (is_free || (std::isfinite(room) && room > kEndlessRange)) continue;
    for (const auto [j, value] : row.entries) {
      cone.matrix.indices.push_back(j);
      cone.matrix.values.push_back(std::isinf(row.upper) ? value : -value);
    }
    if (std::isinf(room)) {
      one_sided.push_back(weights.size() - 1);
      cone.matrix.indices.push_back(cone.model.columns());
      cone.matrix.values.push_back(-1);
      cone.model.cost.push_back(-1);
      cone.model.column_lower.push_back(0);
      cone.model.column_upper.push_back(1);
    }
    cone.matrix.starts.push_back(std::ssize(cone.matrix.values));
    cone.model.row_lower.push_back(0);
    cone.model.row_upper.push_back(std::isinf(room) ? kInfinity : 0);
  }
  const Result widest = solve_linear(Problem(cone, 1), inner_options(limits));
  if (widest.status != Status::kOptimal) return std::nullopt;
  for (std::size_t k = 0; k < one_sided.size(); ++k)
    weights[one_sided[k]] = widest.values[columns + k] > 0.5 ? 1 : kUnitWeight;
  return weights;
}

/// Replaces the `wide` columns by U k in the rows and the costs. They stay as continuous columns, tied to k by rows of
/// their own, since they carry the bounds and a solution is read from them.
void substitute(Program& program, std::span<const int> wide, const std::vector<std::vector<double>>& multiples) {
  const int n = program.columns();
  const auto count = static_cast<int>(wide.size());
  const auto times_basis = [&](std::span<const double> entries, int k) {
    rules::CompensatedSum<double> sum;
    for (int w = 0; w < count; ++w) sum.add_product(entries[wide[w]], multiples[k][w]);
    // What decimal entries leave where they cancel is no more than the check forgives.
    return std::abs(sum.value()) <= std::numeric_limits<double>::epsilon() * sum.magnitude ? 0 : sum.value();
  };
  for (Row& row : program.rows) {
    std::vector<double> entries(n);
    for (const auto [j, value] : row.entries) entries[j] = value;
    std::erase_if(row.entries, [&](Entry entry) { return std::ranges::binary_search(wide, entry.index); });
    for (int k = 0; k < count; ++k) {
      if (const double value = times_basis(entries, k); value != 0) row.entries.push_back({n + k, value});
    }
  }
  for (int k = 0; k < count; ++k) {
    program.cost.push_back(times_basis(program.cost, k));
    program.domain.lower.push_back(-kInfinity);
    program.domain.upper.push_back(kInfinity);
    program.origin.push_back(static_cast<int>(program.base.size()));
    program.base.push_back(0);
  }
  for (int w = 0; w < count; ++w) {
    program.cost[wide[w]] = 0;
    program.integer[wide[w]] = 0;
    Row& tie = program.rows.emplace_back(Row{{{wide[w], -1}}, 0, 0});
    for (int k = 0; k < count; ++k) {
      if (multiples[k][w] != 0) tie.entries.push_back({n + k, multiples[k][w]});
    }
  }
}

/// Nothing if the program has no wide integers that an equality or an endless direction ties together, or is too large.
std::optional<Program> reformulated(Program program, double gap, const Limits& limits) {
  constexpr std::size_t kMostWideColumns = 100;  // The reduction takes about their fourth power.
  // A fraction of a second.
  constexpr double kMostProjectionWork = 2e8;
  std::erase_if(program.rows, [](const Row& row) { return row.is_cut; });
  const int n = program.columns();
  const auto is_wide = [&](int j) {
    return program.integer[j] != 0 && program.domain.upper[j] - program.domain.lower[j] > kNarrowRange;
  };
  std::vector<int> wide;
  for (int j = 0; j < n; ++j) {
    if (is_wide(j)) wide.push_back(j);
  }
  if (wide.size() < 2 || wide.size() > kMostWideColumns ||
      (static_cast<double>(program.rows.size()) + n) * n * n > kMostProjectionWork)
    return std::nullopt;
  const std::vector<Row> constraints = constraints_of(program, gap);
  const std::optional<std::vector<double>> weights = weights_of(constraints, n, limits);
  if (!weights) return std::nullopt;
  const auto is_endless = [&](std::size_t i) { return (*weights)[i] <= kUnitWeight / kEndlessRange; };
  const auto ties_wide_columns = [&](const Row& row) {
    return row.upper - row.lower <= kIntegrality && std::ranges::count_if(row.entries, is_wide, &Entry::index) > 1;
  };
  if (std::ranges::none_of(wide, is_endless) && std::ranges::none_of(program.rows, ties_wide_columns))
    return std::nullopt;

  std::vector<LatticeVector> columns(n, LatticeVector(constraints.size()));
  for (std::size_t i = 0; i < constraints.size(); ++i) {
    for (const auto [j, value] : constraints[i].entries) columns[j][i] = value * (*weights)[i];
  }
  std::vector<LatticeVector> basis;
  std::vector<LatticeVector> others;  // These can follow a step of the wide columns, by any fraction.
  for (int j = 0; j < n; ++j) (is_wide(j) ? basis : others).push_back(std::move(columns[j]));
  const std::optional<ReducedBasis> reduced = reduce_basis(std::move(basis), std::move(others), limits);
  if (!reduced) return std::nullopt;
  substitute(program, wide, reduced->multiples);
  // Once the thin directions are whole, an endless one holds a solution. Before that, branching on it gains nothing.
  for (const LatticeVector& step : reduced->orthogonal) {
    long double excess = 0;
    for (std::size_t i = 0; i < step.size(); ++i) excess += (is_endless(i) ? 1 : -1) * step[i] * step[i];
    program.integer.push_back(excess > 0 ? Program::kBranchedLast : 1);
  }
  return program;
}

}  // namespace

bool search_lattice(const Program& program, Effort& effort) {
  // Each try gets a quarter of the work so far, and the next comes at four times that work, so together they add under
  // a third to a search that they do not help.
  constexpr std::int64_t kGrowth = 4;
  constexpr std::int64_t kFewestPivots = 500;
  effort.next_lattice_search = std::numeric_limits<std::int64_t>::max();
  std::optional<Program> changed =
      effort.is_heuristic ? std::nullopt
                          : reformulated(program, effort.incumbent.objective() - effort.bound, effort.limits);
  if (!changed) return false;
  const InStage stage(Stage::kLattice);
  Pseudocosts pseudocosts(static_cast<int>(changed->base.size()));
  const double bound =
      search_briefly(std::move(*changed), std::move(pseudocosts), kFewestPivots + effort.work() / kGrowth, effort);
  effort.next_lattice_search = kGrowth * (effort.work() + 1);
  if (!effort.incumbent.is_optimal_by(bound)) return false;
  effort.incumbent.leave_out(bound);
  return true;
}

}  // namespace denselp::integer
