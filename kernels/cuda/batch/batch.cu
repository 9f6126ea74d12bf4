// Moves a batch in host memory through the devices.
#include <atomic>
#include <deque>

#include "cpu/threads.hpp"
#include "cuda/batch/batch.hpp"
#include "cuda/batch/launcher.cuh"
#include "cuda/staging.cuh"

namespace denselp::cuda {
namespace {

using Form = PackedBatch::Form;

/// One chunk on its way through a device. The arrays cross the link as they are.
class Pipeline {
 public:
  /// What the problems share goes up once, with the `first` pipeline of each device.
  Pipeline(const rules::BatchJob& job, int device, int threads, std::int64_t capacity, const Pipeline* first)
      : job_(job),
        device_(device),
        threads_(threads),
        spare_(capacity),
        places_(capacity + (job.sharing != rules::Sharing::kNothing ? 1 : 0)),
        host_(job, places_, Form::kAsGiven),
        resident_(job, places_, Form::kAsGiven),
        launcher_(job, capacity),
        shared_staging_(first != nullptr ? first->staging_ : nullptr),
        staging_(std::make_shared<StagingLoan>(host_.bytes + launcher_.scratch_bytes(), host_.bytes)) {
    host_ = PackedBatch(job, places_, Form::kAsGiven, staging_->pinned());
    resident_ = PackedBatch(job, places_, Form::kAsGiven, staging_->memory());
    host_.take(job.batch, job.reference, places_ - spare_, spare_, first == nullptr);
    if (first != nullptr) {
      resident_.share_inputs_of(first->resident_);
      return;
    }
    copy(0, host_.shared_bytes, cudaMemcpyHostToDevice);
    if (capacity < job.batch.count) wait();  // Other streams will read it.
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
    copy(host_.shared_bytes, host_.input_bytes, cudaMemcpyHostToDevice);
    launcher_.enqueue(job, staging_->memory() + host_.bytes, staging_->stream());
    copy(host_.input_bytes, host_.bytes_before_rays, cudaMemcpyDeviceToHost);
  }

  /// Waits for the chunk, and gives its results to the caller. Returns its range.
  std::pair<std::int64_t, std::int64_t> collect() {
    const DeviceScope scope(device_);
    wait();
    BatchOutput wanted = job_.output;
    const auto has_ray = [](Status status) { return status == Status::kInfeasible || status == Status::kUnbounded; };
    if (std::ranges::none_of(std::span(host_.output.status, end_ - begin_), has_ray)) wanted.rays = nullptr;
    if (wanted.rays != nullptr) {
      copy(host_.bytes_before_rays, host_.bytes, cudaMemcpyDeviceToHost);
      wait();
    }
    in_slices([&](std::int64_t first, std::int64_t count) {
      for_each_wanted_output(
          [&](const char*, std::int64_t entries, const auto* from, auto* to) {
            std::copy_n(from + first * entries, count * entries, to + (begin_ + first) * entries);
          },
          job_.batch.rows, job_.batch.columns, wanted, host_.output, job_.output);
    });
    return {begin_, end_};
  }

 private:
  /// These bytes of the block, which has the same layout in pinned memory and on the device.
  void copy(std::size_t begin, std::size_t end, cudaMemcpyKind kind) const {
    char* from = staging_->pinned() + begin;
    char* to = staging_->memory() + begin;
    if (kind == cudaMemcpyDeviceToHost) std::swap(from, to);
    if (begin < end) check(cudaMemcpyAsync(to, from, end - begin, kind, staging_->stream()), "copy a chunk");
  }
  void wait() const { check(cudaStreamSynchronize(staging_->stream()), "solve a chunk"); }

  /// The host's threads share out the chunk, and call `copy(first, count)` for each slice of it.
  template <class Copy>
  void in_slices(Copy copy) const {
    constexpr std::int64_t kSliceBytes = 1 << 20;
    const std::int64_t count = end_ - begin_;
    const std::int64_t slice = 1 + kSliceBytes * places_ / static_cast<std::int64_t>(host_.bytes);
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
  std::int64_t spare_;  ///< The place after the chunk, which holds the reference problem if there is one.
  std::int64_t places_;
  PackedBatch host_;
  PackedBatch resident_;
  BatchLauncher launcher_;
  std::shared_ptr<StagingLoan> shared_staging_;
  std::shared_ptr<StagingLoan> staging_;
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
  const bool is_automatic = chunk == 0;
  const LaunchBudget budget(job, devices[0]);
  if (is_automatic) {
    constexpr std::int64_t kMeasured = 1024;
    const PackedBatch measured(job, kMeasured, Form::kAsGiven);
    chunk = std::max(budget.filling,
                     kChunkBytes * kMeasured / static_cast<std::int64_t>(measured.bytes - measured.shared_bytes));
  }
  chunk = std::min({chunk, count, budget.problems});
  if (is_automatic)
    // A short chunk would cost a whole one's copies.
    chunk = std::max(std::min(chunk, budget.filling), 1 + (count - 1) / (1 + (count - 1) / chunk));

  std::deque<Pipeline> pipelines;
  std::deque<Pipeline*> running;
  std::int64_t next = 0;
  bool wanted = true;
  while ((wanted && next < count) || !running.empty()) {
    Pipeline* pipeline = nullptr;
    if (wanted && next < count && pipelines.size() < kPipelinesPerDevice * devices.size()) {
      const int device = devices[pipelines.size() % devices.size()];
      const DeviceScope scope(device);
      const Pipeline* const first =
          pipelines.size() < devices.size() ? nullptr : &pipelines[pipelines.size() % devices.size()];
      pipeline = &pipelines.emplace_back(job, device, cpu::usable_threads(threads), chunk, first);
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
