#pragma once

#include "integer/program.hpp"
#include "model/limits.hpp"
#include "rules/batch/small_tableau.hpp"

namespace denselp::integer {

/// The linear relaxation of a program, on a small tableau that the dual simplex of the batch engine keeps optimal.
/// The bounds of its integer columns may only ever shrink from those of the tableau that it started from.
class Relaxation {
 public:
  using Snapshot = std::vector<double>;

  Relaxation(const Program& program, Limits& limits);

  const Limits& limits() const { return limits_; }

  /// Solves with the single-problem engine, from `start` if that is given. An optimum becomes the tableau.
  Result solve_afresh(const Domain& domain, const std::optional<Basis>& start);

  void save(Snapshot& to) const { to.assign(memory_.as<double>(), memory_.as<double>() + tableau_.state_size); }
  void restore(const Snapshot& from) { std::ranges::copy(from, memory_.as<double>()); }
  std::size_t snapshot_bytes() const { return tableau_.state_size * sizeof(double); }

  /// Takes the domain's changes, which it then forgets.
  void take_changes(Domain& domain);
  void set_bounds(int column, double lower, double upper);

  enum class Outcome { kOptimal, kCutOff, kInfeasible, kUnfinished };
  /// Up to this many pivots of the dual simplex. What they find is not checked yet. A limit leaves it kUnfinished.
  Outcome reoptimise(double cutoff, int most_pivots);

  /// The bound that the tableau's multipliers prove on the program's own rows, within `domain`, or minus infinity. It
  /// leaves the reduced costs that go with it.
  double checked_bound(const Domain& domain);
  const std::vector<double>& reduced_costs() const { return reduced_costs_; }
  /// Whether the row that made the outcome kInfeasible proves it in the same way.
  bool has_checked_ray(const Domain& domain);

  double objective() const;
  void read_values(std::vector<double>& values) const;
  /// Calls `visit(position, column, value)` for each basic column of the program.
  template <class Visit>
  void for_each_basic(Visit visit) const {
    const rules::VariableSet& rows = tableau_.view.rows;
    for (int i = 0; i < rows.count; ++i) {
      const int j = rows.variable[i];
      if (j < program_.columns()) visit(i, j, rows.value[i] * tableau_.column_scale[j]);
    }
  }
  /// The multipliers of the program's rows whose sum is this row of the tableau, with a 1 for its basic variable.
  std::vector<Entry> row_multipliers(int position) const;
  Basis basis() const;

 private:
  double dual_bound(const Domain& domain, double price_unit, bool is_ray);

  const Program& program_;
  Limits& limits_;
  Model model_;
  Buffer memory_;
  rules::SmallTableau tableau_;
  const cpu::Kernels& simd_ = cpu::kernels();
  std::vector<Entry> multipliers_;
  std::vector<double> reduced_costs_;
  std::vector<double> extents_;  ///< For each row: how large its terms can be.
};

}  // namespace denselp::integer
