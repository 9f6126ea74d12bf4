#pragma once

#include <memory>
#include <span>
#include <vector>

#include "denselp/ranging.hpp"
#include "denselp/solve.hpp"
#include "denselp/sparse.hpp"

namespace denselp {
/// @addtogroup solver
/// @{

/// The least and the greatest value of some columns over the feasible region.
struct Extents {
  std::vector<double> least;     ///< The least value of each chosen column, or -kInfinity if it has none.
  std::vector<double> greatest;  ///< The greatest value of each, or kInfinity if it has none.
  /// It is kOptimal if every entry was found. Otherwise it is kInfeasible, the limit that was reached, or
  /// kNumericalTrouble, and the entries that are missing are NaN.
  Status status = Status::kOptimal;
  std::int64_t solves = 0;            ///< How many programs were solved. The other entries are bounds.
  std::vector<std::string> warnings;  ///< The warnings of those solves.
};

/// A model that keeps its tableau between solves, on the GPU if it runs there. After a change, solve() goes on from
/// the last basis. A change that throws has changed nothing.
///
/// The tableau T is such that the basic variables equal T times the nonbasic ones. Variable j is column j, and variable
/// columns() + i is the activity of row i.
class DENSELP_API Solver {
 public:
  using Numbers = std::span<const double>;     ///< A dense matrix row after row, or a vector.
  using Names = std::span<const std::string>;  ///< One for each new row or column, or none.

  /// Takes over a model, and throws an InputError if it is malformed.
  explicit Solver(Model model, Options options = {});
  /// Takes over a sparse model, which stays sparse through every change.
  static Solver from_sparse(SparseModel sparse, Options options = {});
  /// Moves a solver with its tableau. A solver cannot be copied.
  Solver(Solver&&) noexcept;
  /// Moves a solver with its tableau.
  Solver& operator=(Solver&&) noexcept;
  /// Frees the tableau, also on a GPU.
  ~Solver();

  /// Returns the model as it is now. Its matrix is empty if the solver was made from a sparse model.
  const Model& model() const;
  /// Returns the matrix of a solver that was made from a sparse model.
  const std::optional<SparseMatrix>& sparse_matrix() const;
  /// Returns the options, which may be changed between solves. The first solve settles the backend, the device, the
  /// threads, the scaling and the form of the tableau.
  Options& options();

  /// Solves the model as it is now. After a limit, another call goes on from where this one stopped.
  Result solve();
  /// Returns the sensitivity of the last solve, which must have been optimal, with no change since.
  Ranging ranging() const;

  /// Minimises and maximises each of these columns. The costs play no part, and the solver's basis stays as it is.
  Extents extents(std::span<const int> columns);
  /// Minimises and maximises every column.
  Extents extents();

  /// Makes the next solve start from this basis. If it is singular or does not fit, it is repaired with a warning.
  void set_basis(Basis basis);
  /// Returns the basis from which the next solve starts, if there is one.
  const std::optional<Basis>& basis() const;
  /// Changes the cost of one column.
  void set_cost(int column, double cost);
  /// Changes the bounds of one column.
  void set_column_bounds(int column, double lower, double upper);
  /// Changes the bounds of one row.
  void set_row_bounds(int row, double lower, double upper);
  /// Changes Model::precision, as is needed when a change brings in numbers that were floats.
  void set_precision(Precision precision);
  /// Appends a row with one coefficient for each column, and returns its index.
  int add_row(std::span<const double> coefficients, double lower, double upper, const std::string& name = {});
  /// Appends a continuous column with one coefficient for each row, and returns its index.
  int add_column(std::span<const double> coefficients, double cost, double lower = 0, double upper = kInfinity,
                 const std::string& name = {});
  /// Appends rows, and returns the index of the first. `matrix` has a row for each entry of `lower`.
  int add_rows(Numbers matrix, Numbers lower, Numbers upper, Names names = {});
  /// Appends the rows of a sparse matrix in either storage, and returns the index of the first.
  int add_rows(const SparseMatrixView& matrix, Numbers lower, Numbers upper, Names names = {});
  /// Appends continuous columns, and returns the index of the first. `matrix` has a column for each entry of `cost`.
  int add_columns(Numbers matrix, Numbers cost, Numbers lower, Numbers upper, Names names = {});
  /// Appends the columns of a sparse matrix in either storage, and returns the index of the first.
  int add_columns(const SparseMatrixView& matrix, Numbers cost, Numbers lower, Numbers upper, Names names = {});
  /// Deletes these rows, which may be in any order. The rest keep their order and their names.
  void delete_rows(std::span<const int> rows);
  /// Deletes these columns, which may be in any order. The rest keep their order and their names.
  void delete_columns(std::span<const int> columns);
  /// Changes one entry of the matrix.
  void set_coefficient(int row, int column, double value);

  /// Returns the variable of each row of the last solve's tableau.
  std::vector<int> basic_variables() const;
  /// Returns the variable of each column of that tableau.
  std::vector<int> nonbasic_variables() const;
  /// Returns a row of that tableau, unscaled.
  std::vector<double> tableau_row(int position) const;
  /// Returns a column of that tableau, unscaled.
  std::vector<double> tableau_column(int position) const;

  /// Returns a row of the inverse of B, which holds the basic variables' columns of [A, -I] in the order of
  /// basic_variables().
  std::vector<double> basis_inverse_row(int position) const;
  /// Returns the column of that inverse for one row of the model.
  std::vector<double> basis_inverse_column(int row) const;

 private:
  struct __attribute__((visibility("hidden"))) State;
  std::unique_ptr<State> state_;
};

/// @}
}  // namespace denselp
