#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "rules/variable_updates.hpp"
#include "tableau.hpp"

namespace denselp {

/// The kernels that work on one large tableau. Simplex decides what runs when, the same way for every engine.
///
/// Each call takes its settings from the tableau's state and leaves its outcome there. The tableau's other arrays
/// pass between the host and the engine only in push() and pull().
class Engine {
 public:
  virtual ~Engine() = default;

  /// Polled within work that cannot be cut into calls, which is a factorization. It may be empty.
  std::function<bool()> should_stop;

  virtual void push() = 0;
  virtual void pull() = 0;

  /// Iterates for a few milliseconds, or until the state's event is no longer kRunning.
  virtual void iterate() = 0;
  virtual void update_variables(rules::VariableUpdate update) = 0;
  /// Starts the pricing weights afresh.
  virtual void reset_weights() = 0;
  /// kRows: rows.value += T * columns.pivot_vector. kColumns: reduced_cost += rows.pivot_vector * T.
  virtual void add_product(rules::Axis axis) = 0;
  /// Fills `product` and `magnitude` from `solution` and the original matrix, with compensated sums.
  virtual void multiply_original() = 0;
  /// Sets the body to the original matrix.
  virtual void reset_body() = 0;

  /// A row or a column of the tableau.
  virtual std::vector<double> read_vector(rules::Axis axis, int index) = 0;
  // These three are for a stored tableau, and each is to be followed by push().
  /// Tableau::grow(), with a vector that write_vector() is to fill.
  virtual void grow(rules::Axis axis) = 0;
  /// Tableau::shrink(). The scaled matrix loses the same rows and columns of the model.
  virtual void shrink(std::span<const int> numbers) = 0;
  /// Overwrites a row or a column of the tableau. Row or column `index` of the scaled matrix has become `original`.
  virtual void write_vector(rules::Axis axis, int position, std::span<const double> vector, int index,
                            std::span<const double> original) = 0;

  /// Remembers the body as it is, so that many solves can start from it; and goes back to it, once the host's tableau
  /// has gone back too.
  virtual void mark() = 0;
  virtual void rewind() = 0;

  virtual TableauForm form() const { return TableauForm::kStored; }
  virtual double transfer_seconds() const { return 0; }
  /// Why the engine is slower than it should be, if it is.
  virtual std::string warning() const { return {}; }
};

}  // namespace denselp
