// What batches in host memory, batches on a device and lists of models have in common: the limits, the threads that
// take members one by one, and the tally.
#pragma once

#include <atomic>
#include <map>
#include <mutex>

#include "denselp/batch.hpp"
#include "model/limits.hpp"

namespace denselp {

class Executor {
 public:
  explicit Executor(const BatchOptions& given);

  int first_device() const { return devices.empty() ? 0 : devices[0]; }
  /// Only the calling thread looks at the limits.
  bool keep_going(bool calling_thread);
  /// The reason to stop, once keep_going() has said no.
  Status stop() const { return stop_; }
  /// The options for one member.
  Options single_options(Backend backend, bool calling_thread, int threads);

  /// How many threads take members at once. A GPU, or a member of very many entries, takes one at a time.
  int workers_for(std::int64_t count, Backend backend, std::int64_t entries) const;
  /// Solves the member with a given index. Each thread makes one of its own, from the options for its members.
  using Worker = std::function<void(std::int64_t place)>;
  /// Returns how many of the `count` members were taken before a limit was reached.
  std::int64_t run(std::int64_t count, int workers, Backend backend, const std::function<Worker(const Options&)>& make);

  /// An exception stops the batch, and rethrow() throws it again on the calling thread.
  void guarded(const std::function<void()>& work);
  void rethrow() const;

  const BatchOptions& options;
  std::vector<int> devices;  ///< The GPUs that the batch may use; empty means all.
  std::atomic<std::int64_t> finished{0};

 protected:
  std::mutex mutex_;

 private:
  Stopwatch clock_;
  std::atomic<bool> is_stopped_{false};
  std::atomic<Status> stop_{Status::kInterrupted};
  std::exception_ptr failure_;
};

}  // namespace denselp
