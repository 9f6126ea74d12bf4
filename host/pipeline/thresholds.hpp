// Every threshold that decides a route, with its reason and, in brackets, the `./dev bench` that measures it. Work is
// in the unit of work_of_pivot().
#pragma once

#include <cstdint>

namespace denselp::thresholds {

/// A model of fewer entries has its stored tableau in the cache. Its pivots then cost less than the fixed part of a
/// solve with factors, the first-order start's hundred passes or a delayed update, so one team of a batch solves it.
/// [starts, batch_shapes]
inline constexpr std::int64_t kCachedEntries = 100'000;
/// A larger model has work for every thread, so a batch takes one at a time, and a GPU's block cannot sift it. Small
/// members are copied in groups of this many entries. [scaling]
inline constexpr std::int64_t kLargeEntries = 4'000'000;
/// A factored pivot is the cheaper one if at most one entry in this many is nonzero. [sparse, applications coupled]
inline constexpr std::int64_t kEntriesPerNonzero = 8;

/// The simplex on a thinner model takes no more passes than the first-order start would. [starts]
inline constexpr int kShortestSideForSteps = 40;
/// With fewer nonzeros for each row and column, a factored pivot skips most of them, and a step skips none. [sparse]
inline constexpr std::int64_t kNonzerosPerVariableForSteps = 10;
/// Sifting takes about six rounds on five times the short side. A wide model must have this many columns for each row.
/// In a tall one, whose first set is only a random sample, a pivot must cost the second factor more than one on that
/// set, which comes to the same if it is dense. Under the last length, the whole tableau is in the cache.
/// [applications, large, regret]
inline constexpr std::int64_t kSiftedColumnsPerRow = 30;
inline constexpr double kSiftingGain = 5.5;
inline constexpr int kShortestSiftedSide = 4000;

/// The plain route is expected to take this many pivots for each row or column of the shorter side. [regret]
inline constexpr double kPlainPivots = 2;
/// The steps cost about this many pivots. So the plain route first gets as many on a dense matrix that is far from
/// random. It also takes over a sparse model whose steps move under a third as many columns off their bounds. [regret,
/// starts]
inline constexpr int kTrialPivots = 300;
/// A bet is dropped when it has cost this many times the plain route's estimate. [regret]
inline constexpr double kBetCeiling = 2;
/// A guess has failed if its scaled violations add up to more than this for each row. Along a chain of blocks, one
/// basic variable too many in a block makes the values after it grow exponentially. [regret]
inline constexpr double kWildViolation = 1e6;

/// A batch of fewer members cannot repay a shared tableau, and is better served by a whole GPU than by a block for
/// each. [shared_matrix]
/// It takes eight times as many if they would be sifted, since the tableau then costs several of their solves.
inline constexpr std::int64_t kFewestMembers = 4;
/// A GPU's block solves a member of up to about 1000 x 1000 within one launch. A wave of blocks takes about as long as
/// the whole GPU does for one member in each of this many entries, one after another. [modelled]
inline constexpr std::int64_t kMiddlingEntries = 1'050'000;
inline constexpr std::int64_t kEntriesPerMember = 20'000;
/// Members start from one optimum if their costs are within this share of their length of its costs, which is 30
/// degrees. [shared_matrix]
inline constexpr double kNearCosts = 0.5;
/// A batch engine takes the dual simplex for this many boxed columns, if there are also four for each row. The primal
/// spends a pivot on each that flips. [batch_shapes]
inline constexpr int kFewestBoxed = 64;
/// The single-problem engine makes about this many passes over a member before its first pivot, so it is the quicker
/// one if a batch engine would need more pivots beyond its own. [batch_shapes]
inline constexpr int kFixedPasses = 200;
/// From this many entries, a shared tableau with delayed updates beats a batch engine's shared start. [shared_matrix]
inline constexpr std::int64_t kSharedTableauEntries = 30'000;
/// The long side from which the members of a batch are sifted: on the CPU once it outgrows the cache, and on a GPU,
/// whose working set has a vector for each thread. [batch_shapes; modelled]
inline constexpr int kShortestSiftedOnCpu = 400;
inline constexpr int kShortestSiftedOnGpu = 1500;

// A GPU saves the CPU's work, but for what it costs to send each entry and to wait for the device. Starting CUDA is
// paid once the jobs so far would have saved as much. None of these is measured: they follow from the model in
// docs/performance.md, with a unit of work at 0.1 ns.
inline constexpr double kGpuWorkPerEntry = 7;
inline constexpr double kGpuWorkPerWait = 5e5;
inline constexpr double kGpuWorkToStart = 1e10;

}  // namespace denselp::thresholds
