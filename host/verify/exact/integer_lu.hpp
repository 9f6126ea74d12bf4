#pragma once

#include "verify/exact/budget.hpp"

namespace denselp::exact {

/// Bareiss's fraction-free elimination of an integer matrix, with Markowitz's choice of pivots. Step t replaces
///
///     a[i][j]  by  (a[i][j] p[t] - a[i][c] a[r][j]) / p[t - 1],
///
/// where p[t] = a[r][c] is its pivot, and the division is exact. An entry that a step only multiplies is brought up to
/// date when it is next needed, so a sparse matrix costs no more than its fill.
class IntegerLu {
 public:
  IntegerLu(int rows, int columns) : rows_(rows), columns_(columns) {}

  /// Each nonzero is set once.
  void set(int row, int column, const mpz_class& value) {
    at(row, column).value = value;
    ++row_counts_[row], ++column_counts_[column];
  }
  /// One step of the elimination. False if only zeros are left.
  bool eliminate_next(Budget& budget);

  /// The rows and the columns of the pivots make the nonsingular matrix B that solve() works with.
  bool is_pivot_row(int row) const { return row_done_[row]; }
  bool is_pivot_column(int column) const { return column_done_[column]; }
  /// The size of B's determinant.
  mpz_class denominator() const { return abs(pivots_.back()); }
  /// The numerators of x in B x = b, or in B'x = b. The entries of other rows and columns are ignored, or zero.
  std::vector<mpz_class> solve(const std::vector<mpz_class>& b, bool transposed, Budget& budget) const;

 private:
  struct Entry {
    mpz_class value;
    int step = 0;  ///< The steps that it has been through.
  };
  struct Step {
    int row;
    int column;
    std::vector<int> rows;  ///< Where the pivot's column had other nonzeros.
    std::vector<int> columns;
  };

  Entry& at(int row, int column) { return entries_[static_cast<std::size_t>(row) * columns_ + column]; }
  const Entry& at(int row, int column) const { return entries_[static_cast<std::size_t>(row) * columns_ + column]; }
  bool choose_pivot(Step& step) const;
  void catch_up(Entry& entry, int step, Budget& budget) const;
  void update(Entry& entry, const mpz_class& down, const mpz_class& across, int step, Budget& budget) const;

  int rows_;
  int columns_;
  std::vector<Entry> entries_ = std::vector<Entry>(static_cast<std::size_t>(rows_) * columns_);
  std::vector<Step> steps_;
  std::vector<mpz_class> pivots_ = {1};                    ///< The pivot of step t is at t + 1.
  std::vector<int> row_counts_ = std::vector<int>(rows_);  ///< Of the nonzeros that are still to be eliminated.
  std::vector<int> column_counts_ = std::vector<int>(columns_);
  std::vector<bool> row_done_ = std::vector<bool>(rows_);
  std::vector<bool> column_done_ = std::vector<bool>(columns_);
};

}  // namespace denselp::exact
