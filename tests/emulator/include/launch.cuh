// The emulator's version of kernels/cuda/platform/launch.cuh.
#pragma once

#include <cuda_runtime.h>

#include <tuple>

#include "emulator.hpp"

namespace denselp::cuda {

template <class... Parameters>
emulator::Launch emulated(void (*kernel)(Parameters...), LaunchShape shape, Parameters... arguments) {
  using Call = std::tuple<void (*)(Parameters...), Parameters...>;
  const auto run = [](const void* call) {
    std::apply([](auto entry, const auto&... given) { entry(given...); }, *static_cast<const Call*>(call));
  };
  return {reinterpret_cast<const void*>(kernel), shape, run, std::make_shared<Call>(kernel, arguments...),
          sizeof(Call)};
}

template <class... Parameters>
cudaError_t launch(void (*kernel)(Parameters...), LaunchShape shape, cudaStream_t stream,
                   std::type_identity_t<Parameters>... arguments) {
  return emulator::launch(emulated<Parameters...>(kernel, shape, arguments...), stream);
}

template <class... Parameters>
cudaError_t add_kernel_node(void (*kernel)(Parameters...), LaunchShape shape, cudaGraph_t graph,
                            cudaGraphNode_t& /*last*/, std::type_identity_t<Parameters>... arguments) {
  return emulator::add_node(emulated<Parameters...>(kernel, shape, arguments...), graph);
}

inline void grid_sync() { emulator::sync_grid(); }

template <class T>
T* shared_memory() {
  return static_cast<T*>(emulator::shared_block());
}

}  // namespace denselp::cuda
