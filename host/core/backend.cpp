#include "core/backend.hpp"

#include "cuda/engine.hpp"
#include "denselp/error.hpp"

namespace denselp {

Backend choose_backend(Backend requested, int device, double entries) {
  // The CPU solves anything smaller in about the time that it takes to start CUDA, so the GPU is not even looked for.
  constexpr double kSmallestGpuJob = 2e6;
  if (requested == Backend::kCpu || (requested == Backend::kAuto && entries < kSmallestGpuJob)) return Backend::kCpu;
  const std::string reason = cuda::unavailable_reason(device);
  if (reason.empty()) return Backend::kCuda;
  if (requested == Backend::kAuto) return Backend::kCpu;
  throw ResourceError("the CUDA backend is unavailable: " + reason + "; the cpu and auto backends need no GPU");
}

}  // namespace denselp
