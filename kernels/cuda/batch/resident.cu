// A batch whose arrays are on a device already.
#include "cuda/batch/batch.hpp"
#include "cuda/batch/launcher.cuh"
#include "cuda/bulk.cuh"
#include "cuda/matrix.hpp"
#include "cuda/staging.cuh"

namespace denselp::cuda {
namespace {

void copy(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind, cudaStream_t stream) {
  if (bytes > 0) check(cudaMemcpyAsync(to, from, bytes, kind, stream), "copy between host and device");
}

void wait_for(cudaStream_t stream) { check(cudaStreamSynchronize(stream), "finish its work"); }

void copy_and_wait(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind, cudaStream_t stream) {
  copy(to, from, bytes, kind, stream);
  wait_for(stream);
}

class Resident final : public ResidentBatch {
 public:
  Resident(const rules::BatchJob& job, int device, cudaStream_t stream) : job_(job), device_(device), stream_(stream) {}

  int device() const override { return device_; }

  Sample draw_sample(int buckets) const override {
    const DeviceScope scope(device_);
    const int count = buckets > 0 ? rules::kSampleBuckets : 1;
    const auto vectors_at = [&](char* memory) {
      return PackedBatch(Sample::of_vectors(job_), count, PackedBatch::Form::kVectors, memory);
    };
    // The vectors, and after them the problems' numbers, come back in one copy. The ranks stay on the device.
    const std::size_t numbers_at = vectors_at(nullptr).input_bytes;
    const std::size_t bytes = numbers_at + count * sizeof(std::int64_t);
    const StagingLoan scratch(bytes + sizeof(SampleScratch), bytes);
    auto* const listed = reinterpret_cast<std::int64_t*>(scratch.memory() + numbers_at);
    if (buckets > 0) enqueue_sampling(job_.batch, reinterpret_cast<SampleScratch*>(listed + count), listed, stream_);
    gather_into(vectors_at(scratch.memory()), buckets > 0 ? listed : nullptr, count);
    copy_and_wait(scratch.pinned(), scratch.memory(), buckets > 0 ? bytes : numbers_at, cudaMemcpyDeviceToHost,
                  stream_);
    const auto* const drawn = reinterpret_cast<const std::int64_t*>(scratch.pinned() + numbers_at);
    Sample sample(job_, buckets > 0 ? std::vector(drawn, std::find(drawn + 1, drawn + count, drawn[0]))
                                    : std::vector<std::int64_t>{0});
    sample.vectors.take(vectors_at(scratch.pinned()).batch, 0, std::ssize(sample.problems), 0, true);
    return sample;
  }

  void fetch(std::span<const std::int64_t> problems, const PackedBatch& host) const override {
    const DeviceScope scope(device_);
    const StagingLoan scratch(host.input_bytes + problems.size_bytes(), 0);
    const PackedBatch gathered(job_, host.batch.count, host.form, scratch.memory());
    expand(problems, gathered, reinterpret_cast<std::int64_t*>(scratch.memory() + host.input_bytes));
    for_each_input(
        [&](const char*, int vectors, int length, const BatchArray& from, const BatchArray& to) {
          if (&to == &host.batch.matrix && host.form == PackedBatch::Form::kVectors) return;
          const std::size_t entries = (to.problem_stride == 0 ? 1 : problems.size()) * vectors * length;
          copy(const_cast<double*>(to.data), from.data, entries * sizeof(double), cudaMemcpyDeviceToHost, stream_);
        },
        gathered.batch, host.batch);
    const BatchView& batch = job_.batch;
    const std::size_t bases = !rules::has_basis(batch) ? 0 : batch.basis.shared ? 1 : problems.size();
    for (std::size_t k = 0; k < bases; ++k) {
      const BatchBasis own = slice(job_, problems[k], 1).batch.basis;
      for (const auto& [array, length] :
           {std::pair(&BatchBasis::columns, batch.columns), {&BatchBasis::rows, batch.rows}})
        copy(const_cast<BasisStatus*>(host.batch.basis.*array) + k * length, own.*array, length, cudaMemcpyDeviceToHost,
             stream_);
    }
    wait_for(stream_);
  }

