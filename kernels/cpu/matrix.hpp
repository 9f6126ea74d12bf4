#pragma once

#include <memory>
#include <span>
#include <vector>

#include "cpu/dispatch.hpp"
#include "denselp/sparse.hpp"

namespace denselp::cpu {

/// Ax and A'y by variable, as TableauView::product has them, and the magnitudes of their terms.
struct MatrixProducts {
  std::vector<double> sums;
  std::vector<double> terms;
};

/// The model's matrix, dense or sparse, left where it is, with its scale factors. A dense one that is mostly zeros
/// gets an index of its nonzeros, so that passes over it cost little beside its cheap pivots. A copy shares the
/// entries.
class Matrix {
 public:
  Matrix(const ModelView& model, int threads, const Kernels& simd = kernels());
  /// The entries must be finite and nonzero, each in a place of its own.
  Matrix(const SparseModelView& sparse, int threads);

  /// Follows a dense model that has gained a row or a column, whose scale factor is given.
  void grow(const ModelView& model, rules::Axis axis, double scale);

  int rows() const { return dense_.rows; }
  int columns() const { return dense_.columns; }
  std::int64_t entries() const { return std::int64_t{rows()} * columns(); }
  std::int64_t nonzeros() const { return nonzeros_; }
  int threads() const { return threads_; }
  const Kernels& simd() const { return *simd_; }
  bool is_finite() const { return nonzeros_ >= 0; }
  /// The largest size in each row and column.
  std::span<const double> row_largest() const { return row_largest_; }
  std::span<const double> column_largest() const { return column_largest_; }

  /// Whether sparse() has the entries. Otherwise row() does.
  bool is_sparse() const { return !sparse_.starts.empty(); }
  const SparseMatrixView& sparse() const { return sparse_; }
  const double* row(int i) const { return dense_.entries + std::int64_t{i} * dense_.columns; }

  /// Calls `visit(row, column, entry)` for each unscaled nonzero, in the order of their storage.
  template <class Visit>
  void for_each_nonzero(Visit visit) const {
    for (int i = 0; i < rows() && !is_sparse(); ++i) {
      const double* const entries = row(i);
      for (int j = 0; j < columns(); ++j) {
        if (entries[j] != 0) visit(i, j, entries[j]);
      }
    }
    const auto sweep = [&](auto visit_stored) {
      for (int major = 0; major + 1 < std::ssize(sparse_.starts); ++major) {
        for (std::int64_t k = sparse_.starts[major]; k < sparse_.starts[major + 1]; ++k)
          visit_stored(major, sparse_.indices[k], sparse_.values[k]);
      }
    };
    if (sparse_.storage == Storage::kByRows) return sweep(visit);
    sweep([&](int j, int i, double entry) { visit(i, j, entry); });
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
  Matrix(DenseMatrix dense, int threads, const Kernels& simd);
  void index_nonzeros();
  /// The sparse matrix as rows, and so its transpose if it is stored by columns.
  CompressedRows stored() const;

  DenseMatrix dense_;
  SparseMatrixView sparse_;
  std::shared_ptr<const SparseMatrix> index_;  ///< What `sparse_` views, if the model is dense.
  const Kernels* simd_;
  int threads_;
  std::int64_t nonzeros_ = 0;  ///< -1 if an entry is not finite.
  std::vector<double> row_largest_;
  std::vector<double> column_largest_;
};

}  // namespace denselp::cpu
