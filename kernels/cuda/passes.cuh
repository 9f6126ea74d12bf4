// Passes over a matrix on the device. Each gives one result for each row, enqueues its work, and returns.
#pragma once

#include "cuda/entries.hpp"
#include "cuda/queue.cuh"
#include "rules/log_sizes.hpp"

namespace denselp::cuda {

/// A matrix with few rows has them split into parts, and so each pass needs scratch_for() of these.
using PartialSum = rules::CompensatedSum<double>;
/// About one for each thread that a large GPU keeps resident.
inline constexpr int kMostPartialSums = 1 << 16;

inline std::size_t scratch_for(int rows, int columns) {
  return std::min<std::int64_t>(kMostPartialSums, std::int64_t{rows} * columns);
}

struct RowSizes {
  double largest = 0;  ///< Not finite if an entry is not.
  std::int64_t nonzeros = 0;
  double squares = 0;  ///< Only add() sums them.

  DENSELP_RULE void measure(double entry) {
    largest = rules::larger_size(largest, ::fabs(entry));
    nonzeros += rules::is_zero(entry) ? 0 : 1;
  }
  DENSELP_RULE void add(double entry) {
    measure(entry);
    squares = ::fma(entry, entry, squares);
  }
  DENSELP_RULE void join(const RowSizes& other) {
    *this = {rules::larger_size(largest, other.largest), nonzeros + other.nonzeros, squares + other.squares};
  }
};

void measure_rows(const DeviceEntries& matrix, RowSizes* sizes, PartialSum* scratch, Queue& queue);

/// As Matrix::log_sizes.
void sum_log_sizes(const DeviceEntries& matrix, const double* shifts, const double* row_largest,
                   const double* column_largest, rules::LogSizes* sizes, PartialSum* scratch, Queue& queue);

/// The matrix times `input`, with compensated sums. `terms` gets their terms' magnitudes.
void multiply(const DeviceEntries& matrix, const double* input, double* sums, double* terms, PartialSum* scratch,
              Queue& queue);
/// Adds that product to `sums`, with plain sums, which take a tenth of the arithmetic. The matrix has no scales.
void add_product(const DeviceEntries& matrix, const double* input, double* sums, PartialSum* scratch, Queue& queue);

}  // namespace denselp::cuda
