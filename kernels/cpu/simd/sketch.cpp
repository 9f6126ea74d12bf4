// The steepest-edge sketch of rules/weights.hpp.
#include "cpu/simd/target.hpp"
#include "rules/weights.hpp"

namespace denselp::cpu::DENSELP_TARGET {
namespace {

using rules::kSketchSize;
using SketchTag = hn::CappedTag<float, kSketchBlock>;
constexpr int kSketchLanes = static_cast<int>(hn::MaxLanes(SketchTag()));

float& sketch_entry(const Workspace& work, int vector, int bucket) {
  return work.sketch[(vector - vector % kSketchBlock) * std::int64_t{kSketchSize} + bucket * kSketchBlock +
                     vector % kSketchBlock];
}

/// Updates the sums of one block of vectors, and gives each vector's sum of squares.
DENSELP_RULE void update_block(float* block, const float* factor, const float* sums, float* squares) {
  const SketchTag floats;
  for (int lane = 0; lane < kSketchBlock; lane += kSketchLanes) {
    const auto scale = hn::LoadU(floats, factor + lane);
    hn::Vec<SketchTag> totals[4] = {hn::Zero(floats), hn::Zero(floats), hn::Zero(floats), hn::Zero(floats)};
#pragma GCC unroll 64
    for (int bucket = 0; bucket < kSketchSize; ++bucket) {
      float* const entries = block + bucket * kSketchBlock + lane;
      const auto updated = hn::NegMulAdd(scale, hn::Set(floats, sums[bucket]), hn::LoadU(floats, entries));
      hn::StoreU(updated, floats, entries);
      totals[bucket % 4] = hn::MulAdd(updated, updated, totals[bucket % 4]);
    }
    hn::StoreU(hn::Add(hn::Add(totals[0], totals[1]), hn::Add(totals[2], totals[3])), floats, squares + lane);
  }
}

DENSELP_RULE void update_weights(const Workspace& work, const VariableSet& priced, int first, const float* factor,
                                 const float* sums) {
  float squares[kSketchBlock];
  update_block(&sketch_entry(work, first, 0), factor, sums, squares);
  double* const weight = priced.weight + first;
#pragma omp simd
  for (int k = 0; k < kSketchBlock; ++k)
    weight[k] = rules::keeping_rejection(rules::sketch_weight(squares[k]), weight[k]);
}

/// Sets the weights of vectors [begin, end) from their sums, which also lets rejected candidates back in.
void weigh(const Workspace& work, const VariableSet& priced, int begin, int end) {
  const float zeros[kSketchSize] = {};
  for (int first = begin; first < end; first += kSketchBlock) {
    memset(priced.weight + first, 0, kSketchBlock * sizeof(double));
    update_weights(work, priced, first, zeros, zeros);
  }
}

/// Adds the crossing vectors that fall into one bucket, with their signs, to entries [begin, end) of `sums`. A factored
/// tableau has one thread, and does it in one solve.
void add_bucket(const TableauView& tableau, const Workspace& work, Axis priced, int bucket, double* sums, int begin,
                int end) {
  const VariableSet& summed = rules::variables_of(tableau, other(priced));
  if (work.factored != nullptr) {
    for (int k = 0; k < summed.count; k += kLanes) store(0.0, summed.pivot_vector + k);
    for (int k = bucket; k < summed.count; k += kSketchSize) summed.pivot_vector[k] = work.signs[k];
    return work.factored->add_product(priced, summed.pivot_vector, sums);
  }
  for (int vector = bucket; vector < summed.count; vector += kSketchSize) {
    const double* const entries = tableau.body + vector * summed.stride;
    const Real sign = work.signs[vector];
    for (int k = begin; k < end; k += kLanes) store(multiply_add(sign, load(entries + k), load(sums + k)), sums + k);
  }
}

}  // namespace

void fold(const Workspace& work, const double* vector, int count, double* sums) {
  constexpr int kVectors = kSketchSize / kLanes;
  Real totals[kVectors];
  for (Real& total : totals) total = 0.0;
  for (int k = 0; k < count; k += kSketchSize) {
#pragma GCC unroll 64
    for (int v = 0; v < kVectors; ++v) {
      const int at = k + v * kLanes;
      if (at < count) totals[v] = multiply_add(load(work.signs + at), load(vector + at), totals[v]);
    }
  }
  for (int v = 0; v < kVectors; ++v) store(totals[v], sums + v * kLanes);
}

void update_sketch(const Workspace& work, const VariableSet& priced, const double* factor, const float* sums, int begin,
                   int end) {
  for (int first = begin; first < end; first += kSketchBlock) {
    Real sizes = 0.0;
    for (int k = 0; k < kSketchBlock; k += kLanes) sizes = larger(sizes, absolute(load(factor + first + k)));
    if (!any(sizes > 0.0)) continue;
    float narrow[kSketchBlock];
#pragma omp simd
    for (int k = 0; k < kSketchBlock; ++k) narrow[k] = static_cast<float>(factor[first + k]);
    update_weights(work, priced, first, narrow, sums);
  }
}

void reset_sketch(const TableauView& tableau, const Workspace& work) {
  const Axis axis = rules::priced_axis(tableau.state->mode);
  const VariableSet& priced = rules::variables_of(tableau, axis);
  const VariableSet& summed = rules::variables_of(tableau, other(axis));
  in_parallel(work.product_threads, [&](Share share) {
    const int begin = share.begin(priced.count, kSketchBlock);
    const int end = share.end(priced.count, kSketchBlock);
    if (work.factored == nullptr && axis == major_axis(work)) {
      double sums[kSketchSize];
      for (int vector = begin; vector < end; ++vector) {
        fold(work, tableau.body + vector * priced.stride, summed.count, sums);
        for (int bucket = 0; bucket < kSketchSize; ++bucket)
          sketch_entry(work, vector, bucket) = static_cast<float>(sums[bucket]);
      }
    } else {
      double* const sums = work.scratch;
      for (int bucket = summed.count; bucket < kSketchSize; ++bucket) {
        for (int k = begin; k < end; k += kSketchBlock)
          memset(&sketch_entry(work, k, bucket), 0, kSketchBlock * sizeof(float));
      }
      for (int bucket = 0; bucket < kSketchSize && bucket < summed.count; ++bucket) {
        for (int k = begin; k < end; k += kLanes) store(0.0, sums + k);
        add_bucket(tableau, work, axis, bucket, sums, begin, end);
        for (int k = begin; k < end; ++k) sketch_entry(work, k, bucket) = static_cast<float>(sums[k]);
      }
    }
    weigh(work, priced, begin, end);
  });
}

void weigh_by_sketch(const TableauView& tableau, const Workspace& work) {
  const VariableSet& priced = rules::variables_of(tableau, rules::priced_axis(tableau.state->mode));
  weigh(work, priced, 0, priced.count);
}

}  // namespace denselp::cpu::DENSELP_TARGET
