#include <thrust/binary_search.h>
#include <thrust/execution_policy.h>
#include <thrust/for_each.h>
#include <thrust/iterator/counting_iterator.h>
#include <thrust/system_error.h>

#include "cuda/bulk.cuh"
#include "rules/batch/batch_job.hpp"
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
    double entry = from.at(i, j);
    if (from.row_scale != nullptr) entry *= from.row_scale[i];
    if (from.column_scale != nullptr) entry *= from.column_scale[j];
    to.data[row * to.row_stride + column * to.column_stride] = entry;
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

struct GatherEntry {
  BatchArray from;
  const std::int64_t* problems;
  int vectors;
  int length;
  BatchArray to;

  __host__ __device__ void operator()(std::int64_t at) const {
    const auto k = static_cast<int>(at % length);
    const auto vector = static_cast<int>(at / length % vectors);
    const std::int64_t place = at / length / vectors;
    const_cast<double*>(rules::row_of(to, place, vector))[k * to.entry_stride] =
        rules::entry_of(from, problems != nullptr ? problems[place] : place, k, vector);
  }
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

void gather_problems(const BatchArray& from, const std::int64_t* problems, std::int64_t count, int vectors, int length,
                     const BatchArray& to, cudaStream_t stream) {
  run_thrust([&] {
    thrust::for_each_n(on_stream(stream), thrust::counting_iterator<std::int64_t>(0), count * vectors * length,
                       GatherEntry{from, problems, vectors, length, to});
  });
}

}  // namespace denselp::cuda
