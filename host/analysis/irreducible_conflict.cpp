// The deletion filter (Chinneck and Dravnieks, 1991): a member stays only if the others can all hold without it.
#include "analysis/irreducible_conflict.hpp"

#include "analysis/conflict.hpp"
#include "model/limits.hpp"
#include "pipeline/pipeline.hpp"
#include "tableau/edits.hpp"

namespace denselp {
namespace {

/// The rows that some bounds belong to and the columns in them, with no other bounds and no costs.
struct Subsystem {
  Model model;  ///< Without its matrix.
  std::shared_ptr<const cpu::Matrix> matrix;
  std::vector<int> variables;  ///< Each variable's index in the whole model.

  Subsystem(const Problem& problem, std::span<const ConflictMember> members) {
    const int n = problem.columns();
    std::vector<int> place(n + problem.rows(), -1);
    for (const ConflictMember& member : members) place[member.variable] = 0;
    problem.matrix->on_host()->for_each_nonzero(
        [&](int i, int j, double) { place[j] = std::max(place[j], place[n + i]); });
    int columns = 0;
    for (int k = 0; k < std::ssize(place); ++k) {
      if (place[k] < 0) continue;
      place[k] = static_cast<int>(variables.size());
      variables.push_back(k);
      columns += k < n ? 1 : 0;
    }
    std::vector<int> rows(variables.begin() + columns, variables.end());
    for (int& row : rows) row -= n;
    matrix = problem.matrix->on_host()->submatrix(rows, std::span(variables).first(columns))->on_host();
    model = Model(0, columns);
    std::ranges::fill(model.column_lower, -kInfinity);
    model.row_lower.assign(rows.size(), -kInfinity);
    model.row_upper.assign(rows.size(), kInfinity);
    for (const ConflictMember& member : members) bound(place[member.variable], member.multiplier > 0) = member.bound;
  }

  double& bound(int k, bool lower) {
    const int n = model.columns();
    return k < n ? (lower ? model.column_lower : model.column_upper)[k]
                 : (lower ? model.row_lower : model.row_upper)[k - n];
  }
};

std::vector<ConflictMember> all_bounds(const ModelView& model) {
  const Variables variables{model};
  std::vector<ConflictMember> members;
  for (int k = 0; k < variables.count(); ++k) {
    if (variables.lower(k) > -kInfinity) members.push_back({k, variables.lower(k), 1});
    if (variables.upper(k) < kInfinity) members.push_back({k, variables.upper(k), -1});
  }
  return members;
}

class Filter {
 public:
  Filter(const Problem& problem, std::span<const ConflictMember> members, const Limits& limits)
      : subsystem_(problem, members), limits_(limits) {
    options_.threads = limits.options().threads;
    options_.backend = Backend::kCpu;
    options_.tableau = limits.options().tableau;
    options_.tolerance = limits.options().tolerance;
    options_.interrupted = [&limits] { return limits.should_stop().has_value(); };
  }

  /// Solves with the bounds as they are, from the last basis. If they conflict, the ray is kept.
  Status solve() {
    Context context(options_);
    Result result = run_pipeline({subsystem_.model, subsystem_.matrix}, basis_, context, session_);
    basis_ = result.basis;
    if (result.confirmation == Confirmation::kSuspect) return Status::kNumericalTrouble;
    if (result.status == Status::kInfeasible) ray_ = std::move(result.ray);
    return result.status;
  }

  /// Returns whether each member's case was decided.
  bool run() {
    bool decided = true;
    for (int k = static_cast<int>(subsystem_.variables.size()) - 1; k >= 0; --k) {
      for (const bool lower : {true, false}) {
        const double bound = subsystem_.bound(k, lower);
        if (std::isinf(bound)) continue;
        if (limits_.should_stop()) return false;
        set(k, lower, lower ? -kInfinity : kInfinity);
        const Status status = solve();
        if (status != Status::kInfeasible) set(k, lower, bound);
        decided = decided && (status == Status::kInfeasible || status == Status::kOptimal);
      }
    }
    return decided;
  }

  /// The bounds that are left, the rows first, with the multipliers of the last ray.
  std::vector<ConflictMember> members() const {
    const Model& model = subsystem_.model;
    const std::vector<double> sums = subsystem_.matrix->multiply(std::vector<double>(model.columns()), ray_).sums;
    std::vector<ConflictMember> members = all_bounds(model);
    std::stable_partition(members.begin(), members.end(),
                          [&](const ConflictMember& member) { return member.variable >= model.columns(); });
    for (ConflictMember& member : members) {
      const int k = member.variable;
      const double multiplier = k < model.columns() ? -sums[k] : ray_[k - model.columns()];
      member.multiplier *= std::max(member.multiplier * multiplier, std::numeric_limits<double>::min());
      member.variable = subsystem_.variables[k];
    }
    return members;
  }

 private:
  void set(int k, bool lower, double bound) {
    subsystem_.bound(k, lower) = bound;
    if (session_ && reload_variable(session_->problem(), k)) session_->mark_stale();
  }

  Subsystem subsystem_;
  Options options_;
  std::unique_ptr<Session> session_;
  std::optional<Basis> basis_;
  const Limits& limits_;
  std::vector<double> ray_;
};

}  // namespace

std::vector<ConflictMember> irreducible_conflict_of(const Problem& problem, std::span<const double> ray,
                                                    const Options& options, bool& irreducible) {
  validate(options);
  std::vector<ConflictMember> members = conflict_of(problem, ray);
  irreducible = has_empty_range(problem.model);
  if (irreducible) {  // The first crossed pair, or the one bound of it that is infinite on the wrong side.
    members.resize(2);
    if (members[0].bound == kInfinity || members[1].bound == -kInfinity)
      members.erase(members.begin() + (members[0].bound == kInfinity ? 1 : 0));
    return members;
  }
  const Limits limits(options);
  for (const bool whole : {false, true}) {  // The ray may lean on bounds whose multipliers look like noise.
    Filter filter(problem, whole ? all_bounds(problem.model) : members, limits);
    if (filter.solve() != Status::kInfeasible) continue;
    irreducible = filter.run();
    return filter.members();
  }
  return members;
}

}  // namespace denselp
