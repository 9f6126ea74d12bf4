// The parts of the emulated device, as they see each other.
#pragma once

#include <string>

#include "emulator.hpp"

namespace emulator {

inline constexpr int kWarpSize = 32;
inline constexpr int kMostThreads = 1024;
inline constexpr std::size_t kDefaultSharedBytes = 48U << 10U;
inline constexpr std::size_t kMostSharedBytes = 64U << 10U;  ///< For a kernel that opts in.

// runtime.cpp
extern Settings settings;
extern Counters tally;
/// Records the first failed check. Safe in a signal handler.
void report_fault(const char* cause);

// memory.cpp: each allocation ends at a page that cannot be touched, and the host can touch none of it.
struct Allocation {
  const char* begin = nullptr;
  std::size_t bytes = 0;
  int device = -1;         ///< -1 for a block's shared memory.
  void* shadow = nullptr;  ///< kShadowBytes for each byte, which start as zeros.
};
inline constexpr std::size_t kShadowBytes = 64;

void* allocate(std::size_t bytes, int device);
bool release(void* memory);
/// The device or shared memory around an address, with its guard pages. It is empty for the host's memory.
Allocation allocation_at(const void* address);
bool is_device_range(const void* memory, std::size_t bytes);
void release_all(int device);
void set_device_access(bool open);
/// Fresh shared memory, full of NaN, for one of the blocks that run together.
void* new_shared_block(int slot, std::size_t bytes);

// fibers.cpp
void run_grid(const Launch& kernel, int device);
/// Abandons the running kernel, if there is one.
void abort_kernel(const char* cause);
bool is_on_fiber_stack(const void* address);

// accesses.cpp: it sees each load and store of a kernel, and is told of whatever orders them.
namespace accesses {
void begin_launch(const Launch& kernel, int device);
void end_launch();
void begin_block(int block);
/// Whether the calling host thread is now inside a kernel.
void watch(bool inside);
void passed_block_barrier();
void passed_warp_barrier(unsigned mask);
void passed_grid_barrier();
}  // namespace accesses

}  // namespace emulator
