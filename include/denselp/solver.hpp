#pragma once

#include <memory>
#include <span>
#include <vector>

#include "denselp/ranging.hpp"
#include "denselp/solve.hpp"
#include "denselp/sparse.hpp"

namespace denselp {

/// The least and the greatest value of some columns over the feasible region.
struct Extents {
  std::vector<double> least;     ///< For each chosen column. It is -kInfinity if the column is unbounded below.
  std::vector<double> greatest;  ///< Likewise, with kInfinity.
  /// kOptimal if every entry was found. Otherwise it is kInfeasible, the limit that was reached, or kNumericalTrouble,
  /// and the entries that are missing are NaN.
  Status status = Status::kOptimal;
  std::int64_t solves = 0;            ///< The programs that were solved. The other entries were bounds.
  std::vector<std::string> warnings;  ///< Those of the solves.
};

/// A model that keeps its tableau between solves, on the GPU if it runs there. After a change, solve() goes on from
/// the last basis. A change that throws has changed nothing.
///
///     Solver solver(model);
///     solver.solve();
///     solver.add_row(cut, -kInfinity, 4);
///     const Result result = solver.solve();  // a few dual pivots
class DENSELP_API Solver {
 public:
  using Numbers = std::span<const double>;     ///< A dense matrix row after row, or a vector.
  using Names = std::span<const std::string>;  ///< One for each new row or column, or none.

  explicit Solver(Model model, Options options = {});
  /// For a sparse model, which stays sparse through every change.
  static Solver from_sparse(SparseModel sparse, Options options = {});
  Solver(Solver&&) noexcept;
  Solver& operator=(Solver&&) noexcept;
  ~Solver();

  /// If the solver was made from a sparse model, then this one's matrix is empty, and sparse_matrix() has the entries.
  const Model& model() const;
  const std::optional<SparseMatrix>& sparse_matrix() const;
  /// The backend, device, threads, scaling and tableau form are settled by the first solve. The others may change at
  /// any time.
  Options& options();

  Result solve();
  /// The sensitivity of the last solve, which must have been optimal, with no change since.
  Ranging ranging() const;

  /// Minimises and maximises each of these columns. The costs play no part, and the solver's basis stays as it is.
  Extents extents(std::span<const int> columns);
  /// The same for every column.
  Extents extents();

  /// The next solve starts from this basis. If it is singular or does not fit, it is repaired with a warning.
  void set_basis(Basis basis);
  /// Where the next solve starts, if it has a basis.
  const std::optional<Basis>& basis() const;
  void set_cost(int column, double cost);
  void set_column_bounds(int column, double lower, double upper);
  void set_row_bounds(int row, double lower, double upper);
  /// For a change that brings in numbers which were floats.
  void set_precision(Precision precision);
  int add_row(std::span<const double> coefficients, double lower, double upper, const std::string& name = {});
  int add_column(std::span<const double> coefficients, double cost, double lower = 0, double upper = kInfinity,
                 const std::string& name = {});
  /// Appends rows, and returns the index of the first. `matrix` has a row for each entry of `lower`.
  int add_rows(Numbers matrix, Numbers lower, Numbers upper, Names names = {});
  /// The same for a sparse matrix, in either storage.
  int add_rows(const SparseMatrixView& matrix, Numbers lower, Numbers upper, Names names = {});
  /// Appends continuous columns, and returns the index of the first. `matrix` has a column for each entry of `cost`.
  int add_columns(Numbers matrix, Numbers cost, Numbers lower, Numbers upper, Names names = {});
  /// The same for a sparse matrix, in either storage.
  int add_columns(const SparseMatrixView& matrix, Numbers cost, Numbers lower, Numbers upper, Names names = {});
  /// Deletes these rows, which may be in any order. The rest keep their order and their names.
  void delete_rows(std::span<const int> rows);
  /// Deletes these columns, which may be in any order. The rest keep their order and their names.
  void delete_columns(std::span<const int> columns);
  /// Changes one entry of the matrix.
  void set_coefficient(int row, int column, double value);

  // The tableau T of the last solve, unscaled: the basic variables equal T times the nonbasic ones. Variable j is
  // column j, and variable columns() + i is the activity of row i.
  std::vector<int> basic_variables() const;
  std::vector<int> nonbasic_variables() const;
  std::vector<double> tableau_row(int position) const;
  std::vector<double> tableau_column(int position) const;

  // The inverse of B, which holds the basic variables' columns of [A, -I] in the order of basic_variables().
  std::vector<double> basis_inverse_row(int position) const;
  std::vector<double> basis_inverse_column(int row) const;

 private:
  struct __attribute__((visibility("hidden"))) State;
  std::unique_ptr<State> state_;
};

}  // namespace denselp
