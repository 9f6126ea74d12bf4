// The stages that a solve can go through. A result has their times, and tests count them, so that a seeded run shows
// what it has reached.
#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdint>
#include <string_view>
#include <utility>

#include "denselp/result.hpp"

namespace denselp {

enum class Stage {
  kOther,
  kValidation,
  kUpload,
  kPresolve,
  kPacking,
  kFirstOrder,
  kSifting,
  kScaling,
  kInstallation,
  kPivots,
  kFactorization,
  kCheck,
  kPolish,
  kAllowances,
  kExact,
  kQuadruple,
  // Branch and cut.
  kIntegerPresolve,
  kTree,
  kCuts,
  kDive,
  kNeighbourhood,
  kLattice,
  kRestart,
  // The routes of a batch.
  kBatchLanes,
  kBatchSingle,
  kBatchDouble,
  kBatchSharedPhaseOne,
  kBatchSharedOptimum,
  kBatchSharedTableau,
  kBatchWorkingSet,
  kBatchFallback,
};

inline constexpr auto kStageNames = std::to_array<std::string_view>({"other",
                                                                     "validation",
                                                                     "upload",
                                                                     "presolve",
                                                                     "packing",
                                                                     "first-order steps",
                                                                     "sifting",
                                                                     "scaling and filling",
                                                                     "installing a basis",
                                                                     "simplex",
                                                                     "factorization",
                                                                     "check",
                                                                     "polish",
                                                                     "allowances",
                                                                     "exact arithmetic",
                                                                     "quadruple precision",
                                                                     "integer presolve",
                                                                     "tree",
                                                                     "cuts",
                                                                     "dive",
                                                                     "neighbourhood",
                                                                     "lattice",
                                                                     "restart",
                                                                     "batch in lanes",
                                                                     "batch in single precision",
                                                                     "batch in double precision",
                                                                     "shared Phase I",
                                                                     "shared optimum",
                                                                     "shared tableau",
                                                                     "shared working set",
                                                                     "batch fallback"});
static_assert(kStageNames.size() == static_cast<std::size_t>(Stage::kBatchFallback) + 1);

inline std::string_view name_of(Stage stage) { return kStageNames[static_cast<int>(stage)]; }

/// While one exists, it records the stages of the thread that made it. A stage's time leaves out those inside it.
class StageLog {
 public:
  StageLog()
      : outer_(std::exchange(of_this_thread(), this)), running_(outer_ != nullptr ? outer_->running_ : Stage::kOther) {}
  StageLog(const StageLog&) = delete;
  StageLog& operator=(const StageLog&) = delete;
  ~StageLog() { of_this_thread() = outer_; }

  std::int64_t entries(Stage stage) const { return entries_[static_cast<int>(stage)]; }
  double seconds(Stage stage) const { return seconds_[static_cast<int>(stage)]; }
  /// The times of the stages that have run, as a result has them.
  std::vector<StageTime> times() const {
    std::vector<StageTime> all;
    all.reserve(entries_.size() - std::ranges::count(entries_, 0));
    for (std::size_t k = 1; k < entries_.size(); ++k) {
      if (entries_[k] > 0) all.push_back({kStageNames[k], seconds_[k]});
    }
    return all;
  }
  /// Whether the thread is in this stage now, or in one inside it.
  bool is_in(Stage stage) const { return depths_[static_cast<int>(stage)] > 0; }

 private:
  friend class InStage;
  using Clock = std::chrono::steady_clock;

  static StageLog*& of_this_thread() {
    thread_local StageLog* log = nullptr;
    return log;
  }
  /// Returns the stage that was running.
  Stage switch_to(Stage stage) {
    const Clock::time_point now = Clock::now();
    seconds_[static_cast<int>(running_)] += std::chrono::duration<double>(now - std::exchange(since_, now)).count();
    return std::exchange(running_, stage);
  }

  StageLog* outer_;
  Stage running_;
  Clock::time_point since_ = Clock::now();
  std::array<std::int64_t, kStageNames.size()> entries_ = {};
  std::array<int, kStageNames.size()> depths_ = {};
  std::array<double, kStageNames.size()> seconds_ = {};
};

/// Marks a scope as a stage. Without a StageLog it does nothing.
class InStage {
 public:
  explicit InStage(Stage stage) : stage_(stage) {
    for (StageLog* log = log_; log != nullptr; log = log->outer_) {
      const Stage running = log->switch_to(stage);
      if (log == log_) outer_ = running;
      ++log->entries_[static_cast<int>(stage)];
      ++log->depths_[static_cast<int>(stage)];
    }
  }
  InStage(const InStage&) = delete;
  InStage& operator=(const InStage&) = delete;
  ~InStage() {
    for (StageLog* log = log_; log != nullptr; log = log->outer_) {
      log->switch_to(outer_);
      --log->depths_[static_cast<int>(stage_)];
    }
  }

 private:
  StageLog* log_ = StageLog::of_this_thread();
  Stage stage_;
  Stage outer_ = Stage::kOther;
};

}  // namespace denselp
