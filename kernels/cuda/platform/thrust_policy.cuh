#pragma once

#include <thrust/system/cuda/execution_policy.h>

namespace denselp::cuda {

inline auto on_stream(cudaStream_t stream) { return thrust::cuda::par_nosync.on(stream); }

}  // namespace denselp::cuda
