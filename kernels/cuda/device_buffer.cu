#include <thrust/device_malloc_allocator.h>
#include <thrust/device_vector.h>
#include <thrust/for_each.h>
#include <thrust/iterator/counting_iterator.h>
#include <thrust/system_error.h>
#include <thrust/transform_reduce.h>

#include "cuda/device_buffer.cuh"
#include "rules/batch/small_tableau.hpp"
#include "thrust_policy.cuh"

namespace denselp::cuda {
namespace {

/// Checks each allocation, and leaves it unwritten.
struct Allocator : thrust::device_malloc_allocator<double> {
  static pointer allocate(size_type count) {
    void* memory = nullptr;
    check(cudaMalloc(&memory, count * sizeof(double)), "allocate device memory");
    return pointer(static_cast<double*>(memory));
  }
  static void deallocate(pointer memory, size_type /*count*/) noexcept { released(cudaFree(memory.get())); }
  __host__ __device__ void construct(double* /*entry*/) {}
};

struct CopyEntry {
  const double* from;
  std::int64_t from_stride;
  double* to;
  std::int64_t to_stride;
  int length;

  __host__ __device__ void operator()(std::int64_t k) const {
    to[k / length * to_stride + k % length] = from[k / length * from_stride + k % length];
  }
};

struct Ranks {
  BatchView batch;

  /// Not inlined: the reduction is unrolled, and would hold dozens of copies.
  __host__ __device__ __attribute__((noinline)) rules::ReferenceRank operator()(std::int64_t problem) const {
    return {batch, problem};
  }
};

struct Lower {
  __host__ __device__ rules::ReferenceRank operator()(rules::ReferenceRank a, rules::ReferenceRank b) const {
    return b < a ? b : a;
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

struct DeviceBuffer::Storage {
  thrust::device_vector<double, Allocator> entries;

  explicit Storage(std::size_t count) : entries(count) {}
};

DeviceBuffer::DeviceBuffer() = default;
DeviceBuffer::~DeviceBuffer() = default;
DeviceBuffer::DeviceBuffer(DeviceBuffer&&) noexcept = default;
DeviceBuffer& DeviceBuffer::operator=(DeviceBuffer&&) noexcept = default;

DeviceBuffer::DeviceBuffer(std::size_t bytes) {
  run_thrust([&] { storage_ = std::make_unique<Storage>((bytes + sizeof(double) - 1) / sizeof(double)); });
  data_ = thrust::raw_pointer_cast(storage_->entries.data());
}

void copy_strided(const double* from, std::int64_t from_stride, double* to, std::int64_t to_stride, int vectors,
                  int length, cudaStream_t stream) {
  run_thrust([&] {
    thrust::for_each_n(on_stream(stream), thrust::counting_iterator<std::int64_t>(0), std::int64_t{vectors} * length,
                       CopyEntry{from, from_stride, to, to_stride, length});
  });
}

std::int64_t choose_resident_reference(const BatchView& batch, cudaStream_t stream) {
  rules::ReferenceRank best;
  run_thrust([&] {
    const thrust::counting_iterator<std::int64_t> first(0);
    best = thrust::transform_reduce(on_stream(stream), first, first + batch.count, Ranks{batch}, best, Lower());
  });
  return best.problem;
}

}  // namespace denselp::cuda
