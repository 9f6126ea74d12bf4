#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "caller_matrix.hpp"
#include "engine.hpp"
#include "first_order_engine.hpp"
#include "rules/log_sizes.hpp"

namespace denselp {

namespace cpu {
class Matrix;
}
struct ScaledMatrix;

/// A'y and Ax by variable, as TableauView::product has them, and the magnitudes of their terms.
struct MatrixProducts {
  std::vector<double> sums;
  std::vector<double> terms;
};

/// A model's matrix, wherever it lies. Scaling, the starts and the check ask it for passes over its entries, and
/// exchange only vectors with it, so each is written once and runs where the matrix is. It never changes.
class Matrix : public std::enable_shared_from_this<Matrix> {
 public:
  virtual ~Matrix() = default;

  int rows() const { return static_cast<int>(row_largest_.size()); }
  int columns() const { return static_cast<int>(column_largest_.size()); }
  std::int64_t entries() const { return std::int64_t{rows()} * columns(); }
  std::int64_t nonzeros() const { return nonzeros_; }
  bool is_finite() const { return nonzeros_ >= 0; }
  /// The largest size in each row and column.
  std::span<const double> row_largest() const { return row_largest_; }
  std::span<const double> column_largest() const { return column_largest_; }

  /// Where its passes and its engines run.
  virtual Backend backend() const = 0;
  /// Whether a pass costs in proportion to the nonzeros, and not to the entries.
  virtual bool is_sparse() const = 0;
  /// For the stages that visit single entries: presolve, branch and cut, and exact arithmetic.
  virtual std::shared_ptr<const cpu::Matrix> on_host() const = 0;

  /// The entries, if they lie in host memory in dense storage.
  virtual std::optional<CallerMatrix> source() const = 0;

  /// Both products, with compensated sums.
  virtual MatrixProducts multiply(std::span<const double> x, std::span<const double> y) const = 0;
  /// The same from the caller's own entries, if these are a copy. The check uses it, so that a faulty device cannot
  /// vouch for its own answer.
  virtual MatrixProducts multiply_source(std::span<const double> x, std::span<const double> y) const {
    return multiply(x, y);
  }
  /// Ax for kRows or A'y for kColumns, with sums that may be plain.
  virtual std::vector<double> estimate(rules::Axis axis, std::span<const double> input) const = 0;
  /// Those of each row, or of each column. `shifts` has a log2 factor for each of the other kind.
  virtual std::vector<rules::LogSizes> log_sizes(rules::Axis axis, std::span<const double> shifts) const = 0;
  /// A copy of these rows and columns, each list in rising order.
  virtual std::shared_ptr<const Matrix> submatrix(std::span<const int> rows, std::span<const int> columns) const = 0;

  /// The passes of the first-order start, for a `view` that has its vectors and the shape of its packed matrix.
  virtual std::unique_ptr<FirstOrderEngine> make_first_order_engine(const rules::FirstOrderView& view) const = 0;
  /// The simplex engine for a stored tableau, with the slack basis's body filled from `scaled`, whose entries are
  /// these. Follow it with push(). `delay` is the number of pivots in a rank-k product; 0 chooses it by shape.
  virtual std::unique_ptr<Engine> make_engine(Tableau& tableau, const ScaledMatrix& scaled, int delay) const = 0;

 protected:
  Matrix(int rows, int columns) : row_largest_(rows), column_largest_(columns) {}

  std::int64_t nonzeros_ = 0;  ///< -1 if an entry is not finite.
  std::vector<double> row_largest_;
  std::vector<double> column_largest_;
};

/// The matrix whose entries are row_scale[i] * A[i][j] * column_scale[j]. Each factor is a power of two.
struct ScaledMatrix {
  const std::shared_ptr<const Matrix>& unscaled;
  std::vector<double> row_scale = std::vector<double>(unscaled->rows(), 1);
  std::vector<double> column_scale = std::vector<double>(unscaled->columns(), 1);

  /// Engine::multiply_original, for a tableau in host memory.
  void multiply(const rules::TableauView& tableau) const {
    const auto n = static_cast<int>(column_scale.size());
    const auto scale = [&](int variable) { return variable < n ? column_scale[variable] : row_scale[variable - n]; };
    std::vector<double> point(n + row_scale.size());
    for (int k = 0; k < std::ssize(point); ++k) point[k] = tableau.solution[k] * scale(k);
    const MatrixProducts products = unscaled->multiply(std::span(point).first(n), std::span(point).subspan(n));
    for (int k = 0; k < std::ssize(point); ++k) {
      tableau.product[k] = products.sums[k] * scale(k);
      tableau.magnitude[k] = products.terms[k] * scale(k);
    }
  }
};

}  // namespace denselp
