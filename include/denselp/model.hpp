#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <string>
#include <vector>

#include "denselp/version.h"

namespace denselp {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

enum class Sense { kMinimize, kMaximize };

/// How a model's matrix and bounds were stored before they became doubles. docs/answers.md says what follows from it.
enum class Precision : std::uint8_t {
  kDouble,
  kSingle,   ///< As floats. A number that is not whole is meant only to that precision.
  kDecimal,  ///< As text. That is the same as kDouble, except that an exact proof takes 0.1 for 1/10.
};

/// A linear program in the caller's arrays:
///
///     minimise or maximise  cost'x + offset
///     subject to  row_lower <= matrix x <= row_upper,  column_lower <= x <= column_upper
///
/// Any bound may be infinite, and any column may be required to be a whole number.
struct ModelView {
  Sense sense = Sense::kMinimize;
  double offset = 0;
  std::span<const double> matrix;  ///< Row after row.
  std::span<const double> cost;
  std::span<const double> column_lower;
  std::span<const double> column_upper;
  std::span<const double> row_lower;
  std::span<const double> row_upper;
  std::span<const std::uint8_t> integer = {};  ///< Nonzero for each integer column. It may be empty if there is none.
  Precision precision = Precision::kDouble;

  int rows() const { return static_cast<int>(row_lower.size()); }
  int columns() const { return static_cast<int>(cost.size()); }
  std::span<const double> row(int index) const { return matrix.subspan(index * cost.size(), cost.size()); }
};

/// A linear program that owns its arrays. The fields are those of ModelView, with optional names.
struct DENSELP_API Model {
  Sense sense = Sense::kMinimize;
  double offset = 0;
  std::vector<double> matrix;
  std::vector<double> cost;
  std::vector<double> column_lower;
  std::vector<double> column_upper;
  std::vector<double> row_lower;
  std::vector<double> row_upper;
  std::string name;
  std::vector<std::string> column_names;
  std::vector<std::string> row_names;
  std::vector<std::uint8_t> integer;
  Precision precision = Precision::kDouble;

  Model() = default;
  /// All coefficients are zero, the columns are non-negative and the rows are free.
  Model(int rows, int columns);
  explicit Model(const ModelView& view);

  int rows() const { return static_cast<int>(row_lower.size()); }
  int columns() const { return static_cast<int>(cost.size()); }
  double& at(int row, int column) { return matrix[row * cost.size() + column]; }
  double at(int row, int column) const { return matrix[row * cost.size() + column]; }

  /// The given name, or x1, x2, ... and r1, r2, ... where there is none.
  std::string column_name(int column) const;
  std::string row_name(int row) const;

  /// Appends a row with one coefficient for each column, and returns its index.
  int add_row(std::span<const double> coefficients, double lower, double upper, const std::string& label = {});
  /// Appends a column with one coefficient for each row, and returns its index.
  int add_column(std::span<const double> coefficients, double column_cost, double lower = 0, double upper = kInfinity,
                 const std::string& label = {});

  operator ModelView() const {
    return {sense, offset, matrix, cost, column_lower, column_upper, row_lower, row_upper, integer, precision};
  }
  bool operator==(const Model&) const = default;
};

}  // namespace denselp
