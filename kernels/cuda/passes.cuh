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
  double largest = 0;  ///< Infinite if an entry is not finite.
  double nonzeros = 0;
  double squares = 0;

  DENSELP_RULE void add(double entry) {
    largest = ::fmax(largest, entry == entry ? ::fabs(entry) : rules::kUnlimited);  // NOLINT(misc-redundant-expression)
    nonzeros += entry != 0 ? 1 : 0;
    squares = ::fma(entry, entry, squares);
  }
  DENSELP_RULE void join(const RowSizes& other) {
    *this = {::fmax(largest, other.largest), nonzeros + other.nonzeros, squares + other.squares};
  }
};

void measure_rows(const DeviceEntries& matrix, RowSizes* sizes, PartialSum* scratch, Queue& queue);

/// As Matrix::log_sizes.
void sum_log_sizes(const DeviceEntries& matrix, const double* shifts, const double* row_largest,
                   const double* column_largest, rules::LogSizes* sizes, PartialSum* scratch, Queue& queue);

/// The matrix times `input`, with compensated sums. `terms` gets their terms' magnitudes. If it is null, the product is
/// added to `sums`.
void multiply(const DeviceEntries& matrix, const double* input, double* sums, double* terms, PartialSum* scratch,
              Queue& queue);

}  // namespace denselp::cuda
