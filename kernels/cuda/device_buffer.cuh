// Device memory, and bulk work on it. Thrust does both, behind this header, since it is slow to compile.
#pragma once

#include <cstddef>
#include <memory>

#include "cuda/runtime.cuh"
#include "denselp/batch.hpp"

namespace denselp::cuda {

/// Memory on the current device. It starts unwritten.
class DeviceBuffer {
 public:
  DeviceBuffer();
  explicit DeviceBuffer(std::size_t bytes);
  DeviceBuffer(DeviceBuffer&&) noexcept;
  DeviceBuffer& operator=(DeviceBuffer&&) noexcept;
  ~DeviceBuffer();

  template <class T>
  T* as() const {
    return static_cast<T*>(data_);
  }

 private:
  struct Storage;
  std::unique_ptr<Storage> storage_;
  void* data_ = nullptr;
};

/// Copies `vectors` vectors of `length` entries between two bodies on the device.
void copy_strided(const double* from, std::int64_t from_stride, double* to, std::int64_t to_stride, int vectors,
                  int length, cudaStream_t stream);

/// The problem whose optimum a batch in device memory shares.
std::int64_t choose_resident_reference(const BatchView& batch, cudaStream_t stream);

}  // namespace denselp::cuda
