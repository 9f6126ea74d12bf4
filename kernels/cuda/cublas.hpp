#pragma once

#include <cuda_runtime.h>

#include <functional>

namespace denselp::cuda {

/// c -= a b' for column-major matrices: c is rows x columns, a is rows x depth and b is columns x depth.
using SubtractProduct =
    std::function<void(int rows, int columns, int depth, const double* a, const double* b, double* c, int c_stride)>;

/// cuBLAS's product on `stream`, or nothing if the library is not installed. It is loaded only now, since linking
/// it would add most of a second to every start.
SubtractProduct load_cublas(cudaStream_t stream);

}  // namespace denselp::cuda
