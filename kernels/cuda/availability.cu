#include <atomic>
#include <optional>

#include "cuda/engine.hpp"
#include "cuda/runtime.cuh"

namespace denselp::cuda {
namespace {

/// It is never launched. It has the same images as the other kernels, and so shows whether a device can run them.
__global__ void probe_kernel() {}

std::atomic<bool> started{false};

}  // namespace

int device_count() {
  int count = 0;
  const cudaError_t error = cudaGetDeviceCount(&count);
  released(error);
  return error == cudaSuccess ? count : 0;
}

Availability availability(int device) {
  int count = 0;
  cudaError_t error = cudaGetDeviceCount(&count);
  if (error != cudaSuccess) {
    const std::string cause = cudaGetErrorString(error);
    int driver = 0;
    released(error);
    released(cudaDriverGetVersion(&driver));
    if (error == cudaErrorInsufficientDriver && driver > 0)
      return {"the NVIDIA driver, which is for CUDA " + std::to_string(driver / 1000) + ", is too old for this build",
              true};
    return {"no usable NVIDIA GPU and driver were found (" + cause + ")"};
  }
  if (device < 0 || device >= count)
    return {"there is no GPU number " + std::to_string(device) + " among the " + std::to_string(count) + " found"};
  std::optional<DeviceScope> scope;
  try {
    scope.emplace(device);
  } catch (const ResourceError& refusal) {
    return {"GPU " + std::to_string(device) + " is unavailable (" + refusal.what() + ")", true};
  }
  cudaFuncAttributes attributes = {};
  error = cudaFuncGetAttributes(&attributes, reinterpret_cast<const void*>(probe_kernel));
  if (error == cudaSuccess) {
    started = true;
    return {};
  }
  const std::string cause = cudaGetErrorString(error);
  released(error);
  return {"GPU " + std::to_string(device) + " cannot run this build's kernels (" + cause + ")", true};
}

bool has_started() { return started; }

}  // namespace denselp::cuda
