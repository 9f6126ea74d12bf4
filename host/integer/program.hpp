#pragma once

#include "model/problem.hpp"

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
  explicit Program(const Problem& problem);

  int columns() const { return static_cast<int>(cost.size()); }
  bool is_binary(int column) const { return integer[column] != 0 && domain.upper[column] - domain.lower[column] == 1; }
  /// The matrix by columns.
  std::vector<std::vector<Entry>> transposed() const;
  /// The relaxation, with a dense matrix.
  Model relaxation() const;
  /// A point of this program as one of the original.
  std::vector<double> original_values(std::span<const double> values) const;

  std::vector<Row> rows;
  std::vector<double> cost;
  double offset;
  Domain domain;
  std::vector<std::uint8_t> integer;
  std::vector<int> origin;      ///< Each column's index in the original.
  std::vector<double> removed;  ///< By the original's columns: the values of those that were fixed.
};

/// How many rows could become violated if a column fell, or rose.
struct Locks {
  explicit Locks(const Program& program);

  std::vector<int> down;
  std::vector<int> up;
};

/// Rounds the bounds of the integer columns, and if `thorough` presolves, with only reductions that keep an optimal
/// integer solution. Returns false if there is no solution.
bool reduce(Program& program, bool thorough);

}  // namespace denselp::integer
