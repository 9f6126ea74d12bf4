#pragma once

#include "cuda/device_buffer.cuh"
#include "rules/batch/small_tableau.hpp"

namespace denselp::cuda {

/// Launches batches of one shape on the current device, one at a time, and owns their scratch memory.
class BatchLauncher {
 public:
  enum class Placement { kWarpInShared, kBlockInShared, kBlockInGlobal };

  explicit BatchLauncher(const BatchView& batch);

  /// The whole solve is one launch. If the batch shares a start, one more before the first computes it.
  void enqueue(rules::BatchJob job, cudaStream_t stream);
  Placement placement() const { return placement_; }

 private:
  std::int64_t size_;  ///< Of one problem, in doubles.
  Placement placement_ = Placement::kBlockInGlobal;
  std::size_t shared_bytes_ = 0;
  int blocks_ = 0;
  bool started_ = false;
  DeviceBuffer queue_;
  DeviceBuffer start_;
  DeviceBuffer tableaux_;
};

}  // namespace denselp::cuda
