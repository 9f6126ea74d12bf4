#pragma once

#include "../matrix.hpp"
#include "cpu/dispatch.hpp"
#include "denselp/sparse.hpp"

namespace denselp::cpu {

/// CallerMatrix::copy_rows(), shared among up to this many threads.
void copy_rows(const CallerMatrix& matrix, int begin, int end, double* to, int threads);

/// Matrix::multiply, for entries that nothing else has read on the host.
MatrixProducts multiply(const CallerMatrix& matrix, std::span<const double> x, std::span<const double> y, int threads,
                        const Kernels& simd = kernels());

/// A matrix in host memory, dense or sparse, left where it is. A dense one that is mostly zeros gets an index of its
/// nonzeros, so that passes over it cost little beside its cheap pivots.
class Matrix final : public denselp::Matrix {
 public:
  // `owner` keeps the entries alive, unless they are the caller's. Sparse ones must be finite and nonzero, each in a
  // place of its own.
  Matrix(DenseMatrix dense, int threads, std::shared_ptr<const void> owner = {}, const Kernels& simd = kernels());
  Matrix(int rows, int columns, const SparseMatrixView& sparse, int threads, std::shared_ptr<const void> owner = {});
  /// A copy, in rows of doubles.
  Matrix(const CallerMatrix& given, int threads);
  // These take the entries over.
  static std::shared_ptr<const Matrix> of(int rows, int columns, Buffer dense, int threads);
  static std::shared_ptr<const Matrix> of(int rows, int columns, SparseMatrix sparse, int threads);

  /// It reads rows of doubles where they lie, and copies any other layout.
  static std::shared_ptr<const Matrix> of(const CallerMatrix& given, int threads);

  /// This matrix, or a copy of it, for which row() has the entries.
  std::shared_ptr<const Matrix> dense() const;

  Backend backend() const override { return Backend::kCpu; }
  /// Whether sparse() has the entries. Otherwise row() does.
  bool is_sparse() const override { return !sparse_.starts.empty(); }
  std::shared_ptr<const Matrix> on_host() const override {
    return std::static_pointer_cast<const Matrix>(shared_from_this());
  }
  std::optional<CallerMatrix> source() const override {
    return dense_.entries != nullptr ? std::optional(CallerMatrix::by_rows(dense_.entries, rows(), columns()))
                                     : std::nullopt;
  }
  MatrixProducts multiply(std::span<const double> x, std::span<const double> y) const override;
  std::vector<double> estimate(rules::Axis axis, std::span<const double> input) const override;
  std::vector<rules::LogSizes> log_sizes(rules::Axis axis, std::span<const double> shifts) const override;
  std::shared_ptr<const denselp::Matrix> submatrix(std::span<const int> rows,
                                                   std::span<const int> columns) const override;
  std::unique_ptr<FirstOrderEngine> make_first_order_engine(const rules::FirstOrderView& view) const override;
  std::unique_ptr<Engine> make_engine(Tableau& tableau, const ScaledMatrix& scaled, int delay) const override;

  int threads() const { return threads_; }
  const Kernels& simd() const { return *simd_; }
  const SparseMatrixView& sparse() const { return sparse_; }
  const double* row(int i) const { return dense_.entries + std::int64_t{i} * dense_.columns; }

  /// Calls `visit(row, column, entry)` for each nonzero, in the order of their storage.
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

  /// Its nonzeros in either storage. Each row or column has them in order, unless this matrix is stored that way
  /// already.
  SparseMatrix compressed(Storage storage) const;
  /// Writes the scaled matrix into a tableau's body, which it allocates if there is none.
  void fill(Tableau& tableau, const ScaledMatrix& scaled) const;

 private:
  void index_nonzeros();
  /// The sparse matrix as rows, and so its transpose if it is stored by columns.
  CompressedRows stored() const;

  DenseMatrix dense_;
  SparseMatrixView sparse_;
  std::shared_ptr<const void> owner_;
  std::shared_ptr<const SparseMatrix> index_;  ///< What `sparse_` views, if the model is dense.
  const Kernels* simd_;
  int threads_;
};

}  // namespace denselp::cpu
