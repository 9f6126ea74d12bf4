// One fiber for each thread of a block. Blocks run one after another, but those of a cooperative launch take turns.
#include <sys/mman.h>

#include <algorithm>
#include <bit>
#include <boost/context/detail/fcontext.hpp>
#include <numeric>
#include <random>
#include <utility>
#include <vector>

#include "device.hpp"

EmulatedIndex threadIdx, blockIdx, blockDim, gridDim;

namespace emulator {
namespace {

// Boost's lower layer: a faulty kernel's fibers must be dropped without unwinding, which boost::context::fiber forbids.
namespace context = boost::context::detail;

constexpr std::size_t kStackBytes = (64U << 10U) + 320;  // The odd size spreads the stacks over the cache.
constexpr std::size_t kMostFibers = 1U << 16U;

char* stacks() {
  static void* const memory = mmap(nullptr, kStackBytes * kMostFibers, PROT_READ | PROT_WRITE,
                                   MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  return static_cast<char*>(memory);
}

/// Threads wait here until `generation` moves on.
struct Barrier {
  int arrived = 0;
  long generation = 0;
};

/// Some lanes may meet in a narrow mask while the others already wait in a wider one with the same lowest lane.
constexpr int kWidthClasses = 6;
int width_class(unsigned mask) {
  return __builtin_ctz(std::bit_floor(static_cast<unsigned>(__builtin_popcount(mask))));
}

/// The lanes of one mask, by its lowest and its width.
struct Lanes {
  Barrier barriers[kWidthClasses];
  std::uint64_t offered[kWidthClasses][2] =
      {};  // This lane's. There are two, since a thread may reach the next shuffle early.
};

struct Fiber {
  context::fcontext_t resume = nullptr;  ///< Null once it has finished.
  const Barrier* waiting_at = nullptr;
  long generation = 0;
  Lanes lanes;
};

struct Block {
  int index;
  void* shared;
  std::vector<Fiber> fibers;
  Barrier barrier = {};
};

struct Grid {
  const Launch& kernel;
  Barrier barrier = {};
  Block* block = nullptr;
  context::fcontext_t scheduler = nullptr;
  bool aborted = false;
};

thread_local Grid* running __attribute__((tls_model("initial-exec"))) = nullptr;

/// The emulator's own work inside a kernel is not the kernel's.
struct Unwatched {
  Unwatched() { accesses::watch(false); }
  Unwatched(const Unwatched&) = delete;
  Unwatched& operator=(const Unwatched&) = delete;
  ~Unwatched() { accesses::watch(true); }
};

void leave_fiber(bool finished) {
  running->scheduler = context::jump_fcontext(running->scheduler, finished ? nullptr : running).fctx;
}

void fiber_main(context::transfer_t from) {
  running->scheduler = from.fctx;
  const void* const arguments = running->kernel.arguments.get();
  accesses::watch(true);
  running->kernel.run(arguments);
  accesses::watch(false);
  leave_fiber(true);
}

/// The last to arrive calls `on_release`.
template <class OnRelease>
void wait_at(Barrier& barrier, int members, OnRelease on_release) {
  Fiber& fiber = running->block->fibers[threadIdx.x];
  fiber.waiting_at = &barrier;
  fiber.generation = barrier.generation;
  if (++barrier.arrived == members) {
    barrier.arrived = 0;
    ++barrier.generation;
    on_release();
  }
  leave_fiber(false);
}

Lanes& lane(unsigned number) { return running->block->fibers[threadIdx.x / kWarpSize * kWarpSize + number].lanes; }

std::vector<int> in_order(int count) {
  static std::minstd_rand random(1);
  std::vector<int> indices(count);
  std::iota(indices.begin(), indices.end(), 0);
  if (settings.order == Order::kReversed) std::reverse(indices.begin(), indices.end());
  if (settings.order == Order::kShuffled) std::shuffle(indices.begin(), indices.end(), random);
  return indices;
}

Block make_block(const Launch& kernel, int index, int slot) {
  const int threads = kernel.shape.threads;
  Block block = {index, new_shared_block(slot, kernel.shape.shared_bytes), std::vector<Fiber>(threads)};
  for (int thread = 0; thread < threads; ++thread) {
    char* const top = stacks() + (std::size_t{1} * slot * threads + thread + 1) * kStackBytes;
    block.fibers[thread].resume = context::make_fcontext(top, kStackBytes, fiber_main);
  }
  accesses::begin_block(index);
  return block;
}

/// Gives a turn to each thread that is not waiting. Returns whether there was one.
bool give_turns(Grid& grid, Block& block, const std::vector<int>& threads) {
  bool progressed = false;
  blockIdx.x = block.index;
  grid.block = &block;
  for (const int thread : threads) {
    Fiber& fiber = block.fibers[thread];
    if (fiber.resume == nullptr || (fiber.waiting_at != nullptr && fiber.waiting_at->generation == fiber.generation))
      continue;
    threadIdx.x = thread;
    running = &grid;
    const context::transfer_t back = context::jump_fcontext(fiber.resume, nullptr);
    running = nullptr;
    if (grid.aborted) return false;
    fiber.resume = back.data != nullptr ? back.fctx : nullptr;
    progressed = true;
  }
  return progressed;
}

void run_together(Grid& grid, std::vector<Block> blocks, const std::vector<int>& threads) {
  for (bool progressed = true; progressed && !grid.aborted;) {
    progressed = false;
    for (Block& block : blocks) {
      while (!grid.aborted && give_turns(grid, block, threads)) progressed = true;
    }
  }
  for (const Block& block : blocks) {
    if (grid.aborted || std::ranges::all_of(block.fibers, [](const Fiber& fiber) { return fiber.resume == nullptr; }))
      continue;
    report_fault(block.barrier.arrived + grid.barrier.arrived > 0 ? "a thread never reached a barrier"
                                                                  : "a thread never reached a shuffle");
    grid.aborted = true;
  }
}

}  // namespace

void run_grid(const Launch& kernel, int device) {
  gridDim.x = kernel.shape.blocks;
  blockDim.x = kernel.shape.threads;
  const std::vector<int> threads = in_order(kernel.shape.threads);
  Grid grid = {kernel};
  accesses::begin_launch(kernel, device);
  std::vector<Block> blocks;
  for (const int index : in_order(kernel.shape.blocks)) {
    if (grid.aborted) break;
    blocks.push_back(make_block(kernel, index, static_cast<int>(blocks.size())));
    if (kernel.shape.cooperative) continue;
    run_together(grid, std::exchange(blocks, {}), threads);
  }
  run_together(grid, std::move(blocks), threads);
  accesses::end_launch();
}

void abort_kernel(const char* cause) {
  if (running == nullptr) return;
  accesses::watch(false);
  report_fault(cause);
  running->aborted = true;
  leave_fiber(true);
}

bool is_on_fiber_stack(const void* address) {
  return static_cast<std::size_t>(static_cast<const char*>(address) - stacks()) < kStackBytes * kMostFibers;
}

void* shared_block() { return running->block->shared; }

std::uint64_t shuffle_xor(unsigned mask, std::uint64_t bits, int distance) {
  const Unwatched unwatched;
  const unsigned own = threadIdx.x % kWarpSize;
  const unsigned source = own ^ static_cast<unsigned>(distance);
  if (source >= kWarpSize || (mask >> own & mask >> source & 1U) == 0)
    abort_kernel("a shuffle used a thread outside its mask");
  Barrier& barrier = lane(__builtin_ctz(mask)).barriers[width_class(mask)];
  const long turn = barrier.generation % 2;
  lane(own).offered[width_class(mask)][turn] = bits;
  wait_at(barrier, __builtin_popcount(mask), [] {});
  return lane(source).offered[width_class(mask)][turn];
}

void sync_grid() {
  const Unwatched unwatched;
  if (!running->kernel.shape.cooperative) abort_kernel("a grid's barrier needs a cooperative launch");
  wait_at(running->barrier, static_cast<int>(gridDim.x * blockDim.x), accesses::passed_grid_barrier);
}

}  // namespace emulator

using namespace emulator;

void __syncthreads() {
  const Unwatched unwatched;
  wait_at(running->block->barrier, static_cast<int>(blockDim.x), [] {
    ++tally.barriers;
    accesses::passed_block_barrier();
  });
}

void __syncwarp(unsigned mask) {
  const Unwatched unwatched;
  wait_at(lane(__builtin_ctz(mask)).barriers[width_class(mask)], __builtin_popcount(mask),
          [mask] { accesses::passed_warp_barrier(mask); });
}
