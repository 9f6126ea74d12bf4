#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "denselp/solve.hpp"
#include "denselp/sparse.hpp"

namespace denselp {
/// @addtogroup batches
/// @{

/// One of a batch's arrays, in the caller's memory. Strides count entries, and may be zero or negative.
struct BatchArray {
  const double* data = nullptr;     ///< The first entry of the first problem.
  std::int64_t problem_stride = 0;  ///< The distance between problems, or 0 if they share the array.
  std::int64_t entry_stride = 1;    ///< The distance between the entries of a vector, or of a matrix's row.
  std::int64_t row_stride = 0;      ///< The distance between the rows of a matrix.
  const float* singles = nullptr;   ///< Entries in single precision, in place of `data`.
};

/// A column, or a row, that each problem has of its own in a matrix that is otherwise shared.
struct Varying {
  int index = 0;       ///< The number of the column or the row.
  BatchArray entries;  ///< Its entries for each problem.
};

/// The bases that the problems of a batch start from, problem after problem as BatchOutput has them, and in the same
/// kind of memory as its arrays. One that is singular, or has too many or too few basic variables, is repaired.
struct BatchBasis {
  const BasisStatus* columns = nullptr;  ///< The columns' statuses. If it is null, the batch starts cold.
  const BasisStatus* rows = nullptr;     ///< The rows' statuses. It may be null only if there are no rows.
  bool shared = false;                   ///< Whether there is one basis for all the problems.
};

/// Linear programs of one shape, in the caller's arrays. Each is the problem that ModelView states.
struct BatchView {
  std::int64_t count = 0;          ///< The number of problems.
  int rows = 0;                    ///< The number of constraints in each.
  int columns = 0;                 ///< The number of variables in each.
  Sense sense = Sense::kMinimize;  ///< Whether they are all minimised or all maximised.
  BatchArray matrix;               ///< The coefficients.
  BatchArray cost;                 ///< The objective's coefficient for each column.
  BatchArray column_lower;         ///< The lower bound of each column.
  BatchArray column_upper;         ///< The upper bound of each column.
  BatchArray row_lower;            ///< The lower bound of each row.
  BatchArray row_upper;            ///< The upper bound of each row.
  /// The columns that replace those of a shared matrix. The list itself is always in host memory.
  std::span<const Varying> varying_columns = {};
  /// The same for rows. Where a varying row and a varying column cross, the row's entry counts.
  std::span<const Varying> varying_rows = {};
  /// It is nonzero for each integer column, the same for every problem, and always in host memory.
  std::span<const std::uint8_t> integer = {};
  /// If it has any `starts`, it is a shared matrix in host memory that stands in for `matrix`. Nothing may then vary.
  SparseMatrixView sparse_matrix = {};
  /// How the numbers were stored. It counts as kSingle whenever the matrix or a bound is given in `singles`.
  Precision precision = Precision::kDouble;
  /// The bases to start from. They are ignored where a cold start is quicker, and BatchSummary::route then says so.
  BatchBasis basis = {};
};

/// The caller's arrays for the results, problem after problem. Any but the first three may be null. A problem that is
/// invalid, or that a limit has left, gets NaN.
struct BatchOutput {
  Status* status = nullptr;             ///< Receives how each solve ended.
  double* objective = nullptr;          ///< Receives the objective at each problem's values.
  std::int64_t* iterations = nullptr;   ///< Receives each problem's number of simplex iterations.
  double* values = nullptr;             ///< Receives the value of each column.
  double* duals = nullptr;              ///< Receives the dual of each row.
  BasisStatus* column_basis = nullptr;  ///< Receives the status of each column.
  BasisStatus* row_basis = nullptr;     ///< Receives the status of each row.
  double* slacks = nullptr;             ///< Receives each row's upper bound less its activity.
  double* reduced_costs = nullptr;      ///< Receives the reduced cost of each column.
  /// Receives the ray of each infeasible or unbounded problem. It has max(rows, columns) entries for every problem.
  double* rays = nullptr;
  Confirmation* confirmations = nullptr;  ///< Receives what each answer rests on.
};

/// Owns the usual arrays of a BatchOutput, which hold one problem after another.
struct DENSELP_API BatchResult {
  std::vector<Status> status;             ///< How each solve ended.
  std::vector<double> objective;          ///< The objective at each problem's values.
  std::vector<std::int64_t> iterations;   ///< Each problem's number of simplex iterations.
  std::vector<double> values;             ///< The value of each column.
  std::vector<double> duals;              ///< The dual of each row.
  std::vector<BasisStatus> column_basis;  ///< The status of each column.
  std::vector<BasisStatus> row_basis;     ///< The status of each row.

  /// Allocates the arrays for `count` problems of this shape.
  BatchResult(std::int64_t count, int rows, int columns);
  /// Returns pointers to the arrays, for solve_batch().
  BatchOutput output();
  /// Compares all the arrays.
  bool operator==(const BatchResult&) const = default;
};

/// The settings of a batch.
struct BatchOptions {
  /// The options for each problem. The time limit is for the whole batch, and the iteration limit for each problem.
  Options solve;
  /// The GPUs to use. If it is empty, all are used, unless `solve.device` names one other than the first.
  std::vector<int> devices;
  /// How many problems a thread or a GPU takes at a time, where 0 chooses by their size.
  std::int64_t chunk = 0;
  /// It is called on the calling thread with the number of problems that are done.
  std::function<void(std::int64_t)> on_progress;
};

/// What can be said of a batch as a whole.
struct BatchSummary {
  Backend backend = Backend::kCpu;    ///< The engine that ran.
  std::int64_t solved_again = 0;      ///< How many problems a batch engine left to the single-problem engine.
  std::vector<std::string> warnings;  ///< What the user should know of this batch.
  std::vector<RouteStep> route = {};  ///< How the batch was solved, and why.
};

/// Solves every problem, each under the same check as solve(). One problem's fate never affects another's.
DENSELP_API BatchSummary solve_batch(const BatchView& batch, const BatchOutput& output,
                                     const BatchOptions& options = {});

/// Solves a batch whose arrays and outputs are on a GPU: the first of `options.devices`, or else the current one. The
/// work goes on `stream`, a cudaStream_t, and is finished when the call returns.
DENSELP_API BatchSummary solve_batch_on_device(const BatchView& batch, const BatchOutput& output, void* stream,
                                               const BatchOptions& options = {});

/// Solves models of any shapes, as one batch for each shape. A malformed one gets Status::kInvalidInput, with the cause
/// in its `warnings`.
DENSELP_API std::vector<Result> solve_batch(std::span<const ModelView> models, const BatchOptions& options = {});

/// @}
}  // namespace denselp
