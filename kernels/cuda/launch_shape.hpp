#pragma once

#include <cstddef>

namespace denselp::cuda {

struct LaunchShape {
  int blocks = 1;
  int threads = 1;
  std::size_t shared_bytes = 0;
  bool cooperative = false;  ///< Whether all blocks run at once, so that they may call grid_sync().
};

}  // namespace denselp::cuda
