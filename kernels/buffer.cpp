#include "buffer.hpp"

#include <sys/mman.h>

#include <cstdint>
#include <cstdlib>
#include <new>

namespace denselp {
namespace {

constexpr std::size_t kCacheLine = 64;
constexpr std::size_t kHugePage = std::size_t{2} << 20U;

void* align(void* block, std::size_t boundary) {
  return static_cast<char*>(block) + (boundary - reinterpret_cast<std::uintptr_t>(block) % boundary) % boundary;
}

}  // namespace

Buffer::Buffer(std::size_t bytes) {
  if (bytes < kHugePage / 2) {
    block_ = std::calloc(bytes + kCacheLine, 1);
    if (block_ == nullptr) throw std::bad_alloc();
    data_ = align(block_, kCacheLine);
    return;
  }
  mapped_bytes_ = bytes + 2 * kHugePage;
  block_ = mmap(nullptr, mapped_bytes_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (block_ == MAP_FAILED) throw std::bad_alloc();
  data_ = align(block_, kHugePage);
#ifdef MADV_HUGEPAGE
  madvise(block_, mapped_bytes_, MADV_HUGEPAGE);  // Only advice: reading a column otherwise misses the TLB on each row.
#endif
}

Buffer& Buffer::operator=(Buffer&& other) noexcept {
  std::swap(block_, other.block_);
  std::swap(data_, other.data_);
  std::swap(mapped_bytes_, other.mapped_bytes_);
  return *this;
}

Buffer::~Buffer() {
  if (mapped_bytes_ > 0) {
    munmap(block_, mapped_bytes_);
  } else {
    std::free(block_);
  }
}

}  // namespace denselp
