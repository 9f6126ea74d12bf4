#pragma once

#include "integer/tolerances.hpp"
#include "model/limits.hpp"
#include "verify/fixed_integers.hpp"

namespace denselp::integer {

struct Entry {
  int index;
  double value;
};

struct Row {
  std::vector<Entry> entries;
  double lower = -kInfinity;
  double upper = kInfinity;
  bool is_cut = false;

  /// Moves a constant out of the activity and into the sides. What is left of a side may be all rounding, the terms' or
  /// its own, and a tiny entry would magnify that into a contradiction, so the sides give way by it.
  void take_out(const rules::CompensatedSum<double>& constant, double rounded_terms, double feasibility) {
    const auto play = [&](double side) {
      const double own = constant.magnitude > 0 ? std::min(kSumRounding * size_if_rounded(side, 1), feasibility) : 0;
      return kSumRounding * rounded_terms + own;
    };
    lower = ((lower - constant.sum) - constant.error) - play(lower);
    upper = ((upper - constant.sum) - constant.error) + play(upper);
  }
  double activity(std::span<const double> values) const {
    double sum = 0;
    for (const Entry entry : entries) sum += entry.value * values[entry.index];
    return sum;
  }
};

/// The bounds of the columns, at the root or at a node.
struct Domain {
  std::vector<double> lower;
  std::vector<double> upper;
  std::vector<int> changed = {};  ///< The columns whose bounds the relaxation has yet to hear of.
  int propagated = 0;             ///< How many of those propagation has seen.

  bool is_fixed(int column) const { return lower[column] == upper[column]; }
  void set(int column, bool is_lower, double bound) {
    (is_lower ? lower : upper)[column] = bound;
    changed.push_back(column);
  }
  void forget_changes() {
    changed.clear();
    propagated = 0;
  }
};

/// The integer program that the search works on: minimised, reduced, and with its cuts.
struct Program {
  /// In `integer`: an integer column that is branched on only when no other is fractional.
  static constexpr std::uint8_t kBranchedLast = 2;

  /// If equalities depend on each other but for rounding, or the data was in single precision, the rows are widened by
  /// their allowances. Otherwise only a node whose answer hangs on those takes them, through the pipeline.
  Program(const Problem& problem, const Limits& limits);

  int columns() const { return static_cast<int>(cost.size()); }
  bool is_binary(int column) const { return integer[column] != 0 && domain.upper[column] - domain.lower[column] == 1; }
  /// The matrix by columns.
  std::vector<std::vector<Entry>> transposed() const;
  /// The relaxation, with a dense matrix.
  Model relaxation() const;
  /// A point of this program as one of the original.
  std::vector<double> original_values(std::span<const double> values) const;
  /// A column's value at a point of the original, if it is one of the original's columns.
  std::optional<double> value_at(std::span<const double> original, int column) const;
  /// Measures each column whose entry of `point` is far from zero from there, as times may be from an epoch, so that
  /// the digits which matter are not lost in the tableau. Returns whether there was one.
  bool move_origin_to(std::span<const double> point);

  std::vector<Row> rows;
  std::vector<double> cost;
  double offset;
  Domain domain;
  std::vector<std::uint8_t> integer;
  std::vector<int> origin;   ///< Each column's index in the original.
  std::vector<double> base;  ///< The point of the original where all of these columns are zero.
  bool is_rounded = false;   ///< Whether any row has an allowance (rules/rounding.hpp) that is not yet in its sides.
  double feasibility;        ///< By how much a row may be violated.
};

/// How many rows could become violated if a column fell, or rose.
struct Locks {
  explicit Locks(const Program& program);

  std::vector<int> down;
  std::vector<int> up;
};

/// Rounds the bounds of the integer columns, and if `thorough` presolves, with only reductions that keep an optimal
/// integer solution. Returns false if there is no solution.
bool reduce(Program& program, bool thorough, const Limits& limits);

}  // namespace denselp::integer
