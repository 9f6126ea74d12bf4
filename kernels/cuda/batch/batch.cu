// Moves a batch in host memory through the devices.
#include <atomic>
#include <deque>

#include "cpu/threads.hpp"
#include "cuda/batch/batch.hpp"
#include "cuda/batch/launcher.cuh"
#include "cuda/staging.cuh"

namespace denselp::cuda {
namespace {

/// One chunk on its way through a device.
class Pipeline {
 public:
  Pipeline(const rules::BatchJob& job, int device, int threads, std::int64_t capacity)
      : job_(job),
        device_(device),
        threads_(threads),
        spare_(capacity),
        host_(job, capacity + 1, nullptr),
        resident_(host_),
        launcher_(job, capacity),
        staging_(host_.bytes + launcher_.scratch_bytes(), host_.bytes) {
    host_ = PackedBatch(job, capacity + 1, staging_.pinned());
    resident_ = PackedBatch(job, capacity + 1, staging_.memory());
    host_.take(job.batch, job.reference, 1, spare_, true);
  }

  void submit(std::int64_t begin, std::int64_t end) {
    const DeviceScope scope(device_);
    begin_ = begin;
    end_ = end;
    in_slices(
        [&](std::int64_t first, std::int64_t count) { host_.take(job_.batch, begin + first, count, first, false); });
    rules::BatchJob job = job_;
    job.batch = resident_.batch;
    job.batch.count = end - begin;
    job.output = resident_.output;
    job.reference = spare_;
    const std::size_t inputs = host_.input_bytes;
    check(cudaMemcpyAsync(staging_.memory(), staging_.pinned(), inputs, cudaMemcpyHostToDevice, staging_.stream()),
          "upload a chunk");
    launcher_.enqueue(job, reinterpret_cast<double*>(staging_.memory() + host_.bytes), staging_.stream());
    check(cudaMemcpyAsync(staging_.pinned() + inputs, staging_.memory() + inputs, host_.bytes - inputs,
                          cudaMemcpyDeviceToHost, staging_.stream()),
          "download a chunk");
  }

  /// Waits for the chunk, and gives its results to the caller. Returns its range.
  std::pair<std::int64_t, std::int64_t> collect() {
    const DeviceScope scope(device_);
    check(cudaStreamSynchronize(staging_.stream()), "solve a chunk");
    in_slices([&](std::int64_t first, std::int64_t count) {
      for_each_wanted_output(
          [&](const char*, std::int64_t entries, const auto* from, auto* to) {
            std::copy_n(from + first * entries, count * entries, to + (begin_ + first) * entries);
          },
          job_.batch.rows, job_.batch.columns, job_.output, host_.output, job_.output);
    });
    return {begin_, end_};
  }

 private:
  /// The host's threads share out the chunk, and call `copy(first, count)` for each slice of it.
  template <class Copy>
  void in_slices(Copy copy) const {
    constexpr std::int64_t kSliceBytes = 1 << 20;
    const std::int64_t count = end_ - begin_;
    const std::int64_t slice = 1 + kSliceBytes * (spare_ + 1) / static_cast<std::int64_t>(host_.bytes);
    std::atomic<std::int64_t> next{0};
    auto take_slices = [&](int /*thread*/) {
      for (std::int64_t first = next.fetch_add(slice); first < count; first = next.fetch_add(slice))
        copy(first, std::min(slice, count - first));
    };
    cpu::on_threads(static_cast<int>(std::min<std::int64_t>(threads_, 1 + count / slice)), take_slices);
  }

  const rules::BatchJob& job_;
  int device_;
  int threads_;
  std::int64_t spare_;  ///< The place after the chunk, which holds the reference problem.
  PackedBatch host_;
  PackedBatch resident_;
  BatchLauncher launcher_;
  StagingLoan staging_;
  std::int64_t begin_ = 0;
  std::int64_t end_ = 0;
};

}  // namespace

std::int64_t solve_batch(const rules::BatchJob& job, std::span<const int> devices, int threads, std::int64_t chunk,
                         const std::function<bool(std::int64_t, std::int64_t)>& done) {
  // A few milliseconds on the link, beside which a launch and a wait cost little.
  constexpr std::int64_t kChunkBytes = 32 << 20;
  constexpr int kPipelinesPerDevice = 3;  // One is filled, one runs and one is emptied.
  const std::int64_t count = job.batch.count;
  if (chunk == 0) chunk = kChunkBytes / (8 * (job.batch.rows + std::int64_t{4}) * (job.batch.columns + 4)) + 1;
  chunk = std::min({chunk, count, problems_per_launch(job.batch)});

  std::deque<Pipeline> pipelines;
  std::deque<Pipeline*> running;
  std::int64_t next = 0;
  bool wanted = true;
  while ((wanted && next < count) || !running.empty()) {
    Pipeline* pipeline = nullptr;
    if (wanted && next < count && pipelines.size() < kPipelinesPerDevice * devices.size()) {
      const int device = devices[pipelines.size() % devices.size()];
      const DeviceScope scope(device);
      pipeline = &pipelines.emplace_back(job, device, cpu::usable_threads(threads), chunk);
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

void release_staging() {
  while (Pool<Staging>::shared().take()) {
  }
}

}  // namespace denselp::cuda
