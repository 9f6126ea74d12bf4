// The steps around a batch that the JAX and PyTorch layers need. Each is written once, and runs on the host or on a
// GPU, wherever the arrays are.
#pragma once

#include <memory>

#include "rules/batch/batch_job.hpp"

namespace denselp::layer {

/// An array without gaps, in either precision. It is not wanted if both pointers are null.
struct Target {
  double* doubles = nullptr;
  float* singles = nullptr;

  DENSELP_RULE void write(std::int64_t at, double value) const {
    if (doubles != nullptr) doubles[at] = value;
    if (singles != nullptr) singles[at] = static_cast<float>(value);
  }
};

/// Turns SciPy's sides and bounds into the four vectors of `batch`, which must be writable. As in SciPy, a bound of
/// 1e20 or more is no bound, and neither is a NaN among the columns' bounds.
struct FromScipy {
  BatchView batch;
  int inequalities = 0;
  BatchArray b_ub;
  BatchArray b_eq;
  BatchArray bounds;  ///< Its rows are the (lower, upper) pairs.

  /// Writes entry k of each of one problem's vectors.
  DENSELP_RULE void operator()(std::int64_t problem, int k) const {
    constexpr double kNoBound = 1e20;
    const auto write = [&](const BatchArray& to, double value) {
      if (problem == 0 || to.problem_stride != 0) const_cast<double*>(rules::row_of(to, problem))[k] = value;
    };
    if (k < batch.columns) {
      const double lower = rules::entry_of(bounds, problem, 0, k);
      const double upper = rules::entry_of(bounds, problem, 1, k);
      write(batch.column_lower, lower > -kNoBound ? lower : -rules::kUnlimited);
      write(batch.column_upper, upper < kNoBound ? upper : rules::kUnlimited);
    }
    if (k >= batch.rows) return;
    const bool is_equality = k >= inequalities;
    const double side =
        is_equality ? rules::entry_of(b_eq, problem, k - inequalities) : rules::entry_of(b_ub, problem, k);
    write(batch.row_lower, is_equality ? side : -rules::kUnlimited);
    write(batch.row_upper, !is_equality && side >= kNoBound ? rules::kUnlimited : side);
  }
};

/// Turns the engine's answers into SciPy's fields. A problem without an optimum gets NaN, and a basis with no basic
/// column and no tight row, which gives it no derivatives.
struct ToScipy {
  BatchOutput found;  ///< If it has no duals, only `x` and `status` are written.
  int rows = 0;
  int columns = 0;
  Target x;
  std::int8_t* status = nullptr;
  Target fun = {};
  Target duals = {};
  Target lower_marginals = {};
  Target upper_marginals = {};

  /// Writes entry k of each of one problem's fields.
  DENSELP_RULE void operator()(std::int64_t problem, int k) const {
    const Status outcome = found.status[problem];
    const bool solved = outcome == Status::kOptimal;
    const std::int64_t column = problem * columns + k;
    const std::int64_t row = problem * rows + k;
    if (k == 0) status[problem] = scipy_status(outcome);
    if (k < columns) x.write(column, solved ? found.values[column] : NAN);
    if (found.duals == nullptr) return;
    if (k == 0) fun.write(problem, solved ? found.objective[problem] : NAN);
    if (k < columns) {
      if (!solved) found.column_basis[column] = BasisStatus::kFree;
      const BasisStatus side = found.column_basis[column];
      lower_marginals.write(column, !solved ? NAN : side == BasisStatus::kAtLower ? found.reduced_costs[column] : 0);
      upper_marginals.write(column, !solved ? NAN : side == BasisStatus::kAtUpper ? found.reduced_costs[column] : 0);
    }
    if (k >= rows) return;
    if (!solved) found.row_basis[row] = BasisStatus::kBasic;
    duals.write(row, solved ? found.duals[row] : NAN);
  }

  static DENSELP_RULE std::int8_t scipy_status(Status status) {
    switch (status) {
      case Status::kOptimal: return 0;
      case Status::kInfeasible: return 2;
      case Status::kUnbounded: return 3;
      case Status::kNumericalTrouble:
      case Status::kInvalidInput: return 4;
      default: return 1;
    }
  }
};

/// The largest basis matrix that BasisSystems takes. It fits the shared memory of any GPU's block.
inline constexpr int kLargestBasis = 64;

/// The basic columns S and the tight rows R of a problem meet in a square matrix K. This solves
///
///     K p_S = v_R   and   K' q_R = u_S,
///
/// in doubles, with zeros in the rest of p and q. Both are all zeros if K is singular.
struct BasisSystems {
  int rows = 0;
  int columns = 0;
  int inequalities = 0;
  BatchArray a_ub;
  BatchArray a_eq;
  const BasisStatus* column_basis = nullptr;
  const BasisStatus* row_basis = nullptr;
  std::int64_t column_basis_stride = 0;  ///< From one problem to the next. It is 0 if they share the basis.
  std::int64_t row_basis_stride = 0;
  BatchArray u;
  BatchArray v;
  Target p;
  Target q;

  /// The memory that one team of up to kLargestBasis threads shares, before the `entries()` doubles of its matrix.
  struct Lists {
    int columns[kLargestBasis];
    int rows[kLargestBasis];
    int counts[kLargestBasis];
  };
  DENSELP_RULE int entries() const {
    const int most = rows < columns ? rows : columns;
    return (most + 1) * ((most + 1) | 1);
  }

