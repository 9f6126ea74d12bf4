// Runs the sources of kernels/cuda on the CPU, and is stricter than a GPU. docs/testing.md lists its checks.
// A failed check makes the next runtime call fail, with the cause as its error string.
// Calls from several host threads take turns.
#pragma once

#include <cuda_runtime.h>

#include <functional>
#include <memory>
#include <set>
#include <vector>

#include "cuda/launch_shape.hpp"

namespace emulator {

enum class Order { kForward, kReversed, kShuffled };

struct Settings {
  Order order = Order::kShuffled;  ///< Of the blocks in a grid, and the threads in a block.
  int devices = 1;
  int processors = 2;  ///< An H100 has 132. A few keep most tests quick.
  bool checks_races = true;
  bool old_driver = false;
  bool has_image = true;    ///< Whether the devices can run the build's kernels.
  int busy_device = -1;     ///< It refuses a context, as one in exclusive mode does.
  bool integrated = false;  ///< If so, it reports no free memory, as one does beside a full page cache.
  bool cublas_starts = true;
  std::size_t memory = std::size_t{4} << 30U;
  bool has_cublas = true;
  long failing_call = -1;         ///< The runtime call with this number, counted from reset(), fails.
  bool spoils_an_upload = false;  ///< The first copy to the device arrives as zeros, and nothing says so.
};

struct Counters {
  long calls = 0;
  long launches = 0;
  long products = 0;  ///< cuBLAS calls.
  long replays = 0;
  long graphs = 0;
  long allocations = 0;
  long cublas_handles = 0;  ///< Since the process began.
  long barriers = 0;        ///< Those that whole blocks have passed.
  std::size_t most_bytes_held = 0;
  /// For each launch: the 4-byte words of device memory that its busiest block, and all its blocks, were first to
  /// touch.
  std::vector<std::pair<long, long>> words_by_launch;
  std::set<int> contexts;
  long synchronisations = 0;
  long live_resources = 0;  ///< Allocations, streams and graphs.
  std::set<int> devices_used;
  std::vector<std::size_t> copies_to_host;  ///< The size of each.
  std::size_t bytes_uploaded = 0;
  std::size_t pageable_bytes_uploaded = 0;
  long frees_under_work = 0;  ///< Of device memory, while a stream had work that nobody had waited for.
};

/// Frees what the engines keep between calls.
void release_kept();
/// Clears the counters, the contexts, any fault, and what the engines keep between calls.
void reset(const Settings& settings = {});
const Counters& counters();
std::size_t bytes_allocated();

/// Whether `run` returns the same value in each order.
template <class Run>
bool same_in_every_order(Run run, Settings settings = {}) {
  const auto in_order = [&](Order order) {
    settings.order = order;
    reset(settings);
    return run();
  };
  const auto forward = in_order(Order::kForward);
  return in_order(Order::kReversed) == forward && in_order(Order::kShuffled) == forward;
}

// For launch.cuh.
struct Launch {
  const void* entry;
  denselp::cuda::LaunchShape shape;
  void (*run)(const void* arguments);
  std::shared_ptr<const void> arguments;
  std::size_t argument_bytes;
};
cudaError_t launch(Launch kernel, cudaStream_t stream);
cudaError_t add_node(Launch kernel, cudaGraph_t graph);
void sync_grid();
void* shared_block();
std::shared_ptr<void> open_for_thrust(cudaStream_t stream);

}  // namespace emulator
