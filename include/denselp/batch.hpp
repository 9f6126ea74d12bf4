#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "denselp/solve.hpp"
#include "denselp/sparse.hpp"

namespace denselp {

/// One of a batch's arrays, in the caller's memory. Strides count entries, and may be zero or negative.
struct BatchArray {
  const double* data = nullptr;
  std::int64_t problem_stride = 0;  ///< 0 if the whole batch shares the array.
  std::int64_t entry_stride = 1;
  std::int64_t row_stride = 0;     ///< For the matrix.
  const float* singles = nullptr;  ///< Entries in single precision, in place of `data`. Each is widened exactly.
};

/// A column, or a row, that each problem has of its own in a matrix that is otherwise shared.
struct Varying {
  int index = 0;
  BatchArray entries;
};

/// The bases that the problems of a batch start from, problem after problem as BatchOutput has them, and in the same
/// kind of memory as its arrays. One that is singular, or has too many or too few basic variables, is repaired.
struct BatchBasis {
  const BasisStatus* columns = nullptr;  ///< If it is null, the batch starts cold.
  const BasisStatus* rows = nullptr;     ///< It may be null only if there are no rows.
  bool shared = false;                   ///< Whether there is one basis for all the problems.
};

/// Problems of one shape, with the fields of ModelView.
struct BatchView {
  std::int64_t count = 0;
  int rows = 0;
  int columns = 0;
  Sense sense = Sense::kMinimize;
  BatchArray matrix;
  BatchArray cost;
  BatchArray column_lower;
  BatchArray column_upper;
  BatchArray row_lower;
  BatchArray row_upper;
  // These three lists are always in host memory. Where a varying row and column cross, the row's entry counts.
  std::span<const Varying> varying_columns = {};
  std::span<const Varying> varying_rows = {};
  std::span<const std::uint8_t> integer = {};  ///< The same for every problem.
  /// If it has any `starts`: a shared matrix in host memory, in place of `matrix`, with nothing varying.
  SparseMatrixView sparse_matrix = {};
  /// It counts as kSingle whenever the matrix or a bound is given in `singles`.
  Precision precision = Precision::kDouble;
  BatchBasis basis = {};  ///< The plan ignores it where a cold start is quicker, and says so in the route.
};

/// Where the results go, problem after problem. The fields are those of Result. A problem without a point of its
/// own (invalid, or never started) gets NaN.
struct BatchOutput {
  Status* status = nullptr;
  double* objective = nullptr;
  std::int64_t* iterations = nullptr;
  // Any of the rest may stay null.
  double* values = nullptr;
  double* duals = nullptr;
  BasisStatus* column_basis = nullptr;
  BasisStatus* row_basis = nullptr;
  double* slacks = nullptr;  ///< Each row's upper bound less its activity.
  double* reduced_costs = nullptr;
  double* rays = nullptr;  ///< max(rows, columns) entries each, of use only for an infeasible or unbounded problem.
  Confirmation* confirmations = nullptr;
};

/// Owns the arrays of a BatchOutput.
struct DENSELP_API BatchResult {
  std::vector<Status> status;
  std::vector<double> objective;
  std::vector<std::int64_t> iterations;
  std::vector<double> values;
  std::vector<double> duals;
  std::vector<BasisStatus> column_basis;
  std::vector<BasisStatus> row_basis;

  BatchResult(std::int64_t count, int rows, int columns);
  BatchOutput output();
  bool operator==(const BatchResult&) const = default;
};

struct BatchOptions {
  /// The backend, threads, tolerance, limits and `interrupted` apply. The time limit is for the whole batch, and the
  /// iteration limit for each problem.
  Options solve;
  std::vector<int> devices;  ///< The GPUs to use. Empty means all, unless `solve.device` names one but the first.
  std::int64_t chunk = 0;    ///< Problems handed out at a time; 0 chooses by size.
  /// Called on the calling thread with the number of problems done.
  std::function<void(std::int64_t)> on_progress;
};

struct BatchSummary {
  Backend backend = Backend::kCpu;
  std::int64_t solved_again = 0;  ///< By the single-problem engine.
  std::vector<std::string> warnings;
  std::vector<RouteStep> route = {};  ///< The plan, and any bet that was dropped.
};

/// Solves every problem, each under the same check as solve(). One problem's fate never affects another's.
DENSELP_API BatchSummary solve_batch(const BatchView& batch, const BatchOutput& output,
                                     const BatchOptions& options = {});

/// The same for arrays and outputs that are on the first of `options.devices`, or else on the current GPU. The work
/// goes on `stream`, a cudaStream_t, and is finished when the call returns.
DENSELP_API BatchSummary solve_batch_on_device(const BatchView& batch, const BatchOutput& output, void* stream,
                                               const BatchOptions& options = {});

/// Problems of any shapes, which run as one batch for each shape. A malformed one gets Status::kInvalidInput, with
/// the cause in its `warnings`.
DENSELP_API std::vector<Result> solve_batch(std::span<const ModelView> models, const BatchOptions& options = {});

}  // namespace denselp
