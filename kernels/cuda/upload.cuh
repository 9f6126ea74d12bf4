#pragma once

#include <cstring>

#include "cpu/threads.hpp"
#include "cuda/staging.cuh"

namespace denselp::cuda {

/// Copies pageable host memory to the current device, and waits for it. The link reads only pinned memory, so the
/// host's threads fill one pinned chunk while the other crosses.
inline void upload_in_chunks(void* to, const void* from, std::size_t bytes, int threads) {
  constexpr std::size_t kChunk = 8 << 20;  // About 0.3 ms on the link, beside 0.01 ms to start a copy.
  constexpr std::size_t kSlice = 2 << 20;  // One thread's share at least, since about four of them fill the link.
  if (bytes == 0) return;
  const StagingLoan loans[2] = {{0, std::min(bytes, kChunk)}, {0, bytes > kChunk ? kChunk : 0}};
  for (std::size_t first = 0; first < bytes; first += kChunk) {
    const StagingLoan& loan = loans[first / kChunk % 2];
    const std::size_t length = std::min(kChunk, bytes - first);
    const std::size_t parts = std::min<std::size_t>(cpu::usable_threads(threads), (length + kSlice - 1) / kSlice);
    check(cudaStreamSynchronize(loan.stream()), "upload a matrix");
    auto fill = [&](int part) {
      const std::size_t begin = length * part / parts;
      std::memcpy(loan.pinned() + begin, static_cast<const char*>(from) + first + begin,
                  length * (part + 1) / parts - begin);
    };
    cpu::on_threads(static_cast<int>(parts), fill);
    check(cudaMemcpyAsync(static_cast<char*>(to) + first, loan.pinned(), length, cudaMemcpyHostToDevice, loan.stream()),
          "upload a matrix");
  }
  for (const StagingLoan& loan : loans) check(cudaStreamSynchronize(loan.stream()), "upload a matrix");
}

}  // namespace denselp::cuda
