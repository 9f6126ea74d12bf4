#pragma once

#include <vector>

#include "cpu/factored/block_kernels.hpp"

namespace denselp::cpu {

/// Sparse vectors one after another, each with its entries in order.
struct SparseVectors {
  std::vector<int> starts = {0};
  std::vector<int> places;
  std::vector<double> values;

  int count() const { return static_cast<int>(starts.size()) - 1; }
};

/// Sparse vectors in which each run of kBlock entries with enough nonzeros is stored densely, and so is read with SIMD.
class BlockedVectors {
 public:
  void clear();
  /// Appends the vector that has entries [begin, end) of `source`, with `shift` added to their places.
  void append(const SparseVectors& source, int begin, int end, int shift = 0);

  int count() const { return static_cast<int>(starts_.size()) - 1; }
  BlockView view() const {
    return {starts_.data(), block_places_.data(), reinterpret_cast<const double*>(block_values_.data()), places_.data(),
            values_.data()};
  }

 private:
  /// Each block has a cache line of its own.
  struct alignas(kBlock * sizeof(double)) Block {
    double values[kBlock];
  };

  std::vector<VectorStart> starts_ = {{0, 0}};
  std::vector<int> block_places_;
  std::vector<Block> block_values_;
  std::vector<int> places_;
  std::vector<double> values_;
};

}  // namespace denselp::cpu
