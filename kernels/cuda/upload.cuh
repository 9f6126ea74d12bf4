#pragma once

#include "cpu/matrix.hpp"
#include "cuda/staging.cuh"

namespace denselp::cuda {

/// Copies a matrix to the current device as rows of doubles, and waits for it. The link reads only pinned memory, so
/// the host's threads gather one band of rows there, from whatever layout it has, while another crosses.
inline void upload_in_chunks(double* to, const CallerMatrix& from, int threads) {
  constexpr int kChunk = 1 << 20;  // Entries. They take about 0.3 ms on the link, beside 0.01 ms to start a copy.
  const int m = from.rows();
  const std::size_t row_bytes = sizeof(double) * from.columns;
  if (m == 0 || from.columns == 0) return;
  const int band = std::clamp(kChunk / from.columns, 1, m);
  const StagingLoan loans[2] = {{0, band * row_bytes}, {0, band < m ? band * row_bytes : 0}};
  for (int first = 0; first < m; first += band) {
    const StagingLoan& loan = loans[first / band % 2];
    const int rows = std::min(band, m - first);
    check(cudaStreamSynchronize(loan.stream()), "upload a matrix");
    cpu::copy_rows(from, first, first + rows, reinterpret_cast<double*>(loan.pinned()), threads);
    check(cudaMemcpyAsync(to + std::int64_t{first} * from.columns, loan.pinned(), rows * row_bytes,
                          cudaMemcpyHostToDevice, loan.stream()),
          "upload a matrix");
  }
  for (const StagingLoan& loan : loans) check(cudaStreamSynchronize(loan.stream()), "upload a matrix");
}

}  // namespace denselp::cuda
