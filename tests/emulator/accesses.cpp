// Checks each load and store of a kernel: that it is in the device's own memory, and that it races with no other.
//
// The kernels are compiled with ThreadSanitizer's instrumentation, and these hooks take the place of its runtime, whose
// vector clocks are too heavy for tens of thousands of threads. Two accesses of a launch are ordered only by a barrier
// that both threads pass, or by a fence and an atomic on one side and an atomic and a fence on the other. A shuffle
// orders nothing.
#include <link.h>

#include <algorithm>
#include <array>

#include "device.hpp"

namespace emulator::accesses {
namespace {

/// It advances at each launch, barrier and fence.
using Time = std::uint64_t;

struct Access {
  Time time : 40;
  std::uint64_t block : 14;
  std::uint64_t thread : 10;
};

/// The accesses to one word that a later one could race with.
struct History {
  Access write;
  Access reads[2];
};

struct ThreadState {
  Time warp_barrier = 0;
  unsigned warp_mask = 0;
  Time fence = 0;
  Time published = 0;  ///< Its accesses before this are visible to a thread that acquires.
  bool used_atomic = false;
  bool acquired = false;
};

struct BlockState {
  std::vector<ThreadState> threads;
  Time barrier = 0;
  bool acquiring = false;  ///< A thread has acquired, and the next barrier passes that on.
  bool acquired = false;
  long words = 0;
};

thread_local bool watching __attribute__((tls_model("initial-exec"))) = false;
const Launch* kernel = nullptr;
int device = 0;
Time now = 1;
Time launched = 0;
Time grid_barrier = 0;
std::vector<BlockState> blocks;
std::array<Allocation, 64> recent;  // By page, since a kernel keeps to a few allocations.

bool contains(const void* begin, std::size_t bytes, const void* address) {
  return static_cast<std::size_t>(static_cast<const char*>(address) - static_cast<const char*>(begin)) < bytes;
}

/// The program's own constants and variables, threadIdx among them.
bool is_static(const void* address) {
  static const Allocation image = [] {
    Allocation found;
    dl_iterate_phdr(
        [](dl_phdr_info* info, std::size_t, void* result) {
          std::size_t end = 0;
          for (int k = 0; k < info->dlpi_phnum; ++k)
            end = std::max(end, info->dlpi_phdr[k].p_vaddr + info->dlpi_phdr[k].p_memsz);
          const auto* const begin =
              reinterpret_cast<const char*>(info->dlpi_addr);  // NOLINT(performance-no-int-to-ptr)
          *static_cast<Allocation*>(result) = {begin, end};
          return contains(begin, end, &threadIdx) ? 1 : 0;
        },
        &found);
    return found;
  }();
  return contains(image.begin, image.bytes, address);
}

/// Whether an earlier access happens before what the running thread does now.
bool is_ordered(Access earlier) {
  if (earlier.time < grid_barrier) return true;
  const BlockState& block = blocks[blockIdx.x];
  const ThreadState& thread = block.threads[threadIdx.x];
  if (earlier.block != blockIdx.x)
    return (block.acquired || thread.acquired) &&
           earlier.time < blocks[earlier.block].threads[earlier.thread].published;
  return earlier.thread == threadIdx.x || earlier.time < block.barrier ||
         (earlier.thread / kWarpSize == threadIdx.x / kWarpSize && earlier.time < thread.warp_barrier &&
          (thread.warp_mask >> earlier.thread % kWarpSize & 1U) != 0);
}

void record(History& history, bool writes, bool in_device_memory) {
  const Access access = {now, blockIdx.x, threadIdx.x};
  if (in_device_memory && std::max<Time>(history.write.time, history.reads[0].time) < launched)
    ++blocks[blockIdx.x].words;
  // The next block to run takes over the same addresses, but on a GPU they are other memory.
  const auto precedes = [&](Access earlier) {
    return is_ordered(earlier) || (!in_device_memory && earlier.block != blockIdx.x);
  };
  const bool read_before = precedes(history.reads[0]);
  if (!precedes(history.write) || (writes && !(read_before && precedes(history.reads[1]))))
    abort_kernel(in_device_memory ? "two threads race for device memory" : "two threads race for shared memory");
  (writes ? history.write : history.reads[read_before ? 0 : 1]) = access;
}

void inspect(const char* address, std::size_t bytes, bool writes) {
  if (is_on_fiber_stack(address) || is_static(address) ||
      contains(kernel->arguments.get(), kernel->argument_bytes, address))
    return;
  Allocation& found = recent[reinterpret_cast<std::uintptr_t>(address) / 4096 % recent.size()];
  if (!contains(found.begin, found.bytes, address)) found = allocation_at(address);
  if (found.begin == nullptr) abort_kernel("a kernel touched host memory");
  if (!contains(found.begin, found.bytes, address)) abort_kernel("a kernel went out of bounds");
  if (found.device >= 0 && found.device != device) abort_kernel("a kernel touched another device's memory");
  if (!settings.checks_races) return;
  // Words have a history each, and so do single bytes, further on in the shadow.
  static_assert(sizeof(History) * 5 / 4 <= kShadowBytes);
  auto* const histories = static_cast<History*>(found.shadow);
  const std::size_t offset = address - found.begin;
  for (std::size_t k = 0; k < bytes && offset + k < found.bytes; k += bytes < 4 ? 1 : 4)
    record(bytes < 4 ? histories[found.bytes / 4 + 1 + offset + k] : histories[(offset + k) / 4], writes,
           found.device >= 0);
}

inline void on_access(const void* address, std::size_t bytes, bool writes) {
  if (!watching) return;
  watching = false;  // The linker may have given this file an instrumented copy of some inline function.
  inspect(static_cast<const char*>(address), bytes, writes);
  watching = true;
}

/// An atomic publishes what was fenced before it: by this thread, or by any other before the last barrier.
void on_atomic() {
  BlockState& block = blocks[blockIdx.x];
  ThreadState& own = block.threads[threadIdx.x];
  own.used_atomic = true;
  if (own.fence == 0 && block.threads.back().fence == 0) return;
  for (ThreadState& thread : block.threads) {
    if (&thread == &own || thread.fence <= block.barrier) thread.published = std::max(thread.published, thread.fence);
    if (own.fence > block.barrier) thread.published = std::max(thread.published, block.barrier);
  }
}

}  // namespace

void begin_launch(const Launch& launch, int on_device) {
  kernel = &launch;
  device = on_device;
  launched = grid_barrier = ++now;
  blocks.assign(launch.shape.blocks, {});
  recent = {};
}

void end_launch() {
  auto& [busiest, all] = tally.words_by_launch.emplace_back();
  for (const BlockState& block : blocks) {
    busiest = std::max(busiest, block.words);
    all += block.words;
  }
}

void begin_block(int block) { blocks[block].threads.resize(kernel->shape.threads); }
void watch(bool inside) { watching = inside; }

void passed_block_barrier() {
  BlockState& block = blocks[blockIdx.x];
  block.barrier = ++now;
  block.acquired = block.acquiring;
}

void passed_warp_barrier(unsigned mask) {
  ++now;
  for (unsigned lane = 0; lane < kWarpSize; ++lane) {
    if ((mask >> lane & 1U) == 0) continue;
    ThreadState& thread = blocks[blockIdx.x].threads[threadIdx.x / kWarpSize * kWarpSize + lane];
    thread.warp_barrier = now;
    thread.warp_mask = mask;
  }
}

void passed_grid_barrier() { grid_barrier = ++now; }

}  // namespace emulator::accesses

