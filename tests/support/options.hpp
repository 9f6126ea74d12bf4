#pragma once

#include "denselp/solve.hpp"

namespace denselp::test {

/// Options under which `auto` takes the GPU for a problem of any size.
inline Options on(Backend backend, int device = 0) {
  Options options;
  options.backend = backend;
  options.device = device;
  options.smallest_gpu_job = 0;
  return options;
}

}  // namespace denselp::test
