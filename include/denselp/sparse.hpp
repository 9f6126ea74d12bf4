// Models whose matrix is given by its nonzeros.
#pragma once

#include <cstdint>

#include "denselp/solve.hpp"

namespace denselp {

enum class Storage { kByRows, kByColumns };

/// Compressed sparse rows or columns. Row (or column) k has the entries starts[k] to starts[k + 1] - 1 of `indices`
/// and `values`, in any order. Entries for the same place are summed.
struct SparseMatrixView {
  Storage storage = Storage::kByRows;
  std::span<const std::int64_t> starts;
  std::span<const std::int32_t> indices;
  std::span<const double> values;
};

struct SparseMatrix {
  Storage storage = Storage::kByRows;
  std::vector<std::int64_t> starts = {0};
  std::vector<std::int32_t> indices;
  std::vector<double> values;

  operator SparseMatrixView() const { return {storage, starts, indices, values}; }
  bool operator==(const SparseMatrix&) const = default;
};

/// A linear program in the caller's arrays. `model` has the sense, the costs and the bounds; its own matrix is empty.
struct SparseModelView {
  ModelView model;
  SparseMatrixView matrix;
};

/// The same, owning its arrays and its names.
struct SparseModel {
  Model model;
  SparseMatrix matrix;

  operator SparseModelView() const { return {model, matrix}; }
  bool operator==(const SparseModel&) const = default;
};

/// solve(), check() and find_conflict() for a sparse model.
DENSELP_API Result solve_sparse(const SparseModelView& sparse, const Options& options = {});
DENSELP_API Verdict check_sparse(const SparseModelView& sparse, const Result& result,
                                 double tolerance = Options{}.tolerance);
DENSELP_API std::vector<ConflictMember> find_sparse_conflict(const SparseModelView& sparse,
                                                             std::span<const double> ray);

/// A dense copy. Throws a ResourceError if it cannot fit.
DENSELP_API Model to_dense(const SparseModel& sparse);

}  // namespace denselp
