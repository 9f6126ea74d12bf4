// The stages that a solve can go through. Tests count them, so that a seeded run shows what it has reached, and
// `denselp bench` times them.
#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <string_view>
#include <utility>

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
                                                                     "pivots",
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
  StageLog() : outer_(std::exchange(of_this_thread(), this)) {}
  StageLog(const StageLog&) = delete;
  StageLog& operator=(const StageLog&) = delete;
  ~StageLog() { of_this_thread() = outer_; }

  std::int64_t entries(Stage stage) const { return entries_[static_cast<int>(stage)]; }
  double seconds(Stage stage) const { return seconds_[static_cast<int>(stage)]; }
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
  Stage running_ = Stage::kOther;
  Clock::time_point since_ = Clock::now();
  std::array<std::int64_t, kStageNames.size()> entries_ = {};
  std::array<int, kStageNames.size()> depths_ = {};
  std::array<double, kStageNames.size()> seconds_ = {};
};

/// Marks a scope as a stage. Without a StageLog it does nothing.
class InStage {
 public:
  explicit InStage(Stage stage) : stage_(stage) {
    if (log_ == nullptr) return;
    outer_ = log_->switch_to(stage);
    ++log_->entries_[static_cast<int>(stage)];
    ++log_->depths_[static_cast<int>(stage)];
  }
  InStage(const InStage&) = delete;
  InStage& operator=(const InStage&) = delete;
  ~InStage() {
    if (log_ == nullptr) return;
    log_->switch_to(outer_);
    --log_->depths_[static_cast<int>(stage_)];
  }

 private:
  StageLog* log_ = StageLog::of_this_thread();
  Stage stage_;
  Stage outer_ = Stage::kOther;
};

}  // namespace denselp
