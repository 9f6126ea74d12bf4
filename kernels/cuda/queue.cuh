#pragma once

#include <algorithm>

#include "cuda/block_team.cuh"
#include "cuda/runtime.cuh"

namespace denselp::cuda {

inline constexpr int kMostBlocks = 1024;

/// Where launches go: onto a stream, or into a graph.
class Queue {
 public:
  Queue() = default;
  Queue(int device, cudaStream_t stream)
      : stream_(stream),
        processors_(std::min(attribute_of(device, cudaDevAttrMultiProcessorCount), kMostBlocks)),
        cooperates_(attribute_of(device, cudaDevAttrCooperativeLaunch) != 0) {}

  cudaStream_t stream() const { return stream_; }
  int processors() const { return processors_; }
  /// Enough to fill the device. Kernels stride over any more work.
  int most_blocks() const {
    // Half of a processor's threads, which is what 64 registers each allow.
    constexpr int kBlocksPerProcessor = 4;
    return std::min(processors_ * kBlocksPerProcessor, kMostBlocks);
  }
  /// The blocks for `threads` threads, up to that many.
  int blocks_for(std::int64_t threads) const {
    return static_cast<int>(std::clamp<std::int64_t>((threads + kBlockSize - 1) / kBlockSize, 1, most_blocks()));
  }
  /// The blocks that are sure to fit at once, and so may wait for each other.
  int cooperating_blocks() const { return cooperates_ ? processors_ : 1; }

  template <class Kernel, class... Arguments>
  void run_blocks(Kernel kernel, LaunchShape shape, Arguments... arguments) {
    check(graph_ != nullptr ? add_kernel_node(kernel, shape, graph_, last_node_, arguments...)
                            : launch(kernel, shape, stream_, arguments...),
          "launch a kernel");
  }
  template <class Kernel, class... Arguments>
  void run(Kernel kernel, std::int64_t threads, Arguments... arguments) {
    run_blocks(kernel, {blocks_for(threads), kBlockSize, sizeof(BlockScratch)}, arguments...);
  }
  /// For a kernel whose team is the grid, and whose shared memory is a `Scratch`.
  template <class Scratch = BlockScratch, class Kernel, class... Arguments>
  void run_cooperatively(Kernel kernel, std::int64_t threads, Arguments... arguments) {
    const int blocks = std::min(blocks_for(threads), cooperating_blocks());
    run_blocks(kernel, {blocks, kBlockSize, sizeof(Scratch), blocks > 1}, arguments...);
  }

  /// A graph of the launches that `enqueue(queue)` makes. It is built from nodes, since a stream capture would be
  /// spoiled by any other thread that synchronised the device.
  template <class Enqueue>
  Graph record(Enqueue enqueue) const {
    const auto nodes = acquire<Owner<cudaGraph_t, cudaGraphDestroy>>(
        "create a graph", [](cudaGraph_t* graph) { return cudaGraphCreate(graph, 0); });
    Queue recording = *this;
    recording.graph_ = nodes.get();
    enqueue(recording);
    return acquire<Graph>("instantiate a graph",
                          [&](cudaGraphExec_t* graph) { return cudaGraphInstantiateWithFlags(graph, nodes.get(), 0); });
  }

 private:
  cudaStream_t stream_ = nullptr;
  int processors_ = 1;
  bool cooperates_ = false;
  cudaGraph_t graph_ = nullptr;
  cudaGraphNode_t last_node_ = nullptr;
};

}  // namespace denselp::cuda