  std::shared_ptr<const Matrix> matrix_of(std::int64_t problem, int threads) const override {
    const DeviceScope scope(device_);
    const BatchView& batch = job_.batch;
    BatchArray matrix = rules::advanced(batch.matrix, problem * batch.matrix.problem_stride);
    std::shared_ptr<void> owner;
    if (matrix.singles != nullptr || has_varying(batch)) {  // The large engines read doubles.
      const std::size_t bytes = PackedBatch(job_, 1, PackedBatch::Form::kExpanded).input_bytes;
      owner = allocate(bytes + sizeof problem, device_);
      auto* const memory = static_cast<char*>(owner.get());
      const PackedBatch widened(job_, 1, PackedBatch::Form::kExpanded, memory);
      expand({&problem, 1}, widened, reinterpret_cast<std::int64_t*>(memory + bytes));
      matrix = widened.batch.matrix;
    }
    wait_for(stream_);  // The matrix has a stream of its own.
    const auto borrowed = borrow_matrix(
        {matrix.data, matrix.row_stride, matrix.entry_stride, batch.rows, batch.columns}, device_, threads);
    return {std::make_shared<std::pair<std::shared_ptr<void>, std::shared_ptr<const Matrix>>>(owner, borrowed),
            borrowed.get()};
  }

  void store(const PackedBatch& host, std::span<const std::int64_t> problems) const override {
    const DeviceScope scope(device_);
    for (std::int64_t first = 0, end = 0; first < std::ssize(problems); first = end) {
      for (end = first + 1; end < std::ssize(problems) && problems[end] == problems[end - 1] + 1;) ++end;
      for_each_wanted_output(
          [&](const char*, std::int64_t entries, const auto* from, auto* to) {
            copy(to + problems[first] * entries, from + first * entries, (end - first) * entries * sizeof *from,
                 cudaMemcpyHostToDevice, stream_);
          },
          job_.batch.rows, job_.batch.columns, job_.output, host.output, job_.output);
    }
    wait_for(stream_);
  }

  std::int64_t solve(const rules::BatchJob& plan, std::vector<std::int64_t>& left,
                     const std::function<bool(std::int64_t)>& done) const override {
    const DeviceScope scope(device_);
    const std::int64_t count = plan.batch.count;
    const std::int64_t chunk = std::min(count, LaunchBudget(plan, device_).problems);
    BatchLauncher launcher(plan, chunk);
    const StagingLoan scratch(launcher.scratch_bytes(), 0);
    std::int64_t first = 0;
    while (first < count && done(first - std::ssize(left))) {
      const rules::BatchJob part = slice(plan, first, std::min(chunk, count - first));
      launcher.enqueue(part, scratch.memory(), stream_);
      std::vector<Status> statuses(part.batch.count);
      copy_and_wait(statuses.data(), part.output.status, statuses.size() * sizeof(Status), cudaMemcpyDeviceToHost,
                    stream_);
      for (const Status status : statuses) {
        if (status == rules::kUnanswered) left.push_back(first);
        ++first;
      }
    }
    return first;
  }

  void mark_unsolved(std::int64_t begin, std::int64_t end, Status status) const override {
    const DeviceScope scope(device_);
    const rules::BatchJob rest = slice(job_, begin, end - begin);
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
    wait_for(stream_);
  }

 private:
  /// Enqueues a copy of these problems, in doubles, into `to`. `listed` is device memory for their numbers.
  void expand(std::span<const std::int64_t> problems, const PackedBatch& to, std::int64_t* listed) const {
    copy(listed, problems.data(), problems.size_bytes(), cudaMemcpyHostToDevice, stream_);
    gather_into(to, listed, std::ssize(problems));
  }

  /// The same for `count` problems that are `listed` in device memory already, or else are the first.
  void gather_into(const PackedBatch& to, const std::int64_t* listed, std::int64_t count) const {
    const auto gather = [&](const BatchArray& from, int vectors, int length, BatchArray target) {
      gather_problems(from, listed, target.problem_stride == 0 ? 1 : count, vectors, length, target, stream_);
    };
    const bool has_matrix = to.form == PackedBatch::Form::kExpanded;
    const BatchArray& matrix = to.batch.matrix;
    for_each_input(
        [&](const char*, int vectors, int length, const BatchArray& from, const BatchArray& target) {
          if (has_matrix || &target != &matrix) gather(from, vectors, length, target);
        },
        job_.batch, to.batch);
    if (!has_matrix) return;
    for (const Varying& column : job_.batch.varying_columns)
      gather(column.entries, 1, job_.batch.rows,
             {matrix.data + column.index, matrix.problem_stride, matrix.row_stride});
    for (const Varying& row : job_.batch.varying_rows)
      gather(row.entries, 1, job_.batch.columns, {row_of(matrix, 0, row.index), matrix.problem_stride});
  }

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
