#pragma once

#include "cuda/pool.hpp"
#include "cuda/runtime.cuh"

namespace denselp::cuda {

/// A stream with pinned memory and device memory. Making them takes longer than solving a chunk, so they are kept.
struct Staging {
  int device;
  Stream stream;
  DeviceBuffer memory = {};
  Owner<void*, cudaFreeHost> pinned = {};
  std::size_t pinned_bytes = 0;
};

/// Of device memory, and of pinned memory, for each device. It holds the three chunks of a batch that are under way.
inline constexpr std::size_t kMostKeptBytes = 100 << 20;

/// A Staging on the current device with at least this much memory, which goes back to the pool afterwards.
class StagingLoan {
 public:
  StagingLoan(std::size_t device_bytes, std::size_t pinned_bytes) : staging_(take(current_device())) {
    if (staging_.memory.bytes() < device_bytes) {
      staging_.memory = {};
      staging_.memory = DeviceBuffer(device_bytes);
    }
    if (staging_.pinned_bytes >= pinned_bytes) return;
    staging_.pinned = nullptr;
    staging_.pinned_bytes = 0;
    staging_.pinned = acquire<decltype(staging_.pinned)>(
        "allocate pinned memory", [&](void** memory) { return cudaMallocHost(memory, pinned_bytes); });
    staging_.pinned_bytes = pinned_bytes;
  }
  StagingLoan(const StagingLoan&) = delete;
  StagingLoan& operator=(const StagingLoan&) = delete;

  /// After a failure a copy may still be running, and the stream may be of no further use. A borrower that has used
  /// only the memory waits for its own stream.
  ~StagingLoan() {
    const DeviceScope scope(staging_.device, std::nothrow);
    const cudaError_t error = has_lent_stream_ ? cudaStreamSynchronize(stream()) : cudaSuccess;
    released(error);
    const std::size_t size = std::max(staging_.memory.bytes(), staging_.pinned_bytes);
    if (error == cudaSuccess && std::uncaught_exceptions() == 0)
      Pool<Staging>::shared().give(std::move(staging_), size, kMostKeptBytes);
  }

  cudaStream_t stream() const {
    has_lent_stream_ = true;
    return staging_.stream.get();
  }
  char* memory() const { return staging_.memory.as<char>(); }
  char* pinned() const { return static_cast<char*>(staging_.pinned.get()); }

 private:
  static Staging take(int device) {
    std::optional<Staging> kept = Pool<Staging>::shared().take();
    return kept ? std::move(*kept) : Staging{device, make_stream()};
  }

  Staging staging_;
  mutable bool has_lent_stream_ = false;
};

}  // namespace denselp::cuda
