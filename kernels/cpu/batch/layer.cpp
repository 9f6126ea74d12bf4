#include "layer.hpp"

#include <atomic>

#include "batch_arrays.hpp"
#include "cpu/threads.hpp"

namespace denselp::layer {
namespace {

struct OneThread {
  static constexpr int rank() { return 0; }
  static constexpr int size() { return 1; }
  static void sync() {}
};

class HostSteps final : public Steps {
 public:
  explicit HostSteps(int threads) : threads_(cpu::usable_threads(threads)) {}

  void copy_rows(const BatchArray& from, std::int64_t count, int rows, int columns, const BatchArray& to) override {
    share_out(count, std::int64_t{rows} * columns, [&](std::int64_t problem) {
      pack(from, problem, 1, rows, columns, const_cast<double*>(row_of(to, problem)));
    });
  }
  void run(const FromScipy& step, std::int64_t count) override {
    for_each_entry(step, count, std::max(step.batch.rows, step.batch.columns));
  }
  void run(const ToScipy& step, std::int64_t count) override {
    for_each_entry(step, count, std::max(step.rows, step.columns));
  }
  void run(const BasisSystems& step, std::int64_t count) override {
    share_out(count, step.entries() + step.rows + step.columns, [&](std::int64_t problem) {
      BasisSystems::Lists lists;
      double matrix[(kLargestBasis + 1) * (kLargestBasis + 1)];
      step.solve(OneThread(), problem, lists, matrix);
    });
  }

 private:
  template <class Step>
  void for_each_entry(const Step& step, std::int64_t count, int length) const {
    share_out(count, length, [&](std::int64_t problem) {
      for (int k = 0; k < length; ++k) step(problem, k);
    });
  }

  /// Calls `work(problem)` for each problem. The threads take them in chunks, by the `entries` that each one has.
  template <class Work>
  void share_out(std::int64_t count, std::int64_t entries, Work work) const {
    constexpr std::int64_t kEntriesPerChunk = 20'000;  // Enough to repay waking a thread.
    const std::int64_t chunk = 1 + kEntriesPerChunk / (entries + 1);
    std::atomic<std::int64_t> next{0};
    auto take_chunks = [&](int /*thread*/) {
      for (std::int64_t first = 0; (first = next.fetch_add(chunk)) < count;) {
        for (std::int64_t problem = first; problem < std::min(first + chunk, count); ++problem) work(problem);
      }
    };
    cpu::on_threads(static_cast<int>(std::clamp<std::int64_t>(count / chunk, 1, threads_)), take_chunks);
  }

  int threads_;
};

}  // namespace

std::unique_ptr<Steps> steps_on_host(int threads) { return std::make_unique<HostSteps>(threads); }

}  // namespace denselp::layer
