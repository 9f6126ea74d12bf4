// The emulator's version of kernels/cuda/platform/launch.cuh.
#pragma once

#include <cuda_runtime.h>

#include "emulator.hpp"

namespace denselp::cuda {

template <class... Parameters, class... Arguments>
cudaError_t launch(void (*kernel)(Parameters...), int blocks, int threads, std::size_t shared_bytes,
                   cudaStream_t stream, Arguments... arguments) {
  return emulator::launch(
      reinterpret_cast<const void*>(kernel), [=] { kernel(arguments...); }, blocks, threads, shared_bytes, stream);
}

template <class T>
T* shared_memory() {
  return static_cast<T*>(emulator::shared_block());
}

}  // namespace denselp::cuda
