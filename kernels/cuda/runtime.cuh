// Owners of CUDA resources. Every call that can report a failure is checked.
#pragma once

#include <cuda_runtime.h>

#include <memory>
#include <string>
#include <type_traits>

#include "denselp/error.hpp"

namespace denselp::cuda {

inline void check(cudaError_t error, const char* action) {
  if (error == cudaSuccess) return;
  const std::string cause = cudaGetErrorString(error);
  static_cast<void>(cudaGetLastError());  // Clears it, so that it does not fail a later solve.
  throw ResourceError(std::string("CUDA failed to ") + action + ": " + cause);
}

/// A destructor has nobody to report a failure to, so it only clears it.
inline void released(cudaError_t error) {
  if (error != cudaSuccess) static_cast<void>(cudaGetLastError());
}

template <auto Destroy>
struct Destroyer {
  template <class Handle>
  void operator()(Handle handle) const {
    released(Destroy(handle));
  }
};

template <class Handle, auto Destroy>
using Owner = std::unique_ptr<std::remove_pointer_t<Handle>, Destroyer<Destroy>>;
using Stream = Owner<cudaStream_t, cudaStreamDestroy>;
using Graph = Owner<cudaGraphExec_t, cudaGraphExecDestroy>;

inline Stream make_stream() {
  cudaStream_t stream = nullptr;
  check(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking), "create a stream");
  return Stream(stream);
}

/// Records what `enqueue` puts on the stream, for replay.
template <class Enqueue>
Graph capture(cudaStream_t stream, Enqueue enqueue) {
  check(cudaStreamBeginCapture(stream, cudaStreamCaptureModeThreadLocal), "begin a capture");
  cudaGraph_t recorded = nullptr;
  try {
    enqueue();
  } catch (...) {
    released(cudaStreamEndCapture(stream, &recorded));
    if (recorded != nullptr) released(cudaGraphDestroy(recorded));
    throw;
  }
  check(cudaStreamEndCapture(stream, &recorded), "end a capture");
  const Owner<cudaGraph_t, cudaGraphDestroy> owner(recorded);
  cudaGraphExec_t graph = nullptr;
  check(cudaGraphInstantiateWithFlags(&graph, recorded, 0), "instantiate a graph");
  return Graph(graph);
}

/// Makes a device the thread's current one, and gives the caller's back afterwards.
class DeviceScope {
 public:
  explicit DeviceScope(int device) {
    check(cudaGetDevice(&previous_), "find the current device");
    check(cudaSetDevice(device), "select the device");
  }
  DeviceScope(const DeviceScope&) = delete;
  DeviceScope& operator=(const DeviceScope&) = delete;
  ~DeviceScope() { released(cudaSetDevice(previous_)); }

 private:
  int previous_ = 0;
};

}  // namespace denselp::cuda
