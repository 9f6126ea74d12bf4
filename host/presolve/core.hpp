#pragma once

#include <vector>

#include "model/problem.hpp"

namespace denselp::presolve {

/// Terms that should cancel must leave no trace: a lone cost of 1e-17 would make a model unbounded.
inline double sum_without_noise(double sum, double term) {
  return std::abs(sum + term) <= rules::kPresolveNoise * std::abs(term) ? 0 : sum + term;
}

inline bool nearly_equal(double a, double b) { return std::abs(a - b) <= rules::kPresolveTie * std::abs(a); }

/// The matrix that joins the nodes. Column j of the original model is node j, and its row i is node columns + i.
/// M[row][column] is the model's entry, and M[column][row] is minus that.
struct Core {
  Problem problem;  ///< For its matrix alone.
  std::vector<int> row_nodes;
  std::vector<int> column_nodes;

  /// M times the inputs, both by node.
  std::vector<double> outputs(std::span<const double> inputs) const;

  /// Calls `visit(node, entries)` for each stored row, or each stored column. Then `entries(take)` calls
  /// `take(neighbour, M[node][neighbour])` for each nonzero, as long as that returns true.
  template <class Visit>
  void sweep(Visit visit) const {
    const cpu::Matrix& matrix = problem.matrix;
    for (int i = 0; i < matrix.rows() && !matrix.is_sparse(); ++i) {
      visit(row_nodes[i], [&, row = matrix.row(i)](auto take) {
        for (int j = 0, n = matrix.columns(); j < n; ++j) {
          if (row[j] != 0 && !take(column_nodes[j], row[j])) return;
        }
      });
    }
    const SparseMatrixView& sparse = matrix.sparse();
    const bool by_rows = sparse.storage == Storage::kByRows;
    const int* const neighbours = (by_rows ? column_nodes : row_nodes).data();
    const double sign = by_rows ? 1 : -1;
    for (int major = 0; major + 1 < std::ssize(sparse.starts); ++major) {
      visit((by_rows ? row_nodes : column_nodes)[major], [&](auto take) {
        for (std::int64_t k = sparse.starts[major], end = sparse.starts[major + 1]; k < end; ++k) {
          if (!take(neighbours[sparse.indices[k]], sign * sparse.values[k])) return;
        }
      });
    }
  }
  bool stores_rows() const { return problem.matrix.sparse().storage == Storage::kByRows; }
};

/// Where a node's line goes in a new matrix: `factor` times it is added to `count` rows, or columns, from `first` on.
struct Destination {
  int first = 0;
  int count = 0;
  double factor = 1;
};

struct Recombination {
  std::vector<Destination> destinations;  ///< By node.
  bool transposed = false;                ///< Whether the column nodes become the rows.
  bool adds_lines = false;                ///< Whether any two lines share a destination.
  std::vector<int> slack_rows = {};       ///< The last columns have a single entry, -1, in these rows.
};

/// A problem with the given costs and bounds, whose matrix is made of the lines of M, in the storage that suits it.
Problem recombine(const Core& core, const Recombination& plan, Model vectors, int threads);

}  // namespace denselp::presolve
