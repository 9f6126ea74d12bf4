#pragma once

#include <span>
#include <vector>

#include "cuda/queue.cuh"

namespace denselp::cuda {

/// A stream of its own on one device, with the launches and the copies that go into it. All but the constructor need
/// that device to be current.
class Channel {
 public:
  explicit Channel(int device) : device_(device) {
    const DeviceScope scope(device);
    stream_ = make_stream();
    queue = Queue(device, stream_.get());
  }

  int device() const { return device_; }
  cudaStream_t stream() const { return stream_.get(); }
  void wait() const { check(cudaStreamSynchronize(stream()), "finish its work"); }

  template <class T>
  void upload(T* to, const T* from, std::size_t count) const {
    copy(to, from, count * sizeof(T), cudaMemcpyHostToDevice);
  }
  template <class T>
  void download(T* to, const T* from, std::size_t count) const {
    copy(to, from, count * sizeof(T), cudaMemcpyDeviceToHost);
  }
  void clear(void* memory, std::size_t bytes) const {
    if (bytes > 0) check(cudaMemsetAsync(memory, 0, bytes, stream()), "clear device memory");
  }

  Queue queue;

 private:
  void copy(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind) const {
    if (bytes > 0) check(cudaMemcpyAsync(to, from, bytes, kind, stream()), "copy between host and device");
  }

  int device_;
  Stream stream_;
};

/// Device arrays that are asked for again and again in the same order, and are allocated only when they have grown.
class DeviceArrays {
 public:
  /// Begins with the first array again. No work that uses them may still be queued.
  void rewind() { next_ = 0; }

  /// An array that has been outgrown gets room for more, so that most added rows allocate nothing.
  template <class T>
  void operator()(T*& array, std::size_t count) {
    if (next_ == buffers_.size()) buffers_.emplace_back(count * sizeof(T));
    if (buffers_[next_].bytes() < count * sizeof(T))
      buffers_[next_] = DeviceBuffer((count + count / 4 + 1024) * sizeof(T));
    array = buffers_[next_++].template as<T>();
  }
  template <class T>
  T* take(std::size_t count) {
    T* array = nullptr;
    (*this)(array, count);
    return array;
  }
  template <class T>
  const T* copy_of(std::span<const T> entries, const Channel& channel) {
    T* const array = take<T>(entries.size());
    channel.upload(array, entries.data(), entries.size());
    return array;
  }

 private:
  std::vector<DeviceBuffer> buffers_;
  std::size_t next_ = 0;
};

}  // namespace denselp::cuda
