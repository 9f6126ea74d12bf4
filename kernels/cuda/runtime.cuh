// Owners of CUDA resources. Every call that can report a failure is checked.
#pragma once

#include <cuda_runtime.h>

#include <cmath>
#include <memory>
#include <new>
#include <string>
#include <type_traits>

#include "cuda/libraries.hpp"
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

inline int current_device() {
  int device = 0;
  check(cudaGetDevice(&device), "find the current device");
  return device;
}

inline int attribute_of(int device, cudaDeviceAttr which) {
  int value = 0;
  check(cudaDeviceGetAttribute(&value, which, device), "describe the device");
  return value;
}

/// Makes a device the thread's current one, and gives back the context that the thread had, or its lack of one.
/// Selecting the earlier device again would create a context on GPU 0 in a process that never used it.
class DeviceScope {
 public:
  explicit DeviceScope(int device) { check(cudaSetDevice(device), "select the device"); }
  DeviceScope(int device, std::nothrow_t /*for a destructor*/) { released(cudaSetDevice(device)); }
  DeviceScope(const DeviceScope&) = delete;
  DeviceScope& operator=(const DeviceScope&) = delete;
  ~DeviceScope() { set_current_context(previous_); }

 private:
  void* previous_ = current_context();
};

/// Gives a resource back on its own device, whichever is current by then.
template <auto Destroy>
struct Destroyer {
  int device = 0;

  template <class Handle>
  void operator()(Handle handle) const {
    const DeviceScope scope(device, std::nothrow);
    released(Destroy(handle));
  }
};

template <class Handle, auto Destroy>
using Owner = std::unique_ptr<std::remove_pointer_t<Handle>, Destroyer<Destroy>>;
using Stream = Owner<cudaStream_t, cudaStreamDestroy>;
using Graph = Owner<cudaGraphExec_t, cudaGraphExecDestroy>;

/// Runs `create(&handle)` on the current device.
template <class Resource, class Create>
Resource acquire(const char* action, Create create) {
  const int device = current_device();
  typename Resource::pointer handle = nullptr;
  check(create(&handle), action);
  return Resource(handle, {device});
}

inline Stream make_stream() {
  return acquire<Stream>("create a stream",
                         [](cudaStream_t* stream) { return cudaStreamCreateWithFlags(stream, cudaStreamNonBlocking); });
}

/// Memory on the current device. It starts unwritten.
class DeviceBuffer {
 public:
  DeviceBuffer() = default;
  explicit DeviceBuffer(std::size_t bytes)
      : memory_(acquire<Memory>("allocate device memory", [&](void** memory) { return cudaMalloc(memory, bytes); })),
        bytes_(bytes) {}

  template <class T>
  T* as() const {
    return static_cast<T*>(memory_.get());
  }
  std::size_t bytes() const { return bytes_; }

 private:
  using Memory = Owner<void*, cudaFree>;

  Memory memory_;
  std::size_t bytes_ = 0;
};

/// An integrated GPU shares the host's memory, and counts the page cache as taken, so there the allocation itself
/// decides.
inline void require_device_memory(double bytes, const std::string& purpose) {
  if (attribute_of(current_device(), cudaDevAttrIntegrated) != 0) return;
  std::size_t available = 0;
  std::size_t total = 0;
  check(cudaMemGetInfo(&available, &total), "measure the device's memory");
  if (bytes <= static_cast<double>(available)) return;
  throw OutOfMemory(purpose + " needs " + std::to_string(std::llround(bytes / 1e6)) + " MB of device memory, and " +
                    std::to_string(available / 1'000'000) + " MB is available");
}

}  // namespace denselp::cuda
