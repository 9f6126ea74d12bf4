// The parts of the emulated device, as they see each other.
#pragma once

#include <string>

#include "emulator.hpp"

namespace emulator {

inline constexpr int kMostThreads = 1024;
inline constexpr std::size_t kDefaultSharedBytes = 48U << 10U;
inline constexpr std::size_t kMostSharedBytes = 64U << 10U;  ///< For a kernel that opts in.

/// Records the first failed check. Safe in a signal handler.
void report_fault(const char* cause);

// memory.cpp: each allocation ends at a page that cannot be touched, and the host can touch none of it.
void* allocate(std::size_t bytes);
bool release(void* memory);
bool is_device_range(const void* memory, std::size_t bytes);
std::size_t bytes_allocated();
void set_device_access(bool open);
/// Fresh shared memory, full of NaN.
void* new_shared_block(std::size_t bytes);

// fibers.cpp
void run_grid(const std::function<void()>& kernel, int blocks, int threads, std::size_t shared_bytes, Order order);
/// Abandons the running kernel, if there is one.
void abort_kernel(const char* cause);

}  // namespace emulator
