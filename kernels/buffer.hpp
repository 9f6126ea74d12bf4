#pragma once

#include <cstddef>
#include <utility>

namespace denselp {

/// Zeroed host memory on a cache-line boundary. A large buffer lies on huge pages, and costs nothing until touched.
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(std::size_t bytes);
  Buffer(Buffer&& other) noexcept { *this = std::move(other); }
  Buffer& operator=(Buffer&& other) noexcept;
  ~Buffer();

  template <class T>
  T* as() const {
    return static_cast<T*>(data_);
  }

 private:
  void* block_ = nullptr;
  void* data_ = nullptr;
  std::size_t mapped_bytes_ = 0;
};

/// Cuts arrays from a block of memory, each on a cache-line boundary. Without a block it only measures.
class Carver {
 public:
  explicit Carver(char* block = nullptr) : block_(block) {}

  template <class T>
  void operator()(T*& array, std::size_t count) {
    array = block_ != nullptr ? reinterpret_cast<T*>(block_ + bytes_) : nullptr;
    bytes_ += (count * sizeof(T) + 63) / 64 * 64;
  }
  std::size_t bytes() const { return bytes_; }

 private:
  char* block_;
  std::size_t bytes_ = 0;
};

/// One buffer for all the arrays that `lay_out(carver)` names.
template <class LayOut>
Buffer carve(LayOut lay_out) {
  Carver measure;
  lay_out(measure);
  Buffer buffer(measure.bytes());
  Carver cut(buffer.as<char>());
  lay_out(cut);
  return buffer;
}

}  // namespace denselp
