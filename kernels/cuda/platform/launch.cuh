// This folder holds what only nvcc can compile. The emulator has its own version of each header in it.
#pragma once

#include <cooperative_groups.h>
#include <cuda_runtime.h>

#include <type_traits>

#include "cuda/launch_shape.hpp"

namespace denselp::cuda {

template <class... Parameters>
cudaError_t launch(void (*kernel)(Parameters...), LaunchShape shape, cudaStream_t stream,
                   std::type_identity_t<Parameters>... arguments) {
  void* addresses[] = {&arguments...};
  const auto* const entry = reinterpret_cast<const void*>(kernel);
  return shape.cooperative
             ? cudaLaunchCooperativeKernel(entry, shape.blocks, shape.threads, addresses, shape.shared_bytes, stream)
             : cudaLaunchKernel(entry, shape.blocks, shape.threads, addresses, shape.shared_bytes, stream);
}

/// Adds a launch to a graph, after the node `last` unless that is null, and makes it the last.
template <class... Parameters>
cudaError_t add_kernel_node(void (*kernel)(Parameters...), LaunchShape shape, cudaGraph_t graph, cudaGraphNode_t& last,
                            std::type_identity_t<Parameters>... arguments) {
  void* addresses[] = {&arguments...};
  cudaKernelNodeParams node = {};
  node.func = reinterpret_cast<void*>(kernel);
  node.gridDim = dim3(shape.blocks);
  node.blockDim = dim3(shape.threads);
  node.sharedMemBytes = static_cast<unsigned>(shape.shared_bytes);
  node.kernelParams = addresses;
  const cudaGraphNode_t before = last;
  const cudaError_t error = cudaGraphAddKernelNode(&last, graph, &before, before != nullptr ? 1 : 0, &node);
  if (error != cudaSuccess || !shape.cooperative) return error;
  cudaKernelNodeAttrValue value = {};
  value.cooperative = 1;
  return cudaGraphKernelNodeSetAttribute(last, cudaKernelNodeAttributeCooperative, &value);
}

/// The barrier of a cooperative launch.
__device__ inline void grid_sync() { cooperative_groups::this_grid().sync(); }

/// The block's dynamic shared memory.
template <class T>
__device__ T* shared_memory() {
  extern __shared__ double2 shared_block[];
  return reinterpret_cast<T*>(shared_block);
}

}  // namespace denselp::cuda