  /// The `team` has a rank(), a size() and sync(). Gaussian elimination with partial pivoting takes the bordered matrix
  ///
  ///     [K   v]      [L U          L^-1 v]
  ///     [u'  0]  to  [u' U^-1            ],
  ///
  /// which leaves one triangular solve for each system. A thread owns columns of it.
  template <class Team>
  DENSELP_RULE void solve(const Team& team, std::int64_t problem, Lists& lists, double* matrix) const {
    for (int j = team.rank(); j < columns; j += team.size()) p.write(problem * columns + j, 0);
    for (int i = team.rank(); i < rows; i += team.size()) q.write(problem * rows + i, 0);
    const int size = list(team, column_basis + problem * column_basis_stride, columns, true, lists, lists.columns);
    if (list(team, row_basis + problem * row_basis_stride, rows, false, lists, lists.rows) != size) return;
    const int stride = (size + 1) | 1;
    const auto at = [&](int i, int j) -> double& { return matrix[i * stride + j]; };
    for (int i = 0; i < size; ++i) {
      const int row = lists.rows[i];
      const BatchArray& block = row < inequalities ? a_ub : a_eq;
      for (int j = team.rank(); j < size; j += team.size())
        at(i, j) = rules::entry_of(block, problem, lists.columns[j], row < inequalities ? row : row - inequalities);
    }
    for (int k = team.rank(); k < size; k += team.size()) {
      at(k, size) = rules::entry_of(v, problem, lists.rows[k]);
      at(size, k) = rules::entry_of(u, problem, lists.columns[k]);
    }
    if (team.rank() == 0) at(size, size) = 0;
    team.sync();

    for (int k = 0; k < size; ++k) {
      int best = k;
      double pivot = at(k, k);
      for (int i = k + 1; i < size; ++i) {
        if (rules::bits_of(rules::absolute(at(i, k))) <= rules::bits_of(rules::absolute(pivot))) continue;
        best = i;
        pivot = at(i, k);
      }
      if (!(rules::absolute(pivot) > 0)) return;
      team.sync();
      for (int j = team.rank(); j <= size && best != k; j += team.size()) exchange(at(k, j), at(best, j));
      if (team.rank() == 0) exchange(lists.rows[k], lists.rows[best]);
      team.sync();
      const double inverse = 1 / pivot;
      for (int i = k + 1 + team.rank(); i <= size; i += team.size()) at(i, k) *= inverse;
      team.sync();
      for (int i = k + 1; i <= size; ++i) {
        const double multiple = at(i, k);
        for (int j = k + 1 + team.rank(); j <= size; j += team.size()) at(i, j) -= multiple * at(k, j);
      }
      team.sync();
    }
    for (int k = size - 1; k >= 0; --k) {
      const double primal = at(k, size) / at(k, k);
      const double dual = at(size, k);
      for (int i = team.rank(); i < k; i += team.size()) {
        at(i, size) -= at(i, k) * primal;
        at(size, i) -= at(k, i) * dual;
      }
      if (team.rank() == 0) p.write(problem * columns + lists.columns[k], primal);
      if (team.rank() == 0) q.write(problem * rows + lists.rows[k], dual);
      team.sync();
    }
  }

 private:
  template <class T>
  static DENSELP_RULE void exchange(T& a, T& b) {
    const T kept = a;
    a = b;
    b = kept;
  }

  /// Lists the positions that are `basic`, or those that are not, and returns how many there are. A thread owns a run
  /// of positions.
  template <class Team>
  static DENSELP_RULE int list(const Team& team, const BasisStatus* statuses, int length, bool basic, Lists& lists,
                               int* positions) {
    const int run = (length + team.size() - 1) / team.size();
    const int begin = team.rank() * run;
    const int end = begin + run < length ? begin + run : length;
    int own = 0;
    for (int k = begin; k < end; ++k) own += (statuses[k] == BasisStatus::kBasic) == basic ? 1 : 0;
    lists.counts[team.rank()] = own;
    team.sync();
    int next = 0;
    int total = 0;
    for (int thread = 0; thread < team.size(); ++thread) {
      if (thread == team.rank()) next = total;
      total += lists.counts[thread];
    }
    for (int k = begin; k < end && next < kLargestBasis; ++k) {
      if ((statuses[k] == BasisStatus::kBasic) == basic) positions[next++] = k;
    }
    team.sync();
    return total;
  }
};

/// Where the steps run. The host has finished each step when the call returns, and a GPU has it on a stream.
class Steps {
 public:
  virtual ~Steps() = default;

  /// Copies the matrices of `count` problems into the rows of `to`, which is of doubles.
  virtual void copy_rows(const BatchArray& from, std::int64_t count, int rows, int columns, const BatchArray& to) = 0;
  virtual void run(const FromScipy& step, std::int64_t count) = 0;
  virtual void run(const ToScipy& step, std::int64_t count) = 0;
  virtual void run(const BasisSystems& step, std::int64_t count) = 0;
};

std::unique_ptr<Steps> steps_on_host(int threads);
/// `stream` is a cudaStream_t of that device.
std::unique_ptr<Steps> steps_on_gpu(int device, void* stream);

}  // namespace denselp::layer
