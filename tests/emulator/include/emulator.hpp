// Runs the sources of kernels/cuda on the CPU, and is stricter than a GPU. docs/testing.md lists its checks.
// A failed check makes the next runtime call fail, with the cause as its error string. It serves one host thread.
#pragma once

#include <cuda_runtime.h>

#include <functional>
#include <memory>
#include <set>
#include <vector>

namespace emulator {

enum class Order { kForward, kReversed, kShuffled };

struct Settings {
  Order order = Order::kShuffled;  ///< Of the blocks in a grid, and the threads in a block.
  int devices = 1;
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
  long synchronisations = 0;
  long live_resources = 0;  ///< Allocations, streams and graphs.
  std::set<int> devices_used;
  std::vector<std::size_t> copies_to_host;  ///< The size of each.
};

/// Clears the counters and any fault.
void reset(const Settings& settings = {});
const Counters& counters();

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
cudaError_t launch(const void* entry, std::function<void()> kernel, int blocks, int threads, std::size_t shared_bytes,
                   cudaStream_t stream);
void* shared_block();
std::shared_ptr<void> open_for_thrust(cudaStream_t stream);

}  // namespace emulator
