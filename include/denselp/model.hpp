#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <string>
#include <vector>

#include "denselp/version.h"

namespace denselp {
/// @addtogroup models
/// @{

/// A missing bound. Any other number, such as 1e30, is a finite bound.
inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

/// The direction of the objective.
enum class Sense {
  kMinimize,  ///< The least objective is sought.
  kMaximize,  ///< The greatest objective is sought.
};

/// How a model's matrix and bounds were stored before they became doubles. It decides how much of a number is taken for
/// rounding.
enum class Precision : std::uint8_t {
  kDouble,   ///< They were doubles.
  kSingle,   ///< They were floats, so a number that is not whole is meant only to that precision.
  kDecimal,  ///< They were text. That is the same as kDouble, except that an exact proof takes 0.1 for 1/10.
};

/// A linear program in the caller's arrays. It is to minimise or maximise `cost'x + offset`, subject to
/// `row_lower <= matrix x <= row_upper` and `column_lower <= x <= column_upper`.
///
/// Any bound may be infinite, and any column may be required to be a whole number.
struct ModelView {
  Sense sense = Sense::kMinimize;        ///< Whether the objective is minimised or maximised.
  double offset = 0;                     ///< A constant that is added to the objective.
  std::span<const double> matrix;        ///< The coefficients, row after row.
  std::span<const double> cost;          ///< The objective's coefficient for each column.
  std::span<const double> column_lower;  ///< The lower bound of each column.
  std::span<const double> column_upper;  ///< The upper bound of each column.
  std::span<const double> row_lower;     ///< The lower bound of each row.
  std::span<const double> row_upper;     ///< The upper bound of each row.
  /// It is nonzero for each integer column, and may be empty if there is none.
  std::span<const std::uint8_t> integer = {};
  Precision precision = Precision::kDouble;  ///< How the numbers were stored.

  /// Returns the number of constraints.
  int rows() const { return static_cast<int>(row_lower.size()); }
  /// Returns the number of variables.
  int columns() const { return static_cast<int>(cost.size()); }
  /// Returns the coefficients of one row.
  std::span<const double> row(int index) const { return matrix.subspan(index * cost.size(), cost.size()); }
};

/// A linear program that owns its arrays. It is the problem that ModelView states, with optional names.
struct DENSELP_API Model {
  Sense sense = Sense::kMinimize;            ///< Whether the objective is minimised or maximised.
  double offset = 0;                         ///< A constant that is added to the objective.
  std::vector<double> matrix;                ///< The coefficients, row after row.
  std::vector<double> cost;                  ///< The objective's coefficient for each column.
  std::vector<double> column_lower;          ///< The lower bound of each column.
  std::vector<double> column_upper;          ///< The upper bound of each column.
  std::vector<double> row_lower;             ///< The lower bound of each row.
  std::vector<double> row_upper;             ///< The upper bound of each row.
  std::string name;                          ///< The model's name, as its file gives it.
  std::vector<std::string> column_names;     ///< A name for each column, or none at all.
  std::vector<std::string> row_names;        ///< A name for each row, or none at all.
  std::vector<std::uint8_t> integer;         ///< It is nonzero for each integer column, and may be empty.
  Precision precision = Precision::kDouble;  ///< How the numbers were stored.

  /// Makes a model without rows or columns.
  Model() = default;
  /// Makes a model in which all coefficients are zero, the columns are non-negative and the rows are free.
  Model(int rows, int columns);
  /// Copies the arrays of a view.
  explicit Model(const ModelView& view);

  /// Returns the number of constraints.
  int rows() const { return static_cast<int>(row_lower.size()); }
  /// Returns the number of variables.
  int columns() const { return static_cast<int>(cost.size()); }
  /// Returns an entry of the matrix, which may be assigned to.
  double& at(int row, int column) { return matrix[row * cost.size() + column]; }
  /// Returns an entry of the matrix.
  double at(int row, int column) const { return matrix[row * cost.size() + column]; }

  /// Returns the column's name, or x1, x2, ... if it has none.
  std::string column_name(int column) const;
  /// Returns the row's name, or r1, r2, ... if it has none.
  std::string row_name(int row) const;

  /// Appends a row with one coefficient for each column, and returns its index.
  int add_row(std::span<const double> coefficients, double lower, double upper, const std::string& label = {});
  /// Appends a column with one coefficient for each row, and returns its index.
  int add_column(std::span<const double> coefficients, double column_cost, double lower = 0, double upper = kInfinity,
                 const std::string& label = {});

  /// Returns a view of the arrays, which is valid until one of them is resized.
  operator ModelView() const {
    return {sense, offset, matrix, cost, column_lower, column_upper, row_lower, row_upper, integer, precision};
  }
  /// Compares all the fields.
  bool operator==(const Model&) const = default;
};

/// @}
}  // namespace denselp
