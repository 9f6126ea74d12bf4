#pragma once

#include <vector>

#include "model/problem.hpp"

namespace denselp::presolve {

/// Terms that should cancel must leave no trace: a lone cost of 1e-17 would make a model unbounded.
inline double sum_without_noise(double sum, double term) {
  return std::abs(sum + term) <= rules::kPresolveNoise * std::abs(term) ? 0 : sum + term;
}

inline bool nearly_equal(double a, double b) { return std::abs(a - b) <= rules::kPresolveTie * std::abs(a); }

/// M = [0 -A'; A 0], the matrix that joins the variables. Column j of the original model is variable j, and its row i
/// is variable columns + i. A variable's vector is its row of M, and its neighbours are the variables with an entry
/// there.
struct SkewMatrix {
  std::shared_ptr<const cpu::Matrix> stored;  ///< A
  std::vector<int> row_variables;             ///< In rising order.
  std::vector<int> column_variables;          ///< Likewise.

  /// M times the values, both by variable.
  std::vector<double> activities(std::span<const double> values) const;

  /// Whether A is stored by rows. The vectors of the other kind, which cross the stored ones, can be read only by a
  /// sweep.
  bool stores_rows() const { return stored->sparse().storage == Storage::kByRows; }
  const std::vector<int>& stored_variables() const { return stores_rows() ? row_variables : column_variables; }

  /// Calls `take(neighbour, M[variable][neighbour])` for each nonzero of a stored vector, as long as that returns true.
  template <class Take>
  void for_each_entry(int major, Take take) const {
    const int* const neighbours = (stores_rows() ? column_variables : row_variables).data();
    if (!stored->is_sparse()) {
      const double* const row = stored->row(major);
      for (int j = 0, n = stored->columns(); j < n; ++j) {
        if (row[j] != 0 && !take(neighbours[j], row[j])) return;
      }
      return;
    }
    const SparseMatrixView sparse = stored->sparse();
    const double sign = stores_rows() ? 1 : -1;
    for (std::int64_t k = sparse.starts[major], end = sparse.starts[major + 1]; k < end; ++k) {
      if (!take(neighbours[sparse.indices[k]], sign * sparse.values[k])) return;
    }
  }

  /// Calls `visit(variable, entries)` for each stored vector, where `entries(take)` is for_each_entry() on it.
  template <class Visit>
  void sweep(Visit visit) const {
    const std::vector<int>& variables = stored_variables();
    for (int major = 0; major < std::ssize(variables); ++major)
      visit(variables[major], [&](auto take) { for_each_entry(major, take); });
  }
};

/// Where a variable's vector goes in a new matrix: `factor` times it is added to `count` rows, or columns, from `first`
/// on.
struct Destination {
  int first = 0;
  int count = 0;
  double factor = 1;
};

struct Recombination {
  std::vector<Destination> destinations;  ///< By variable.
  bool transposed = false;                ///< Whether the column variables become the rows.
  bool adds_vectors = false;              ///< Whether any two vectors share a destination.
  std::vector<int> slack_rows = {};       ///< The last columns have a single entry, -1, in these rows.
};

/// A new matrix of this size that is made of the vectors of M, in the storage that suits it.
std::shared_ptr<const cpu::Matrix> recombine(const SkewMatrix& matrix, const Recombination& plan, int rows,
                                             int columns);

}  // namespace denselp::presolve
