// A batch as the engines see it.
#pragma once

#include "denselp/batch.hpp"
#include "rules/lanes.hpp"
#include "rules/tableau_view.hpp"
#include "rules/tolerances.hpp"

namespace denselp::rules {

/// The status of a problem while no answer has passed the check. Whoever finds it tries the next way: a cold start
/// after a shared one, double precision after single, and at last the single-problem engine.
inline constexpr Status kUnanswered = Status::kNumericalTrouble;

/// Where every problem of a batch can start from.
enum class Sharing {
  kNothing,
  kPhaseOne,  ///< Only the costs differ.
  kOptimum,   ///< The bounds differ, and the costs little or not at all.
};

/// The varying columns and rows of a batch, for code that reads single entries.
struct VaryingTable {
  const int* places = nullptr;  ///< Each variable's index in `arrays`, or -1. It is null if nothing varies.
  const BatchArray* arrays = nullptr;
  std::int64_t first = 0;  ///< The problem in `arrays` that is the job's first.
};

struct BatchJob {
  BatchView batch;
  BatchOutput output;
  double tolerance;  ///< The check's tolerance, less the solver's safety margin.
  Tolerances tolerances;
  std::int64_t iteration_limit;
  bool tries_single = false;  ///< Whether each problem is first pivoted in single precision.
  bool starts_dual = false;   ///< Whether the dual simplex starts, where the bounds make the slack basis dual feasible.
  bool sifts = false;         ///< For a GPU: whether each problem is solved on a working set of its long side.
  Sharing sharing = Sharing::kNothing;
  std::int64_t reference = 0;
  /// If the batch shares a start: the memory of a SmallTableau, as problem `reference` leaves it.
  double* start = nullptr;
  VaryingTable varying = {};
};

/// More iterations than this are a sign of cycling.
DENSELP_RULE std::int64_t small_iteration_limit(const BatchJob& job) {
  const std::int64_t plenty = 100 + 20 * (std::int64_t{job.batch.rows} + job.batch.columns);
  return plenty < job.iteration_limit ? plenty : job.iteration_limit;
}

/// A batch engine cannot perturb, so it waits longer: a vertex with many ties takes about as many pivots to leave.
DENSELP_RULE int small_stall_length(const BatchJob& job) { return kStallLength + job.batch.rows + job.batch.columns; }

/// The primal residual that is left to rounding in doubles, in an answer whose pivots ignored noise in the data. A row
/// that is missed by more needs its allowance (small_rounding.hpp).
DENSELP_RULE double unexcused_limit(const BatchJob& job) { return smaller_size(kRefinedDrift, job.tolerances.primal); }

/// The first entry of one row of one problem, in an array of doubles.
DENSELP_RULE const double* row_of(const BatchArray& array, std::int64_t problem, int row = 0) {
  return array.data + problem * array.problem_stride + row * array.row_stride;
}

/// The array that begins this many entries further on.
DENSELP_RULE BatchArray advanced(BatchArray array, std::int64_t entries) {
  if (array.singles != nullptr) {
    array.singles += entries;
  } else {
    array.data += entries;
  }
  return array;
}

DENSELP_RULE double entry_of(const BatchArray& array, std::int64_t problem, int k, int row = 0) {
  const std::int64_t offset = problem * array.problem_stride + row * array.row_stride + k * array.entry_stride;
  return array.singles != nullptr ? array.singles[offset] : array.data[offset];
}

DENSELP_RULE bool has_basis(const BatchView& batch) { return batch.basis.columns != nullptr; }

/// A variable's status in the basis that a problem starts from.
DENSELP_RULE BasisStatus given_status(const BatchView& batch, std::int64_t problem, int variable) {
  const std::int64_t k = batch.basis.shared ? 0 : problem;
  return variable < batch.columns ? batch.basis.columns[k * batch.columns + variable]
                                  : batch.basis.rows[k * batch.rows + variable - batch.columns];
}

/// Where a nonbasic variable with this status starts: on the bound that it names, unless that is distant.
DENSELP_RULE double given_value(BasisStatus status, double lower, double upper) {
  const double bound = status == BasisStatus::kAtUpper ? upper : lower;
  const bool names_bound = status == BasisStatus::kAtUpper || status == BasisStatus::kAtLower;
  return names_bound && is_within(absolute(bound), kDistantBound) ? bound : resting_value(0.0, lower, upper);
}

DENSELP_RULE double matrix_entry(const BatchJob& job, std::int64_t problem, int i, int j) {
  if (const VaryingTable& varying = job.varying; varying.places != nullptr) {
    const int row = varying.places[job.batch.columns + i];
    const int place = row >= 0 ? row : varying.places[j];
    if (place >= 0) return entry_of(varying.arrays[place], varying.first + problem, row >= 0 ? j : i);
  }
  return entry_of(job.batch.matrix, problem, j, i);
}

}  // namespace denselp::rules
