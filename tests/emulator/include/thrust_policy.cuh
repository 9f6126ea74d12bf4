// The emulator's version of kernels/cuda/platform/thrust_policy.cuh.
#pragma once

#include <cuda_runtime.h>
#include <thrust/system/cpp/execution_policy.h>

#include "emulator.hpp"

namespace denselp::cuda {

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
