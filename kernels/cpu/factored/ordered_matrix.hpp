#pragma once

#include "cpu/factored/blocked_vectors.hpp"
#include "cpu/matrix.hpp"

namespace denselp::cpu {

/// A sparse matrix with its rows and columns in an order that brings each dense block together.
///
/// Every column and every row has a place in one range: the columns first, and the rows from `first_row`. The vector
/// of a column's place is that column, and the vector of a row's place is minus that row. So they make the matrix
///
///     [ 0  -A' ]
///     [ A   0  ],
///
/// on which BTRAN is the same code as FTRAN.
struct OrderedMatrix {
  /// Each entry is multiplied by the scales of its row and its column, if those are given.
  explicit OrderedMatrix(const Matrix& matrix, std::span<const double> row_scale = {},
                         std::span<const double> column_scale = {});

  int places() const { return vectors.count(); }
  bool is_row(int place) const { return place >= first_row; }

  int first_row;              ///< A multiple of kBlock, as the number of places is. The places between are empty.
  std::vector<int> place_of;  ///< The place of each variable: the columns, and then the rows.
  SparseVectors vectors;
};

}  // namespace denselp::cpu
