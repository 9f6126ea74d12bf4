#pragma once

#include "cpu/simd/target.hpp"

namespace denselp::cpu::DENSELP_TARGET {

/// The pivot row or column of a factored tableau.
DENSELP_RULE void read_factored(const TableauView& tableau, const Workspace& work, Axis along, int index) {
  const VariableSet& set = rules::variables_of(tableau, along);
  for (int k = 0; k < set.count; k += kLanes) store(0.0, set.pivot_vector + k);
  work.factored->add_vector(along, index, set.pivot_vector);
}

/// Rebuilds a pivot row or column from the body and the pending pairs. It has an entry for each of `along`, and lies at
/// `index` of the other axis.
class PivotVectorReader {
 public:
  PivotVectorReader(const TableauView& tableau, const Workspace& work, Axis along, int index)
      : set_(rules::variables_of(tableau, along)),
        start_(tableau.body + index * rules::variables_of(tableau, other(along)).stride) {
    for (int pair = 0; pair < work.pending; ++pair) {
      coefficients_[terms_] = factor(work, other(along), pair)[index];
      factors_[terms_] = factor(work, along, pair);
      if (coefficients_[terms_] != 0) ++terms_;
    }
  }

  /// Writes entries [begin, end) to the pivot vector.
  void read(int begin, int end) const {
    constexpr int kBlock = 8 * kLanes;
    constexpr int kAhead = 128;
    const std::int64_t stride = set_.stride;
    double* const vector = set_.pivot_vector;
    const double* const source = stride == 1 ? start_ : vector;
    // A strided vector misses the cache at each entry. Those misses overlap with the work on earlier blocks.
    const auto gather = [&](int first, int last) {
      if (stride == 1) return;
      for (int k = first; k < last; ++k) {
        __builtin_prefetch(start_ + (k + kAhead < end ? k + kAhead : k) * stride, 0, 2);
        vector[k] = start_[k * stride];
      }
    };
    for (int k = begin; k < begin + kAhead && k < end && stride != 1; ++k)
      __builtin_prefetch(start_ + k * stride, 0, 2);
    int k = begin;
    for (; k + kBlock <= end; k += kBlock) {
      gather(k, k + kBlock);
      subtract_pending<8>(source, k);
    }
    gather(k, end);
    for (int pad = end; pad < rules::round_up(end, kLanes) && stride != 1; ++pad) vector[pad] = 0;
    for (; k + 2 * kLanes <= end; k += 2 * kLanes) subtract_pending<2>(source, k);
    for (; k < end; k += kLanes) subtract_pending<1>(source, k);
  }

  /// Zeroes entries [begin, end) of the body.
  void clear(int begin, int end) const {
    const std::int64_t stride = set_.stride;
    if (stride == 1) {
      for (int k = begin; k < end; ++k) start_[k] = 0;
    } else if (terms_ == 0) {  // The pivot vector is a copy, and tells which cache lines need not be written.
      for (int k = begin; k < end; ++k) {
        if (set_.pivot_vector[k] != 0) start_[k * stride] = 0;
      }
    } else {
      for (int k = begin; k < end; ++k) start_[k * stride] = 0;
    }
  }

 private:
  template <int Vectors>
  DENSELP_RULE void subtract_pending(const double* source, int k) const {
    Real sums[Vectors];
#pragma GCC unroll 8
    for (int v = 0; v < Vectors; ++v) sums[v] = load(source + k + v * kLanes);
    for (int term = 0; term < terms_; ++term) {
      const Real coefficient = coefficients_[term];
#pragma GCC unroll 8
      for (int v = 0; v < Vectors; ++v)
        sums[v] = multiply_subtract(coefficient, load(factors_[term] + k + v * kLanes), sums[v]);
    }
#pragma GCC unroll 8
    for (int v = 0; v < Vectors; ++v) store(sums[v], set_.pivot_vector + k + v * kLanes);
  }

  const VariableSet& set_;
  double* start_;
  int terms_ = 0;
  double coefficients_[kLongestDelay];
  const double* factors_[kLongestDelay];
};

}  // namespace denselp::cpu::DENSELP_TARGET
