// Moves batches to and from the devices.
#include <deque>
#include <numeric>

#include "batch_arrays.hpp"
#include "buffer.hpp"
#include "cuda/batch/batch.hpp"
#include "cuda/batch/batch_kernel.cuh"

namespace denselp::cuda {
namespace {

/// Up to `capacity` problems of a batch without gaps in one block: the inputs, then the outputs.
struct Packed {
  BatchView batch;
  BatchOutput output;
  std::size_t input_bytes;
  std::size_t bytes;

  Packed(const rules::BatchJob& job, std::int64_t capacity, char* block) : batch(job.batch) {
    Carver take(block);
    for_each_input(
        [&](const char*, int vectors, int length, BatchArray& array) {
          const std::int64_t size = std::int64_t{vectors} * length;
          const bool shared = array.problem_stride == 0;
          array = {nullptr, shared ? 0 : std::max<std::int64_t>(size, 1), 1, length};
          take(array.data, shared ? size : capacity * array.problem_stride);
        },
        batch);
    input_bytes = take.bytes();
    for_each_wanted_output([&](const char*, std::int64_t entries, auto*& array) { take(array, capacity * entries); },
                           batch.rows, batch.columns, job.output, output);
    bytes = take.bytes();
  }
};

/// One chunk on its way through a device, with its own stream and pinned memory.
class Pipeline {
 public:
  Pipeline(const rules::BatchJob& job, int device, std::int64_t capacity)
      : job_(job),
        device_(device),
        spare_(capacity),
        host_(job, capacity + 1, nullptr),
        resident_(host_),
        launcher_(job.batch),
        memory_(host_.bytes) {
    void* pinned = nullptr;
    check(cudaMallocHost(&pinned, host_.bytes), "allocate pinned memory");
    pinned_.reset(static_cast<char*>(pinned));
    host_ = Packed(job, capacity + 1, pinned_.get());
    resident_ = Packed(job, capacity + 1, memory_.as<char>());
    for_each_input(
        [&](const char*, int vectors, int length, const BatchArray& from, const BatchArray& to) {
          pack(from, job.reference, vectors, length, const_cast<double*>(row_of(to, spare_, 0)));
        },
        job.batch, host_.batch);
  }
  Pipeline(const Pipeline&) = delete;
  Pipeline& operator=(const Pipeline&) = delete;
  ~Pipeline() { released(cudaStreamSynchronize(stream_.get())); }  // After a failure, a copy may still be running.

  void submit(std::int64_t begin, std::int64_t end) {
    const DeviceScope scope(device_);
    begin_ = begin;
    end_ = end;
    for_each_input(
        [&](const char*, int vectors, int length, const BatchArray& from, const BatchArray& to) {
          for (std::int64_t k = 0; k < end - begin && to.problem_stride != 0; ++k)
            pack(from, begin + k, vectors, length, const_cast<double*>(row_of(to, k, 0)));
        },
        job_.batch, host_.batch);
    rules::BatchJob job = job_;
    job.batch = resident_.batch;
    job.batch.count = end - begin;
    job.output = resident_.output;
    job.reference = spare_;
    const std::size_t inputs = host_.input_bytes;
    check(cudaMemcpyAsync(memory_.as<char>(), pinned_.get(), inputs, cudaMemcpyHostToDevice, stream_.get()),
          "upload a chunk");
    launcher_.enqueue(job, stream_.get());
    check(cudaMemcpyAsync(pinned_.get() + inputs, memory_.as<char>() + inputs, host_.bytes - inputs,
                          cudaMemcpyDeviceToHost, stream_.get()),
          "download a chunk");
  }

  /// Waits for the chunk, and gives its results to the caller. Returns its range.
  std::pair<std::int64_t, std::int64_t> collect() {
    check(cudaStreamSynchronize(stream_.get()), "solve a chunk");
    for_each_wanted_output([&](const char*, std::int64_t entries, const auto* from,
                               auto* to) { std::copy_n(from, (end_ - begin_) * entries, to + begin_ * entries); },
                           job_.batch.rows, job_.batch.columns, job_.output, host_.output, job_.output);
    return {begin_, end_};
  }