using namespace emulator::accesses;

void __threadfence() {
  BlockState& block = blocks[blockIdx.x];
  ThreadState& thread = block.threads[threadIdx.x];
  thread.fence = ++now;
  if (thread.used_atomic) thread.acquired = block.acquiring = true;
}

// Threads change only at barriers and shuffles, so a plain update is atomic.
unsigned atomicInc(unsigned* counter, unsigned last) {
  on_atomic();
  const unsigned old = *counter;
  *counter = old >= last ? 0 : old + 1;
  return old;
}

// NOLINTBEGIN(bugprone-reserved-identifier, readability-identifier-naming, bugprone-macro-parentheses)
#define DENSELP_HOOKS(bytes)                                                             \
  void __tsan_read##bytes(void* address) { on_access(address, bytes, false); }           \
  void __tsan_write##bytes(void* address) { on_access(address, bytes, true); }           \
  void __tsan_unaligned_read##bytes(void* address) { on_access(address, bytes, false); } \
  void __tsan_unaligned_write##bytes(void* address) { on_access(address, bytes, true); }
#define DENSELP_ATOMIC_HOOKS(bits, T)                                                                      \
  T __tsan_atomic##bits##_load(const T* at, int) { return __atomic_load_n(at, __ATOMIC_SEQ_CST); }         \
  void __tsan_atomic##bits##_store(T* at, T value, int) { __atomic_store_n(at, value, __ATOMIC_SEQ_CST); } \
  T __tsan_atomic##bits##_fetch_add(T* at, T value, int) { return __atomic_fetch_add(at, value, __ATOMIC_SEQ_CST); }

extern "C" {
DENSELP_HOOKS(1)
DENSELP_HOOKS(2)
DENSELP_HOOKS(4)
DENSELP_HOOKS(8)
DENSELP_HOOKS(16)
DENSELP_ATOMIC_HOOKS(8, char)
DENSELP_ATOMIC_HOOKS(32, int)
DENSELP_ATOMIC_HOOKS(64, long)
void __tsan_read_range(void* address, std::size_t bytes) { on_access(address, bytes, false); }
void __tsan_write_range(void* address, std::size_t bytes) { on_access(address, bytes, true); }
void __tsan_init() {}
void __tsan_func_entry(void* /*caller*/) {}
void __tsan_func_exit() {}
void __tsan_vptr_update(void** /*at*/, void* /*table*/) {}
void __tsan_vptr_read(void** /*at*/) {}
}
// NOLINTEND(bugprone-reserved-identifier, readability-identifier-naming, bugprone-macro-parentheses)
