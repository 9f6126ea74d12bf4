// This folder holds what only nvcc can compile. The emulator has its own version of each header in it.
#pragma once

#include <cuda_runtime.h>

#include <cstddef>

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

}  // namespace denselp::cuda
