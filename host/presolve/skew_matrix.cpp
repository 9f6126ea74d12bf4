#include "presolve/skew_matrix.hpp"

#include <algorithm>
#include <numeric>

#include "memory.hpp"

namespace denselp::presolve {
namespace {

/// Calls `take(major, minor, entry)` for the new matrix. Its majors are its rows if `by_rows`.
template <class Take>
void for_each_new_entry(const SkewMatrix& matrix, const Recombination& plan, bool by_rows, int columns, Take take) {
  const Destination* const destinations = plan.destinations.data();
  matrix.sweep([&](int variable, auto entries) {
    const Destination own = destinations[variable];
    const double factor = by_rows ? own.factor : -own.factor;
    for (int major = own.first; major < own.first + own.count; ++major) {
      entries([&](int neighbour, double entry) {
        const Destination& to = destinations[neighbour];
        for (int minor = to.first; minor < to.first + to.count; ++minor) take(major, minor, entry * factor * to.factor);
        return true;
      });
    }
  });
  int column = columns - static_cast<int>(plan.slack_rows.size());
  for (const int row : plan.slack_rows) {
    take(by_rows ? row : column, by_rows ? column : row, -1.0);
    ++column;
  }
}

/// Sums the entries that share a place, and drops those that cancel.
void sum_in_place(SparseMatrix& matrix, int minors) {
  std::vector<double> sums(minors);
  std::int64_t kept = 0;
  for (std::int64_t major = 0, begin = 0; major + 1 < std::ssize(matrix.starts); ++major) {
    const std::int64_t end = matrix.starts[major + 1];
    for (std::int64_t k = begin; k < end; ++k)
      sums[matrix.indices[k]] = sum_without_noise(sums[matrix.indices[k]], matrix.values[k]);
    for (std::int64_t k = begin; k < end; ++k) {
      matrix.indices[kept] = matrix.indices[k];
      matrix.values[kept] = std::exchange(sums[matrix.indices[k]], 0);
      kept += matrix.values[kept] != 0 ? 1 : 0;
    }
    matrix.starts[major + 1] = kept;
    begin = end;
  }
}

}  // namespace

std::vector<double> SkewMatrix::activities(std::span<const double> values) const {
  std::vector<double> activities(values.size());
  for (const rules::Axis axis : {rules::Axis::kRows, rules::Axis::kColumns}) {
    const bool for_rows = axis == rules::Axis::kRows;
    const std::vector<int>& from = for_rows ? column_variables : row_variables;
    const std::vector<int>& to = for_rows ? row_variables : column_variables;
    std::vector<double> gathered(from.size());
    std::transform(from.begin(), from.end(), gathered.begin(), [&](int variable) { return values[variable]; });
    if (std::all_of(gathered.begin(), gathered.end(), [](double value) { return value == 0; })) continue;
    const std::vector<double> product = stored->estimate(axis, gathered);
    for (std::size_t k = 0; k < to.size(); ++k) activities[to[k]] = for_rows ? product[k] : -product[k];
  }
  return activities;
}

std::shared_ptr<const cpu::Matrix> recombine(const SkewMatrix& matrix, const Recombination& plan, int rows,
                                             int columns) {
  const int threads = matrix.stored->threads();
  const std::int64_t entries = std::int64_t{rows} * columns;
  const bool by_rows = matrix.stores_rows() != plan.transposed;
  SparseMatrix sparse;
  sparse.storage = by_rows ? Storage::kByRows : Storage::kByColumns;
  bool dense = entries <= matrix.stored->nonzeros() + std::ssize(plan.destinations);
  if (!dense) {
    sparse.starts.assign((by_rows ? rows : columns) + 2, 0);
    for_each_new_entry(matrix, plan, by_rows, columns, [&](int major, int, double) { ++sparse.starts[major + 2]; });
    std::partial_sum(sparse.starts.begin(), sparse.starts.end(), sparse.starts.begin());
    dense = suits_dense_storage(sparse.starts.back(), entries);
  }
  if (dense) {
    Buffer buffer = allocate_matrix(rows, columns, "presolved matrix");
    auto* const places = buffer.as<double>();
    const std::int64_t major_stride = by_rows ? columns : 1;
    const std::int64_t minor_stride = by_rows ? 1 : columns;
    for_each_new_entry(matrix, plan, by_rows, columns,
                       [=, adds = plan.adds_vectors](int major, int minor, double entry) {
                         double& place = places[major * major_stride + minor * minor_stride];
                         place = adds ? sum_without_noise(place, entry) : entry;
                       });
    return cpu::Matrix::of(rows, columns, std::move(buffer), threads);
  }
  sparse.indices.resize(sparse.starts.back());
  sparse.values.resize(sparse.starts.back());
  for_each_new_entry(matrix, plan, by_rows, columns, [&](int major, int minor, double entry) {
    const std::int64_t place = sparse.starts[major + 1]++;
    sparse.indices[place] = minor;
    sparse.values[place] = entry;
  });
  sparse.starts.pop_back();
  if (plan.adds_vectors) sum_in_place(sparse, by_rows ? columns : rows);
  return cpu::Matrix::of(rows, columns, std::move(sparse), threads);
}

}  // namespace denselp::presolve
