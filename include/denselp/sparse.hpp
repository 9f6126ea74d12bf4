// Models whose matrix is given by its nonzeros.
#pragma once

#include <cstdint>

#include "denselp/solve.hpp"

namespace denselp {
/// @addtogroup sparse
/// @{

/// Which way a sparse matrix is compressed.
enum class Storage {
  kByRows,     ///< It is in compressed sparse rows (CSR).
  kByColumns,  ///< It is in compressed sparse columns (CSC).
};

/// A sparse matrix in the caller's arrays. Row k, or column k, has the entries `starts[k]` to `starts[k + 1] - 1` of
/// `indices` and `values`, in any order. Duplicate entries are summed.
struct SparseMatrixView {
  Storage storage = Storage::kByRows;     ///< Whether rows or columns are compressed.
  std::span<const std::int64_t> starts;   ///< Where each begins, and then where the last ends.
  std::span<const std::int32_t> indices;  ///< The column, or the row, of each entry.
  std::span<const double> values;         ///< The value of each entry.
};

/// A sparse matrix that owns its arrays, which are laid out as those of SparseMatrixView.
struct SparseMatrix {
  Storage storage = Storage::kByRows;      ///< Whether rows or columns are compressed.
  std::vector<std::int64_t> starts = {0};  ///< Where each begins, and then where the last ends.
  std::vector<std::int32_t> indices;       ///< The column, or the row, of each entry.
  std::vector<double> values;              ///< The value of each entry.

  /// Returns a view of the arrays.
  operator SparseMatrixView() const { return {storage, starts, indices, values}; }
  /// Compares the arrays, so the order of the entries counts.
  bool operator==(const SparseMatrix&) const = default;
};

/// A linear program with a sparse matrix, in the caller's arrays.
struct SparseModelView {
  ModelView model;          ///< The sense, the costs and the bounds. Its own matrix is empty.
  SparseMatrixView matrix;  ///< The coefficients.
};

/// A linear program with a sparse matrix, which owns its arrays and its names.
struct SparseModel {
  Model model;          ///< The sense, the costs, the bounds and the names. Its own matrix is empty.
  SparseMatrix matrix;  ///< The coefficients.

  /// Returns a view of the arrays.
  operator SparseModelView() const { return {model, matrix}; }
  /// Compares all the fields.
  bool operator==(const SparseModel&) const = default;
};

/// Solves a sparse model, as solve() does a dense one.
DENSELP_API Result solve_sparse(const SparseModelView& sparse, const Options& options = {});
/// Verifies an answer to a sparse model, as check() does.
DENSELP_API Verdict check_sparse(const SparseModelView& sparse, const Result& result,
                                 double tolerance = Options{}.tolerance);
/// Returns the conflict of an infeasible sparse model, as find_conflict() does.
DENSELP_API std::vector<ConflictMember> find_sparse_conflict(const SparseModelView& sparse,
                                                             std::span<const double> ray);

/// Returns a dense copy. Throws a ResourceError if it cannot fit.
DENSELP_API Model to_dense(const SparseModel& sparse);

/// @}
}  // namespace denselp
