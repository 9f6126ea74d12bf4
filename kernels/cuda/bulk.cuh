// Bulk work on device memory. Thrust does it, behind this header, since it is slow to compile.
#pragma once

#include "cuda/runtime.cuh"
#include "denselp/batch.hpp"

namespace denselp::cuda {

/// Copies `vectors` vectors of `length` entries on the device. `entry_stride` is that of the source.
void copy_strided(const double* from, std::int64_t from_stride, double* to, std::int64_t to_stride, int vectors,
                  int length, cudaStream_t stream, std::int64_t entry_stride = 1);

/// The sample of rules/batch/sample.hpp, from a batch in device memory.
std::vector<std::int64_t> draw_resident_sample(const BatchView& batch, cudaStream_t stream);

}  // namespace denselp::cuda
