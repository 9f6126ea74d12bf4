// The emulator's version of kernels/cuda/platform/launch.cuh.
#pragma once

#include <cuda_runtime.h>
#include <thrust/system/cpp/execution_policy.h>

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

/// Thrust runs on the host, with the device's memory open until the end of the statement.
struct ThrustOnStream : thrust::system::cpp::execution_policy<ThrustOnStream> {
  std::shared_ptr<void> access;
};

inline ThrustOnStream on_stream(cudaStream_t stream) {
  ThrustOnStream policy;
  policy.access = emulator::open_for_thrust(stream);
  return policy;
}

}  // namespace denselp::cuda
