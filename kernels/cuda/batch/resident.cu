// A batch whose arrays are on a device already.
#include "cuda/batch/batch.hpp"
#include "cuda/batch/launcher.cuh"
#include "cuda/bulk.cuh"
#include "cuda/matrix.hpp"
#include "cuda/staging.cuh"

namespace denselp::cuda {
namespace {

void copy_and_wait(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind, cudaStream_t stream) {
  if (bytes > 0) check(cudaMemcpyAsync(to, from, bytes, kind, stream), "copy between host and device");
  check(cudaStreamSynchronize(stream), "finish its work");
}

class Resident final : public ResidentBatch {
 public:
  Resident(const rules::BatchJob& job, int device, cudaStream_t stream) : job_(job), device_(device), stream_(stream) {}

  int device() const override { return device_; }

  std::vector<std::int64_t> draw_sample() const override {
    const DeviceScope scope(device_);
    return draw_resident_sample(job_.batch, stream_);
  }

  void fetch(std::span<const std::int64_t> problems, const PackedBatch& host) const override {
    const DeviceScope scope(device_);
    const DeviceBuffer memory(host.bytes);
    const PackedBatch gathered(job_, std::ssize(problems), memory.as<char>(), host.has_matrices);
    for_each_input(
        [&](const char*, int vectors, int length, const BatchArray& from, const BatchArray& to) {
          if (&from == &job_.batch.matrix && !host.has_matrices) return;
          for (std::int64_t k = 0; k < (to.problem_stride == 0 ? 1 : std::ssize(problems)); ++k) {
            copy_entries({row_of(from, problems[k]), from.row_stride, from.entry_stride, vectors, length},
                         {const_cast<double*>(row_of(to, k)), length, 1}, stream_);
          }
        },
        job_.batch, gathered.batch);
    copy_and_wait(const_cast<double*>(host.batch.matrix.data), memory.as<char>(), host.input_bytes,
                  cudaMemcpyDeviceToHost, stream_);
  }

  std::shared_ptr<const Matrix> matrix_of(std::int64_t problem, int threads) const override {
    const DeviceScope scope(device_);
    check(cudaStreamSynchronize(stream_), "finish its work");  // The matrix has a stream of its own.
    const BatchArray& matrix = job_.batch.matrix;
    return borrow_matrix(
        {row_of(matrix, problem), matrix.row_stride, matrix.entry_stride, job_.batch.rows, job_.batch.columns}, device_,
        threads);
  }

  void store(const PackedBatch& host, std::int64_t problem) const override {
    const DeviceScope scope(device_);
    for_each_wanted_output(
        [&](const char*, std::int64_t entries, const auto* from, auto* to) {
          copy_and_wait(to + problem * entries, from, entries * sizeof *from, cudaMemcpyHostToDevice, stream_);
        },
        job_.batch.rows, job_.batch.columns, job_.output, host.output, job_.output);
  }

  std::int64_t solve(const rules::BatchJob& plan, const std::function<void(std::int64_t)>& solve_again,
                     const std::function<bool(std::int64_t)>& done) const override {
    const DeviceScope scope(device_);
    const std::int64_t count = plan.batch.count;
    const std::int64_t chunk = std::min(count, problems_per_launch(plan.batch));
    BatchLauncher launcher(plan, chunk);
    const StagingLoan scratch(launcher.scratch_bytes(), 0);
    std::int64_t first = 0;
    while (first < count && done(first)) {
      const rules::BatchJob part = slice(plan, first, std::min(chunk, count - first));
      launcher.enqueue(part, reinterpret_cast<double*>(scratch.memory()), stream_);
      std::vector<Status> statuses(part.batch.count);
      copy_and_wait(statuses.data(), part.output.status, statuses.size() * sizeof(Status), cudaMemcpyDeviceToHost,
                    stream_);
      for (const Status status : statuses) {
        if (status == rules::kNeedsFallback) solve_again(first);
        ++first;
      }
    }
    return first;
  }

  void mark_rest(std::int64_t first, Status status) const override {
    const DeviceScope scope(device_);
    const rules::BatchJob rest = slice(job_, first, job_.batch.count - first);
    for_each_wanted_output(
        [&]<class T>(const char*, std::int64_t entries, T* array) {
          constexpr int kNanByte = 0xFF;
          const int byte = std::is_same_v<T, double>   ? kNanByte
                           : std::is_same_v<T, Status> ? static_cast<int>(status)
                                                       : 0;
          const std::size_t bytes = rest.batch.count * entries * sizeof(T);
          if (bytes > 0) check(cudaMemsetAsync(array, byte, bytes, stream_), "mark the unsolved problems");
        },
        job_.batch.rows, job_.batch.columns, job_.output, rest.output);
    check(cudaStreamSynchronize(stream_), "finish its work");
  }

 private:
  rules::BatchJob job_;
  int device_;
  cudaStream_t stream_;
};

}  // namespace

std::unique_ptr<ResidentBatch> make_resident_batch(const rules::BatchJob& job, std::optional<int> device,
                                                   void* stream) {
  return std::make_unique<Resident>(job, device ? *device : current_device(), static_cast<cudaStream_t>(stream));
}

std::shared_ptr<void> allocate(std::size_t bytes, int device) {
  const DeviceScope scope(device);
  const auto buffer = std::make_shared<DeviceBuffer>(bytes);
  return {buffer, buffer->as<void>()};
}

std::shared_ptr<void> upload(std::span<const double> entries, int device) {
  const DeviceScope scope(device);
  std::shared_ptr<void> memory = allocate(entries.size_bytes(), device);
  copy_and_wait(memory.get(), entries.data(), entries.size_bytes(), cudaMemcpyHostToDevice, nullptr);
  return memory;
}

}  // namespace denselp::cuda
