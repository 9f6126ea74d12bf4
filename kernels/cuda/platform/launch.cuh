// The three things that only nvcc can compile. The emulator has its own version of this header, and of nothing else.
#pragma once

#include <cuda_runtime.h>
#include <thrust/system/cuda/execution_policy.h>

namespace denselp::cuda {

template <class... Parameters, class... Arguments>
cudaError_t launch(void (*kernel)(Parameters...), int blocks, int threads, std::size_t shared_bytes,
                   cudaStream_t stream, Arguments... arguments) {
  kernel<<<blocks, threads, shared_bytes, stream>>>(arguments...);
  return cudaGetLastError();
}

/// The block's dynamic shared memory.
template <class T>
__device__ T* shared_memory() {
  extern __shared__ double shared_block[];
  return reinterpret_cast<T*>(shared_block);
}

/// Thrust's execution policy for a stream.
inline auto on_stream(cudaStream_t stream) { return thrust::cuda::par.on(stream); }

}  // namespace denselp::cuda