 private:
  const rules::BatchJob& job_;
  int device_;
  std::int64_t spare_;  ///< The place after the chunk, which holds the reference problem.
  Packed host_;
  Packed resident_;
  Stream stream_ = make_stream();
  BatchLauncher launcher_;
  DeviceBuffer memory_;
  Owner<char*, cudaFreeHost> pinned_;
  std::int64_t begin_ = 0;
  std::int64_t end_ = 0;
};

void copy_and_wait(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind, cudaStream_t stream) {
  if (bytes > 0) check(cudaMemcpyAsync(to, from, bytes, kind, stream), "copy between host and device");
  check(cudaStreamSynchronize(stream), "finish its work");
}

rules::BatchJob slice(rules::BatchJob job, std::int64_t first, std::int64_t count) {
  for_each_input([&](const char*, int, int, BatchArray& array) { array.data += first * array.problem_stride; },
                 job.batch);
  for_each_wanted_output([&](const char*, std::int64_t entries, auto*& array) { array += first * entries; },
                         job.batch.rows, job.batch.columns, job.output, job.output);
  job.batch.count = count;
  job.reference -= first;
  return job;
}

void solve_on_host(const rules::BatchJob& job, std::int64_t problem, cudaStream_t stream, const SolveOnHost& solve) {
  const Packed sizes(job, 1, nullptr);
  const DeviceBuffer gathered(sizes.bytes);
  const Buffer memory(sizes.bytes);
  const Packed resident(job, 1, gathered.as<char>());
  const Packed host(job, 1, memory.as<char>());
  for_each_input(
      [&](const char*, int vectors, int length, const BatchArray& from, const BatchArray& to) {
        for (int vector = 0; vector < vectors; ++vector)
          copy_strided(row_of(from, problem, vector), from.entry_stride, const_cast<double*>(row_of(to, 0, vector)), 1,
                       length, 1, stream);
      },
      job.batch, resident.batch);
  copy_and_wait(memory.as<char>(), gathered.as<char>(), sizes.input_bytes, cudaMemcpyDeviceToHost, stream);
  solve(host.batch, host.output);
  for_each_wanted_output(
      [&](const char*, std::int64_t entries, const auto* from, auto* to) {
        copy_and_wait(to + problem * entries, from, entries * sizeof *from, cudaMemcpyHostToDevice, stream);
      },
      job.batch.rows, job.batch.columns, job.output, host.output, job.output);
}

}  // namespace

std::int64_t solve_batch(rules::BatchJob job, std::span<const int> devices, std::int64_t chunk,
                         const std::function<bool(std::int64_t, std::int64_t)>& done) {
  constexpr std::int64_t kChunkBytes = 32 << 20;
  constexpr int kPipelinesPerDevice = 3;  // One is filled, one runs and one is emptied.
  std::vector<int> chosen(devices.begin(), devices.end());
  if (chosen.empty()) {
    int count = 0;
    check(cudaGetDeviceCount(&count), "count the devices");
    chosen.resize(count);
    std::iota(chosen.begin(), chosen.end(), 0);
  }
  const std::int64_t count = job.batch.count;
  if (chunk == 0) chunk = kChunkBytes / (8 * (job.batch.rows + std::int64_t{4}) * (job.batch.columns + 4)) + 1;
  chunk = std::min(chunk, count);

  job.reference = choose_reference(job.batch);
  std::deque<Pipeline> pipelines;
  std::deque<Pipeline*> running;
  std::int64_t next = 0;
  bool wanted = true;
  while ((wanted && next < count) || !running.empty()) {
    Pipeline* pipeline = nullptr;
    if (wanted && next < count && pipelines.size() < kPipelinesPerDevice * chosen.size()) {
      const int device = chosen[pipelines.size() % chosen.size()];
      const DeviceScope scope(device);
      pipeline = &pipelines.emplace_back(job, device, chunk);
    } else {
      pipeline = running.front();
      running.pop_front();
      const auto [begin, end] = pipeline->collect();
      wanted = done(begin, end) && wanted;
    }
    if (!wanted || next == count) continue;
    const std::int64_t end = std::min(next + chunk, count);
    pipeline->submit(std::exchange(next, end), end);
    running.push_back(pipeline);
  }
  return next;
}

std::int64_t solve_resident_batch(rules::BatchJob job, std::optional<int> device, void* caller_stream,
                                  const SolveOnHost& solve_again, const std::function<bool(std::int64_t)>& done) {
  constexpr std::int64_t kEntriesPerLaunch = std::int64_t{1} << 28U;  // Soon enough over for a limit or Ctrl-C.
  std::optional<DeviceScope> scope;
  if (device) scope.emplace(*device);
  auto* const stream = static_cast<cudaStream_t>(caller_stream);
  if (rules::sharing(job.batch) == rules::Sharing::kOptimum)
    job.reference = choose_resident_reference(job.batch, stream);
  BatchLauncher launcher(job.batch);
  const std::int64_t chunk = kEntriesPerLaunch / ((job.batch.rows + std::int64_t{16}) * (job.batch.columns + 16)) + 1;
  std::int64_t first = 0;
  while (first < job.batch.count && done(first)) {
    const rules::BatchJob part = slice(job, first, std::min(chunk, job.batch.count - first));
    launcher.enqueue(part, stream);
    std::vector<Status> statuses(part.batch.count);
    copy_and_wait(statuses.data(), part.output.status, statuses.size() * sizeof(Status), cudaMemcpyDeviceToHost,
                  stream);
    for (std::int64_t k = 0; k < part.batch.count; ++k) {
      if (statuses[k] == rules::kNeedsFallback) solve_on_host(part, k, stream, solve_again);
    }
    first += part.batch.count;
  }
  return first;
}

void mark_resident_rest(const rules::BatchJob& job, std::int64_t first, Status status, std::optional<int> device,
                        void* caller_stream) {
  std::optional<DeviceScope> scope;
  if (device) scope.emplace(*device);
  auto* const stream = static_cast<cudaStream_t>(caller_stream);
  const rules::BatchJob rest = slice(job, first, job.batch.count - first);
  for_each_wanted_output(
      [&]<class T>(const char*, std::int64_t entries, T* array) {
        constexpr int kNanByte = 0xFF;
        const int byte = std::is_same_v<T, double>   ? kNanByte
                         : std::is_same_v<T, Status> ? static_cast<int>(status)
                                                     : 0;
        const std::size_t bytes = rest.batch.count * entries * sizeof(T);
        if (bytes > 0) check(cudaMemsetAsync(array, byte, bytes, stream), "mark the unsolved problems");
      },
      job.batch.rows, job.batch.columns, job.output, rest.output);
  check(cudaStreamSynchronize(stream), "finish its work");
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
