// The dense blocks are found by label propagation. Each long row takes the median label of its long columns, and each
// long column that of its long rows. The rows of a block share most of their columns, so they soon agree on a label,
// in whatever order they were given; and sorting by the labels brings them together.
#include "cpu/factored/ordered_matrix.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "denselp/error.hpp"
#include "memory.hpp"

namespace denselp::cpu {
namespace {

/// The label of a row or a column which is too short to fill a block. These come last, in their given order.
constexpr int kNoLabel = std::numeric_limits<int>::max();

std::int64_t length_of(const SparseMatrix& matrix, int vector) {
  return matrix.starts[vector + 1] - matrix.starts[vector];
}

std::vector<int> first_labels(const SparseMatrix& matrix) {
  std::vector<int> labels(matrix.starts.size() - 1);
  for (int vector = 0; vector < std::ssize(labels); ++vector)
    labels[vector] = length_of(matrix, vector) < kBlock ? kNoLabel : vector;
  return labels;
}

void take_median_labels(const SparseMatrix& matrix, const std::vector<int>& crossing, std::vector<int>& labels) {
  constexpr int kMostVoters = 15;  // A label that most of the entries have is nearly sure to win among so many.
  for (int vector = 0; vector < std::ssize(labels); ++vector) {
    const std::int64_t length = length_of(matrix, vector);
    if (length < kBlock) continue;
    const std::int64_t stride = (length + kMostVoters - 1) / kMostVoters;
    int votes[kMostVoters];
    int count = 0;
    for (std::int64_t k = matrix.starts[vector] + stride / 2; k < matrix.starts[vector + 1]; k += stride) {
      votes[count] = crossing[matrix.indices[k]];
      count += votes[count] != kNoLabel ? 1 : 0;
    }
    const bool agreed = std::all_of(votes, votes + count, [&](int vote) { return vote == votes[0]; });
    if (!agreed) std::nth_element(votes, votes + count / 2, votes + count);
    labels[vector] = count > 0 ? votes[count / 2] : kNoLabel;
  }
}

/// Within a label the longest come first, which packs a block that is only partly full.
std::vector<int> in_order_of(const std::vector<int>& labels, const SparseMatrix& matrix) {
  std::vector<int> order(labels.size());
  std::iota(order.begin(), order.end(), 0);
  const auto unlabelled =
      std::stable_partition(order.begin(), order.end(), [&](int k) { return labels[k] != kNoLabel; });
  std::ranges::stable_sort(order.begin(), unlabelled, {},
                           [&](int k) { return std::pair(labels[k], -length_of(matrix, k)); });
  return order;
}

}  // namespace

OrderedMatrix::OrderedMatrix(const Matrix& matrix, std::span<const double> row_scale,
                             std::span<const double> column_scale)
    : first_row(rules::round_up(matrix.columns(), kBlock)), place_of(matrix.columns() + matrix.rows()) {
  constexpr int kRounds = 2;
  constexpr double kBytesPerNonzero = 72;  // Twice in `vectors`, twice in blocks, and twice while it is being ordered.
  constexpr std::int64_t kMostNonzeros = std::numeric_limits<int>::max() / 2;
  const int m = matrix.rows();
  const int n = matrix.columns();
  if (matrix.nonzeros() > kMostNonzeros)
    throw OutOfMemory(
        fmt::format("a factored tableau takes up to {} nonzeros, and not {}", kMostNonzeros, matrix.nonzeros()));
  require_host_memory(kBytesPerNonzero * static_cast<double>(matrix.nonzeros()), "the matrix in blocks");
  const SparseMatrix by_rows = matrix.compressed(Storage::kByRows);
  const SparseMatrix by_columns = matrix.compressed(Storage::kByColumns);
  std::vector<int> row_labels(m, kNoLabel);
  std::vector<int> column_labels = first_labels(by_columns);
  for (int round = 0; round < kRounds; ++round) {
    take_median_labels(by_rows, column_labels, row_labels);
    take_median_labels(by_columns, row_labels, column_labels);
  }
  take_median_labels(by_rows, column_labels, row_labels);
  const std::vector<int> rows = in_order_of(row_labels, by_rows);
  const std::vector<int> columns = in_order_of(column_labels, by_columns);

  vectors.starts.assign(first_row + rules::round_up(m, kBlock) + 1, 0);
  for (int k = 0; k < n; ++k) {
    place_of[columns[k]] = k;
    vectors.starts[k + 1] = static_cast<int>(length_of(by_columns, columns[k]));
  }
  for (int k = 0; k < m; ++k) {
    place_of[n + rows[k]] = first_row + k;
    vectors.starts[first_row + k + 1] = static_cast<int>(length_of(by_rows, rows[k]));
  }
  std::partial_sum(vectors.starts.begin(), vectors.starts.end(), vectors.starts.begin());
  vectors.places.resize(vectors.starts.back());
  vectors.values.resize(vectors.starts.back());

  // Dealing the rows out to the columns in their new order, and back again, sorts the entries of both.
  std::vector<int> next = vectors.starts;
  const auto deal = [&](int to, int from, double value) {
    vectors.places[next[to]] = from;
    vectors.values[next[to]++] = value;
  };
  for (const int i : rows) {
    for (std::int64_t k = by_rows.starts[i]; k < by_rows.starts[i + 1]; ++k) {
      const int j = by_rows.indices[k];
      deal(place_of[j], place_of[n + i], by_rows.values[k] * (row_scale.empty() ? 1 : row_scale[i] * column_scale[j]));
    }
  }
  for (int place = 0; place < n; ++place) {
    for (int k = vectors.starts[place]; k < vectors.starts[place + 1]; ++k)
      deal(vectors.places[k], place, -vectors.values[k]);
  }
}

}  // namespace denselp::cpu
