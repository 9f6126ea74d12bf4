// What every route of a batch has in common: its limits, its tally, and the solving of single members.
#pragma once

#include <atomic>
#include <map>
#include <mutex>

#include "batch/batch_job.hpp"
#include "batch/shortcut.hpp"
#include "model/limits.hpp"

namespace denselp {

class BatchRun {
 public:
  BatchRun(const BatchView& batch, const BatchOutput& output, const BatchOptions& given);

  int first_device() const { return devices.empty() ? 0 : devices[0]; }
  /// Only the calling thread looks at the limits.
  bool keep_going(bool calling_thread);
  /// The reason to stop, once keep_going() has said no.
  Status stop() const { return stop_; }
  /// The options for one member.
  Options single_options(Backend backend, bool calling_thread, int threads);

  /// Solves a member of `part` with the single-problem engine. If there is a `matrix`, it stands for the member's own.
  void solve_alone(const rules::BatchJob& part, std::int64_t problem, const Options& single,
                   const std::shared_ptr<const Matrix>& matrix = {});

  struct Members {
    std::int64_t count = 0;
    const std::int64_t* listed = nullptr;  ///< If it is null, they are the first `count`.
    Backend backend = Backend::kCpu;
    std::shared_ptr<const Matrix> matrix = {};
    ShortcutMaker make_shortcut = {};
  };
  /// How many threads take members at once. A GPU, or a very large member, takes one at a time.
  int workers_for(const Members& members) const;
  /// Solves those members of `part`, by the shortcut or else alone. Any that a limit leaves are marked so.
  void one_by_one(const rules::BatchJob& part, const Members& members);

  /// An exception stops the batch, and summarise() throws it again on the calling thread.
  void guarded(const std::function<void()>& work);
  /// Forgets the members that were solved, for a second try.
  void start_again();
  BatchSummary summarise();

  const BatchOptions& options;
  std::vector<int> devices;
  rules::BatchJob job;
  std::int64_t entries;
  bool plain;  ///< Whether the members are linear programs that need no proof.
  bool small;  ///< Whether a batch engine takes them.
  BatchSummary summary;
  std::atomic<std::int64_t> finished{0};

 private:
  VaryingLists varying_;
  Stopwatch clock_;
  std::atomic<Status> stop_{Status::kOptimal};
  std::atomic<std::int64_t> solved_again_{0};
  std::atomic<std::int64_t> solved_on_gpu_{0};
  std::mutex mutex_;
  std::exception_ptr failure_;
  std::map<std::string, std::int64_t> warnings_;  ///< Those of single solves, each with how many members had it.
};

/// Throws a ResourceError that says why, unless this GPU works.
void require_gpu(int device);

}  // namespace denselp
