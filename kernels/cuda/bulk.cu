#include <thrust/binary_search.h>
#include <thrust/execution_policy.h>
#include <thrust/for_each.h>
#include <thrust/iterator/counting_iterator.h>
#include <thrust/system_error.h>
#include <thrust/transform_reduce.h>

#include "cuda/bulk.cuh"
#include "rules/batch/sample.hpp"
#include "thrust_policy.cuh"

namespace denselp::cuda {
namespace {

/// Neighbouring calls write neighbouring entries of a row.
struct CopyEntry {
  DeviceEntries from;
  CopyTarget to;
  Picked rows;
  Picked columns;

  __host__ __device__ void operator()(std::int64_t k) const {
    const auto row = static_cast<int>(k / columns.count);
    const auto column = static_cast<int>(k % columns.count);
    const int i = rows.indices != nullptr ? rows.indices[row] : row;
    const int j = columns.indices != nullptr ? columns.indices[column] : column;
    to.data[row * to.row_stride + column * to.column_stride] =
        from.at(i, j) * from.row_factor(i) * from.column_factor(j);
  }
};

struct SpreadEntry {
  const std::int64_t* starts;
  const int* indices;
  const double* values;
  int majors;
  CopyTarget to;

  __host__ __device__ void operator()(std::int64_t k) const {
    const auto major = thrust::upper_bound(thrust::seq, starts, starts + majors, k) - starts - 1;
    to.data[major * to.row_stride + indices[k] * to.column_stride] = values[k];
  }
};

/// A problem's rank if it falls into one bucket, and otherwise the highest.
struct RankIn {
  BatchView batch;
  int bucket;
  std::uint64_t highest;  ///< One whose first entries hash above this cannot be drawn.

  /// Not inlined: the reduction is unrolled, and would hold dozens of copies.
  __host__ __device__ __attribute__((noinline)) rules::Rank operator()(std::int64_t problem) const {
    rules::Rank rank = {rules::hash_of(batch, problem, rules::Rank::kFirstEntries), 0, problem};
    if (rank.of_first > highest) return {};
    rank.of_all = rules::hash_of(batch, problem, rules::Rank::kAllEntries);
    return rank.bucket(rules::kSampleBuckets) == bucket ? rank : rules::Rank();
  }
};

struct Lower {
  __host__ __device__ rules::Rank operator()(rules::Rank a, rules::Rank b) const { return b < a ? b : a; }
};

template <class Work>
void run_thrust(Work work) {
  try {
    work();
  } catch (const thrust::system_error& error) {
    throw ResourceError(std::string("CUDA failed in Thrust: ") + error.what());
  }
}

}  // namespace

void copy_entries(const DeviceEntries& from, CopyTarget to, cudaStream_t stream, Picked rows, Picked columns) {
  if (rows.indices == nullptr) rows.count = from.rows;
  if (columns.indices == nullptr) columns.count = from.columns;
  CopyEntry copy = {from, to, rows, columns};
  if (to.row_stride < to.column_stride)
    copy = {from.by(rules::Axis::kColumns), {to.data, to.column_stride, to.row_stride}, columns, rows};
  run_thrust([&] {
    thrust::for_each_n(on_stream(stream), thrust::counting_iterator<std::int64_t>(0),
                       std::int64_t{rows.count} * columns.count, copy);
  });
}

void spread_out(const std::int64_t* starts, const int* indices, const double* values, int majors, std::int64_t nonzeros,
                CopyTarget to, cudaStream_t stream) {
  run_thrust([&] {
    thrust::for_each_n(on_stream(stream), thrust::counting_iterator<std::int64_t>(0), nonzeros,
                       SpreadEntry{starts, indices, values, majors, to});
  });
}

std::vector<std::int64_t> draw_resident_sample(const BatchView& batch, cudaStream_t stream) {
  // A bucket's lowest is nearly always among this many problems. Only if it is not are the others read.
  constexpr std::int64_t kLikely = 256;
  constexpr std::uint64_t kAll = ~std::uint64_t{0};
  const thrust::counting_iterator<std::int64_t> first(0);
  std::vector<rules::Rank> drawn(rules::kSampleBuckets);
  run_thrust([&] {
    for (int bucket = 0; bucket < rules::kSampleBuckets; ++bucket) {
      for (std::uint64_t highest = kAll / (1 + batch.count / kLikely);; highest = kAll) {
        drawn[bucket] = thrust::transform_reduce(on_stream(stream), first, first + batch.count,
                                                 RankIn{batch, bucket, highest}, rules::Rank(), Lower());
        if (drawn[bucket].problem >= 0 || highest == kAll) break;
      }
    }
  });
  return rules::problems_of(std::move(drawn));
}

}  // namespace denselp::cuda
