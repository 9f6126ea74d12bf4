// Passes over the caller's dense matrix.
#include "cpu/simd/target.hpp"

namespace denselp::cpu::DENSELP_TARGET {
namespace {

using Sum = rules::CompensatedSum<Real>;

/// Several rows at once, so that no sum waits on its own last addition.
template <int Rows>
void multiply_rows(DenseMatrix matrix, const Products& products, int first) {
  const int n = matrix.columns;
  const double* const entries = matrix.entries + std::int64_t{first} * n;
  Sum lanes[Rows];
  for (int j = 0; j < n; j += kLanes) {
    const Real x = load_up_to(products.x + j, n - j);
#pragma GCC unroll 4
    for (int i = 0; i < Rows; ++i) lanes[i].add_product(load_up_to(entries + std::int64_t{i} * n + j, n - j), x);
  }
#pragma GCC unroll 4
  for (int i = 0; i < Rows; ++i) {
    const rules::CompensatedSum<double> total = join_lanes(lanes[i]);
    products.ax[first + i] = total.value();
    products.ax_terms[first + i] = total.magnitude;
  }
}

template <int Rows>
void estimate_rows(DenseMatrix matrix, const double* input, double* sums, int first) {
  const int n = matrix.columns;
  const double* const entries = matrix.entries + std::int64_t{first} * n;
  Real lanes[Rows];
  for (Real& sum : lanes) sum = 0.0;
  const auto add = [&](int j, int available) __attribute__((always_inline)) {
    const Real x = load_up_to(input + j, available);
#pragma GCC unroll 8
    for (int i = 0; i < Rows; ++i)
      lanes[i] = multiply_add(load_up_to(entries + std::int64_t{i} * n + j, available), x, lanes[i]);
  };
  int j = 0;
  for (; j + kLanes <= n; j += kLanes) add(j, kLanes);
  if (j < n) add(j, n - j);
#pragma GCC unroll 8
  for (int i = 0; i < Rows; ++i) sums[first + i] += VectorTeam::sum(lanes[i]);
}

void estimate_columns(DenseMatrix matrix, const double* input, double* sums, int begin, int end) {
  constexpr int kRowsAtOnce = 4;
  for (int i = 0; i < matrix.rows;) {
    const double* rows[kRowsAtOnce];
    double scales[kRowsAtOnce];
    int count = 0;
    for (; i < matrix.rows && count < kRowsAtOnce; ++i) {
      rows[count] = matrix.entries + std::int64_t{i} * matrix.columns;
      scales[count] = input[i];
      count += input[i] != 0 ? 1 : 0;
    }
    if (count == 0) return;
    for (; count < kRowsAtOnce; ++count) rows[count] = rows[0], scales[count] = 0;
    for (int j = begin; j < end; j += kLanes) {
      Real sum = load_up_to(sums + j, end - j);
#pragma GCC unroll 4
      for (int k = 0; k < kRowsAtOnce; ++k) sum = multiply_add(scales[k], load_up_to(rows[k] + j, end - j), sum);
      store_up_to(sum, sums + j, end - j);
    }
  }
}

/// For rows [first, last) and columns [begin, end).
void multiply_columns(DenseMatrix matrix, const Products& products, int first, int last, int begin, int end) {
  constexpr int kRowsAtOnce = 4;
  double* const errors = products.scratch;
  for (int i = first; i < last;) {
    const double* rows[kRowsAtOnce];
    double scales[kRowsAtOnce];
    int count = 0;
    for (; i < last && count < kRowsAtOnce; ++i) {
      rows[count] = matrix.entries + std::int64_t{i} * matrix.columns;
      scales[count] = products.y[i];
      count += products.y[i] != 0 ? 1 : 0;
    }
    for (int j = begin; j < end && count > 0; j += kLanes) {
      const int left = end - j;
      Sum sum{load_up_to(products.aty + j, left), load_up_to(errors + j, left),
              load_up_to(products.aty_terms + j, left)};
      for (int k = 0; k < count; ++k) sum.add_product(load_up_to(rows[k] + j, left), scales[k]);
      store_up_to(sum.sum, products.aty + j, left);
      store_up_to(sum.error, errors + j, left);
      store_up_to(sum.magnitude, products.aty_terms + j, left);
    }
  }
}

}  // namespace

// `column_largest` is only ever raised, so that it can go on from one band of rows to the next.
std::int64_t survey(DenseMatrix matrix, double* row_largest, double* column_largest) {
  const int n = matrix.columns;
  std::int64_t nonzeros = 0;
  Real poison = 0.0;  // Zero times a NaN or an infinity is NaN.
  for (int i = 0; i < matrix.rows; ++i) {
    const double* const row = matrix.entries + std::int64_t{i} * n;
    Real largest = 0.0;
    for (int j = 0; j < n; j += kLanes) {
      const Real size = absolute(load_up_to(row + j, n - j));
      poison = multiply_add(size, 0.0, poison);
      nonzeros += count(size > 0.0);
      largest = larger(largest, size);
      store_up_to(larger(size, load_up_to(column_largest + j, n - j)), column_largest + j, n - j);
    }
    row_largest[i] = VectorTeam::max(largest);
  }
  return VectorTeam::sum(poison) == 0 ? nonzeros : -1;
}

// Threads share out the rows for Ax and the columns for A'y, so that no sum depends on their number. One thread does
// both for a few rows at a time, while those are in its cache.
void multiply(DenseMatrix matrix, const Products& products, int threads) {
  constexpr int kCachedRows = 8;
  const auto times_x = [&](int i, int end) {
    for (; i + 4 <= end && products.x != nullptr; i += 4) multiply_rows<4>(matrix, products, i);
    for (; i < end && products.x != nullptr; ++i) multiply_rows<1>(matrix, products, i);
  };
  for (int i = 0; i < matrix.rows && threads == 1; i += kCachedRows) {
    const int end = i + kCachedRows < matrix.rows ? i + kCachedRows : matrix.rows;
    times_x(i, end);
    multiply_columns(matrix, products, i, end, 0, matrix.columns);
  }
  if (threads == 1) return;
  in_parallel(threads, [&](Share share) {
    times_x(share.begin(matrix.rows, 8), share.end(matrix.rows, 8));
    multiply_columns(matrix, products, 0, matrix.rows, share.begin(matrix.columns, 8), share.end(matrix.columns, 8));
  });
}

void estimate(DenseMatrix matrix, Axis axis, const double* input, double* sums, int threads) {
  in_parallel(threads, [&](Share share) {
    if (axis == Axis::kColumns)
      return estimate_columns(matrix, input, sums, share.begin(matrix.columns, 8), share.end(matrix.columns, 8));
    const int end = share.end(matrix.rows, 8);
    int i = share.begin(matrix.rows, 8);
    for (; i + 4 <= end; i += 4) estimate_rows<4>(matrix, input, sums, i);
    for (; i < end; ++i) estimate_rows<1>(matrix, input, sums, i);
  });
}

void fill(DenseMatrix matrix, const double* row_scale, const double* column_scale, const TableauView& tableau,
          int threads) {
  constexpr int kBand = 64;  // Rows transposed together.
  const std::int64_t n = matrix.columns;
  in_parallel(threads, [&](Share share) {
    const int begin = share.begin(matrix.rows, kBand);
    const int end = share.end(matrix.rows, kBand);
    if (tableau.columns.stride == 1) {
      for (int i = begin; i < end; ++i) {
        double* const row = &tableau.at(i, 0);
#pragma omp simd
        for (int j = 0; j < matrix.columns; ++j) row[j] = matrix.entries[i * n + j] * row_scale[i] * column_scale[j];
      }
      return;
    }
    for (int first = begin; first < end; first += kBand) {
      const int last = first + kBand < end ? first + kBand : end;
      for (int j = 0; j < matrix.columns; ++j) {
        double* const column = &tableau.at(0, j);
        for (int i = first; i < last; ++i) column[i] = matrix.entries[i * n + j] * row_scale[i] * column_scale[j];
      }
    }
  });
}

}  // namespace denselp::cpu::DENSELP_TARGET
