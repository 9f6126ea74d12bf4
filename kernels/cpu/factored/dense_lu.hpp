#pragma once

#include <cstdint>

#include "cpu/factored/block_kernels.hpp"
#include "cpu/factored/lu_entries.hpp"

namespace denselp::cpu {

/// The part of a sparse LU that has filled in, which is finished with partial pivoting.
class DenseLu {
 public:
  /// Makes this a matrix of zeros that stands for these rows and columns of the whole one.
  void reset(std::vector<int> rows, std::vector<int> columns);
  /// Returns a column. It and its entries are numbered by their positions in those two lists.
  double* column(int position) { return entries_.data() + position * stride_; }
  /// Appends its factors to `lu`. If it is stopped, the columns that are left get no pivot.
  void factor(const BlockKernels& simd, StopPoll& poll, LuEntries& lu);

 private:
  void apply_panel(const BlockKernels& simd, int position, LuEntries& lu);
  bool choose_pivot(int position);

  std::vector<int> rows_;
  std::vector<int> columns_;
  std::int64_t stride_ = 0;
  std::vector<double> entries_;
  std::vector<int> pivoted_;  ///< The column of each pivot. Pivot k is in row k.
  int panel_ = 0;             ///< The first pivot that the later columns have not had applied to them.
};

}  // namespace denselp::cpu
