#pragma once

#include <span>
#include <vector>

#include "cpu/dispatch.hpp"

namespace denselp::cpu {

/// Ax and A'y by variable, as TableauView::product has them, and the magnitudes of their terms.
struct MatrixProducts {
  std::vector<double> sums;
  std::vector<double> terms;
};

/// The model's matrix, left where it is, with its scale factors. A sparse one gets an index of its nonzeros, so that
/// passes over it cost little beside its cheap pivots.
class Matrix {
 public:
  Matrix(const ModelView& model, int threads, const Kernels& simd = kernels());

  /// Follows a model that has gained a row or a column, whose scale factor is given.
  void grow(const ModelView& model, rules::Axis axis, double scale);

  int rows() const { return dense_.rows; }
  int columns() const { return dense_.columns; }
  int threads() const { return threads_; }
  const Kernels& simd() const { return *simd_; }
  bool is_finite() const { return finite_; }
  /// The largest size in each row and column, as the matrix was at first.
  std::span<const double> row_largest() const { return row_largest_; }
  std::span<const double> column_largest() const { return column_largest_; }

  /// Calls `visit(column, entry)` for each nonzero of an unscaled row.
  template <class Visit>
  void for_each_nonzero(int row, Visit visit) const {
    if (!starts_.empty()) {
      for (std::size_t k = starts_[row]; k < starts_[row + 1]; ++k) visit(indices_[k], values_[k]);
      return;
    }
    const double* const entries = dense_.entries + std::int64_t{row} * dense_.columns;
    for (int j = 0; j < dense_.columns; ++j) {
      if (entries[j] != 0) visit(j, entries[j]);
    }
  }

  /// The unscaled products, with compensated sums.
  MatrixProducts multiply(std::span<const double> x, std::span<const double> y) const;
  /// Ax for kRows or A'y for kColumns, unscaled, with plain sums.
  std::vector<double> estimate(rules::Axis axis, std::span<const double> input) const;
  /// Engine::multiply_original, on the scaled matrix.
  void multiply_scaled(const rules::TableauView& tableau) const;
  /// Writes the scaled matrix into a body, which is all zeros if `blank`.
  void fill(const rules::TableauView& tableau, bool blank) const;

  /// The scaled entry is row_scale[i] * A[i][j] * column_scale[j]. Each factor is a power of two.
  std::vector<double> row_scale;
  std::vector<double> column_scale;

 private:
  void index_nonzeros(std::int64_t count);

  DenseMatrix dense_;
  const Kernels* simd_;
  int threads_;
  bool finite_ = true;
  std::vector<double> row_largest_;
  std::vector<double> column_largest_;
  std::vector<std::size_t> starts_;
  std::vector<int> indices_;
  std::vector<double> values_;
};

}  // namespace denselp::cpu
