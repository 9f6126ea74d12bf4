// One fiber for each thread of a block. Blocks run one after another.
#include <algorithm>
#include <boost/context/detail/fcontext.hpp>
#include <numeric>
#include <random>
#include <vector>

#include "device.hpp"

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#endif

EmulatedIndex threadIdx, blockIdx, blockDim, gridDim;

namespace emulator {
namespace {

// Boost's lower layer: a faulty kernel's fibers must be dropped without unwinding, which boost::context::fiber forbids.
namespace context = boost::context::detail;

constexpr int kWarpSize = 32;
constexpr std::size_t kStackBytes = (64U << 10U) + 320;  // The odd size spreads the stacks over the cache.

/// Threads wait here until `generation` moves on.
struct Barrier {
  int arrived = 0;
  long generation = 0;
};

struct Warp {
  Barrier barrier;
  std::uint64_t offered[2][kWarpSize] = {};  // Two sets, since a thread may reach the next shuffle early.
};

struct Fiber {
  context::fcontext_t resume = nullptr;  ///< Null once it has finished.
  const Barrier* waiting_at = nullptr;
  long generation = 0;
};

struct Block {
  const std::function<void()>& kernel;
  void* shared;
  std::vector<Fiber> fibers;
  std::vector<Warp> warps;
  Barrier barrier = {};
  context::fcontext_t scheduler = nullptr;
  bool aborted = false;
};

Block* running = nullptr;

void leave_fiber(bool finished) {
  running->scheduler = context::jump_fcontext(running->scheduler, finished ? nullptr : running).fctx;
}

void fiber_main(context::transfer_t from) {
  running->scheduler = from.fctx;
  running->kernel();
  leave_fiber(true);
}

void wait_at(Barrier& barrier, int members) {
  Fiber& fiber = running->fibers[threadIdx.x];
  fiber.waiting_at = &barrier;
  fiber.generation = barrier.generation;
  if (++barrier.arrived == members) {
    barrier.arrived = 0;
    ++barrier.generation;
  }
  leave_fiber(false);
}

std::vector<int> in_order(int count, Order order) {
  static std::minstd_rand random(1);
  std::vector<int> indices(count);
  std::iota(indices.begin(), indices.end(), 0);
  if (order == Order::kReversed) std::reverse(indices.begin(), indices.end());
  if (order == Order::kShuffled) std::shuffle(indices.begin(), indices.end(), random);
  return indices;
}

void run_block(Block& block, const std::vector<int>& threads) {
  static const std::unique_ptr<char[]> stacks(new char[kStackBytes * kMostThreads]);
  for (const int thread : threads) {
    char* const top = stacks.get() + (thread + 1) * kStackBytes;
#ifdef __SANITIZE_ADDRESS__
    ASAN_UNPOISON_MEMORY_REGION(top - kStackBytes / 4, kStackBytes / 4);  // The frames of a dropped fiber.
#endif
    block.fibers[thread].resume = context::make_fcontext(top, kStackBytes, fiber_main);
  }
  for (std::size_t unfinished = threads.size(); unfinished > 0;) {
    bool progressed = false;
    for (const int thread : threads) {
      Fiber& fiber = block.fibers[thread];
      if (fiber.resume == nullptr || (fiber.waiting_at != nullptr && fiber.waiting_at->generation == fiber.generation))
        continue;
      threadIdx.x = thread;
      running = &block;
      const context::transfer_t back = context::jump_fcontext(fiber.resume, nullptr);
      running = nullptr;
      if (block.aborted) return;
      fiber.resume = back.data != nullptr ? back.fctx : nullptr;
      if (fiber.resume == nullptr) --unfinished;
      progressed = true;
    }
    if (progressed) continue;
    report_fault(block.barrier.arrived > 0 ? "a thread never reached a barrier" : "a thread never reached a shuffle");
    block.aborted = true;
    return;
  }
}

}  // namespace

void run_grid(const std::function<void()>& kernel, int blocks, int threads, std::size_t shared_bytes, Order order) {
  gridDim.x = blocks;
  blockDim.x = threads;
  const std::vector<int> thread_order = in_order(threads, order);
  for (const int index : in_order(blocks, order)) {
    blockIdx.x = index;
    Block block{kernel, new_shared_block(shared_bytes), std::vector<Fiber>(threads),
                std::vector<Warp>((threads + kWarpSize - 1) / kWarpSize)};
    run_block(block, thread_order);
    if (block.aborted) return;
  }
}

void abort_kernel(const char* cause) {
  if (running == nullptr) return;
  report_fault(cause);
  running->aborted = true;
  leave_fiber(true);
}

void* shared_block() { return running->shared; }

std::uint64_t shuffle_xor(unsigned mask, std::uint64_t bits, int distance) {
  const unsigned lane = threadIdx.x % kWarpSize;
  const unsigned source = lane ^ static_cast<unsigned>(distance);
  if (source >= kWarpSize || (mask >> lane & mask >> source & 1U) == 0)
    abort_kernel("a shuffle used a thread outside its mask");
  Warp& warp = running->warps[threadIdx.x / kWarpSize];
  std::uint64_t* const offered = warp.offered[warp.barrier.generation % 2];
  offered[lane] = bits;
  wait_at(warp.barrier, __builtin_popcount(mask));
  return offered[source];
}

}  // namespace emulator

void __syncthreads() { emulator::wait_at(emulator::running->barrier, static_cast<int>(blockDim.x)); }
