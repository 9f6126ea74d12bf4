// Runs a batch of problems of one shape, whether their arrays are on the host or on a GPU.
#pragma once

#include "batch/batch_job.hpp"
#include "batch/executor.hpp"
#include "batch/plan.hpp"
#include "batch/shortcut.hpp"

namespace denselp {

class BatchRun : public Executor {
 public:
  BatchRun(const BatchView& batch, const BatchOutput& output, const BatchOptions& given);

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
  /// Keeps the given bases or forgets them, as the route says, and puts that in the summary.
  void take_start(const BatchRoute& route);
  /// Tries the route's shared start on a sample of `part`. It gives `members` that shortcut, unless it is dropped.
  void place_bet(const BatchRoute& route, const rules::BatchJob& part, Members& members);
  /// Solves those members of `part`, by the shortcut or else alone. Those that a limit leaves unsolved get its status.
  void one_by_one(const rules::BatchJob& part, const Members& members);
  /// Puts the route's choice of engine in the summary, with a warning for each option that a batch engine does not
  /// have.
  void note_engine(const BatchRoute& route);

  /// Forgets the members that were solved, for a second try.
  void start_again();
  BatchSummary summarise();

  rules::BatchJob job;
  BatchSummary summary;

 private:
  int workers_for(const Members& members) const;

  VaryingLists varying_;
  bool used_engine_ = false;
  std::atomic<std::int64_t> solved_again_{0};
  std::atomic<std::int64_t> solved_on_gpu_{0};
  std::map<std::string, std::int64_t> warnings_;  ///< Each warning of a single solve, and how many members had it.
};

}  // namespace denselp
