#include "core/backend.hpp"

#include "cuda/engine.hpp"
#include "denselp/error.hpp"

namespace denselp {

Backend choose_backend(const Options& options, int device, double entries) {
  const Backend requested = options.backend;
  if (requested == Backend::kCpu || (requested == Backend::kAuto && entries < options.smallest_gpu_job))
    return Backend::kCpu;
  const std::string reason = cuda::unavailable_reason(device);
  if (reason.empty()) return Backend::kCuda;
  if (requested == Backend::kAuto) return Backend::kCpu;
  throw ResourceError("the CUDA backend is unavailable: " + reason + "; the cpu and auto backends need no GPU");
}

}  // namespace denselp
