#include "cpu/factored/blocked_vectors.hpp"

namespace denselp::cpu {

void BlockedVectors::clear() {
  starts_.resize(1);
  block_places_.clear();
  block_values_.clear();
  places_.clear();
  values_.clear();
}

void BlockedVectors::append(const SparseVectors& source, int begin, int end, int shift) {
  // A block is one instruction, but moves the bytes of five single entries.
  constexpr int kFewestInBlock = 3;
  const int* const places = source.places.data();
  const double* const values = source.values.data();
  for (int k = begin; k < end;) {
    const int first = places[k] & -kBlock;
    if (k + kFewestInBlock > end || places[k + kFewestInBlock - 1] >= first + kBlock) {
      places_.push_back(places[k] + shift);
      values_.push_back(values[k++]);
      continue;
    }
    block_places_.push_back(first + shift);
    Block& block = block_values_.emplace_back();
    for (; k < end && places[k] < first + kBlock; ++k) block.values[places[k] - first] = values[k];
  }
  starts_.push_back({static_cast<int>(block_places_.size()), static_cast<int>(places_.size())});
}

}  // namespace denselp::cpu
