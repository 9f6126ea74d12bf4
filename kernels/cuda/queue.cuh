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
  /// Enough to fill the device. Kernels stride over any more work.
  int most_blocks() const {
    constexpr int kBlocksPerProcessor = 4;
    return std::min(processors_ * kBlocksPerProcessor, kMostBlocks);
  }
  /// The blocks that are sure to fit at once, or 0 if the device cannot promise that.
  int cooperating_blocks() const { return cooperates_ ? processors_ : 0; }

  /// Launches enough blocks for `threads` threads.
  template <class Kernel, class... Arguments>
  void run(Kernel kernel, std::int64_t threads, Arguments... arguments) {
    const auto blocks = std::clamp<std::int64_t>((threads + kBlockSize - 1) / kBlockSize, 1, most_blocks());
    submit(kernel, {static_cast<int>(blocks), kBlockSize, sizeof(BlockScratch)}, arguments...);
  }
  template <class Kernel, class... Arguments>
  void run_cooperatively(Kernel kernel, Arguments... arguments) {
    submit(kernel, {cooperating_blocks(), kBlockSize, sizeof(BlockScratch), true}, arguments...);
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
  template <class Kernel, class... Arguments>
  void submit(Kernel kernel, LaunchShape shape, Arguments... arguments) {
    check(graph_ != nullptr ? add_kernel_node(kernel, shape, graph_, last_node_, arguments...)
                            : launch(kernel, shape, stream_, arguments...),
          "launch a kernel");
  }

  cudaStream_t stream_ = nullptr;
  int processors_ = 1;
  bool cooperates_ = false;
  cudaGraph_t graph_ = nullptr;
  cudaGraphNode_t last_node_ = nullptr;
};

}  // namespace denselp::cuda
