// A batch as the engines see it.
#pragma once

#include "denselp/batch.hpp"
#include "rules/lanes.hpp"
#include "rules/tolerances.hpp"

namespace denselp::rules {

/// What a batch engine leaves as the status of a problem that must be solved again: in double precision after single,
/// and then by the single-problem engine. It is none of the public statuses, and never reaches the caller.
inline constexpr auto kNeedsFallback = static_cast<Status>(100);

/// Where every problem of a batch can start from.
enum class Sharing {
  kNothing,
  kPhaseOne,  ///< Only the costs differ.
  kOptimum,   ///< The bounds differ, and the costs little or not at all.
};

struct BatchJob {
  BatchView batch;
  BatchOutput output;
  double tolerance;  ///< Of the check, with its margin taken off.
  Tolerances tolerances;
  std::int64_t iteration_limit;
  bool tries_single = false;  ///< Whether each problem is first pivoted in single precision.
  Sharing sharing = Sharing::kNothing;
  std::int64_t reference = 0;
  /// If the batch shares a start: the memory of a SmallTableau, as problem `reference` leaves it.
  double* start = nullptr;
};

/// More iterations than this are a sign of cycling.
DENSELP_RULE std::int64_t small_iteration_limit(const BatchJob& job) {
  const std::int64_t plenty = 100 + 20 * (std::int64_t{job.batch.rows} + job.batch.columns);
  return plenty < job.iteration_limit ? plenty : job.iteration_limit;
}

/// A batch engine cannot perturb, so it waits longer: a vertex with many ties takes about as many pivots to leave.
DENSELP_RULE int small_stall_length(const BatchJob& job) { return kStallLength + job.batch.rows + job.batch.columns; }

DENSELP_RULE const double* row_of(const BatchArray& array, std::int64_t problem, int row = 0) {
  return array.data + problem * array.problem_stride + row * array.row_stride;
}

DENSELP_RULE double entry_of(const BatchArray& array, std::int64_t problem, int k, int row = 0) {
  return row_of(array, problem, row)[k * array.entry_stride];
}

}  // namespace denselp::rules
