#pragma once

#include <array>
#include <optional>

#include "rules/batch/batch_job.hpp"

namespace denselp {

/// A dense matrix as it lies in the caller's host memory: one block of rows above another, as A_ub is above A_eq. Each
/// has any strides and either precision. Whoever needs rows of doubles takes a band of them at a time.
struct CallerMatrix {
  struct Block {
    BatchArray entries = {};
    int rows = 0;
  };
  std::array<Block, 2> blocks;
  int columns = 0;

  static CallerMatrix by_rows(const double* entries, int rows, int columns) {
    return {{Block{{entries, 0, 1, columns}, rows}, Block{}}, columns};
  }

  int rows() const { return blocks[0].rows + blocks[1].rows; }
  double at(int i, int j) const {
    return i < blocks[0].rows ? rules::entry_of(blocks[0].entries, 0, j, i)
                              : rules::entry_of(blocks[1].entries, 0, j, i - blocks[0].rows);
  }
  /// Its transpose, if it is one block that lies column after column, and so is quicker to read that way.
  std::optional<CallerMatrix> by_columns() const;
  /// Rows [begin, end), if they lie one after another in doubles. Otherwise it is null.
  const double* in_place(int begin, int end) const;
  /// Writes them so.
  void copy_rows(int begin, int end, double* to) const;
};

}  // namespace denselp
