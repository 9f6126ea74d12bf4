// Bulk work on device memory. Thrust does it, behind this header, since it is slow to compile.
#pragma once

#include "cuda/entries.hpp"
#include "cuda/runtime.cuh"
#include "denselp/batch.hpp"

namespace denselp::cuda {

struct CopyTarget {
  double* data;
  std::int64_t row_stride;
  std::int64_t column_stride;
};

/// Some rows, or some columns, by a list in device memory. Without a list it means all of them.
struct Picked {
  const int* indices = nullptr;
  int count = 0;
};

/// Copies a matrix on the device, or a part of it, with its scales applied.
void copy_entries(const DeviceEntries& from, CopyTarget to, cudaStream_t stream, Picked rows = {}, Picked columns = {});

/// Writes a sparse matrix, whose arrays are on the device, into a dense one of zeros. The rows of `to` are its majors.
void spread_out(const std::int64_t* starts, const int* indices, const double* values, int majors, std::int64_t nonzeros,
                CopyTarget to, cudaStream_t stream);

/// Copies one array of `count` problems, whose numbers are listed in device memory, into the first places of an array
/// of doubles. Without a list they are the first `count`.
void gather_problems(const BatchArray& from, const std::int64_t* problems, std::int64_t count, int vectors, int length,
                     const BatchArray& to, cudaStream_t stream);

}  // namespace denselp::cuda
