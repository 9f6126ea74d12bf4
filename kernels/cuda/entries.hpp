#pragma once

#include "rules/tableau_view.hpp"

namespace denselp::cuda {

/// A dense matrix in device memory, in any layout. With scales it stands for row_scale[i] * at(i, j) * column_scale[j].
struct DeviceEntries {
  const double* data = nullptr;
  std::int64_t row_stride = 0;
  std::int64_t column_stride = 0;
  int rows = 0;
  int columns = 0;
  const double* row_scale = nullptr;
  const double* column_scale = nullptr;

  DENSELP_RULE double at(int i, int j) const { return data[i * row_stride + j * column_stride]; }
  DENSELP_RULE double row_factor(int i) const { return row_scale != nullptr ? row_scale[i] : 1; }
  /// The matrix whose rows are these rows, or these columns.
  DeviceEntries by(rules::Axis axis) const {
    if (axis == rules::Axis::kRows) return *this;
    return {data, column_stride, row_stride, columns, rows, column_scale, row_scale};
  }
};

}  // namespace denselp::cuda
