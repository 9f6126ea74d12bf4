#include "cuda/bulk.cuh"
#include "cuda/queue.cuh"
#include "layer.hpp"

namespace denselp::cuda {
namespace {

/// A thread owns one entry of each vector of one problem.
template <class Step>
__global__ void __launch_bounds__(kBlockSize)
    layer_entries_kernel(const __grid_constant__ Step step, std::int64_t count, int length) {
  for (std::int64_t at = std::int64_t{blockIdx.x} * kBlockSize + threadIdx.x; at < count * length;
       at += std::int64_t{gridDim.x} * kBlockSize)
    step(at / length, static_cast<int>(at % length));
}

struct WholeBlock {
  __device__ static int rank() { return static_cast<int>(threadIdx.x); }
  __device__ static int size() { return static_cast<int>(blockDim.x); }
  __device__ static void sync() { __syncthreads(); }
};

/// A block owns one problem, whose basis matrix is in its shared memory, and a thread owns columns of that.
__global__ void __launch_bounds__(layer::kLargestBasis, 1)
    basis_systems_kernel(const __grid_constant__ layer::BasisSystems systems, std::int64_t first) {
  auto* const lists = shared_memory<layer::BasisSystems::Lists>();
  systems.solve(WholeBlock(), first + blockIdx.x, *lists, reinterpret_cast<double*>(lists + 1));
}

class GpuSteps final : public layer::Steps {
 public:
  GpuSteps(int device, cudaStream_t stream) : scope_(device), queue_(device, stream) {}

  void copy_rows(const BatchArray& from, std::int64_t count, int rows, int columns, const BatchArray& to) override {
    gather_problems(from, nullptr, count, rows, columns, to, queue_.stream());
  }
  void run(const layer::FromScipy& step, std::int64_t count) override {
    for_each_entry(step, count, std::max(step.batch.rows, step.batch.columns));
  }
  void run(const layer::ToScipy& step, std::int64_t count) override {
    for_each_entry(step, count, std::max(step.rows, step.columns));
  }
  void run(const layer::BasisSystems& step, std::int64_t count) override {
    constexpr std::int64_t kProblemsPerLaunch = 1 << 16;  // Well within a display's watchdog.
    const int threads = std::min(step.rows, step.columns) <= kWarpSize ? kWarpSize : layer::kLargestBasis;
    const std::size_t shared_bytes = sizeof(layer::BasisSystems::Lists) + step.entries() * sizeof(double);
    for (std::int64_t first = 0; first < count; first += kProblemsPerLaunch) {
      const auto blocks = static_cast<int>(std::min(count - first, std::int64_t{kProblemsPerLaunch}));
      queue_.run_blocks(basis_systems_kernel, {blocks, threads, shared_bytes}, step, first);
    }
  }

 private:
  template <class Step>
  void for_each_entry(const Step& step, std::int64_t count, int length) {
    queue_.run(layer_entries_kernel<Step>, count * length, step, count, length);
  }

  DeviceScope scope_;
  Queue queue_;
};

}  // namespace
}  // namespace denselp::cuda

std::unique_ptr<denselp::layer::Steps> denselp::layer::steps_on_gpu(int device, void* stream) {
  return std::make_unique<cuda::GpuSteps>(device, static_cast<cudaStream_t>(stream));
}
