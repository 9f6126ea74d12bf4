#include "denselp/model.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "denselp/error.hpp"

namespace denselp {
namespace {

std::string name_or_number(const std::vector<std::string>& names, int index, char prefix) {
  const bool named = static_cast<std::size_t>(index) < names.size() && !names[index].empty();
  return named ? names[index] : fmt::format("{}{}", prefix, index + 1);
}

void append_name(std::vector<std::string>& names, int index, const std::string& name) {
  if (name.empty() && names.empty()) return;
  names.resize(index);
  names.push_back(name);
}

}  // namespace

Model::Model(int rows, int columns) {
  if (rows < 0 || columns < 0) throw InputError(fmt::format("a model cannot be {} x {}", rows, columns));
  matrix.resize(static_cast<std::size_t>(rows) * columns);
  cost.resize(columns);
  column_lower.resize(columns);
  column_upper.resize(columns, kInfinity);
  row_lower.resize(rows, -kInfinity);
  row_upper.resize(rows, kInfinity);
}

Model::Model(const ModelView& view)
    : sense(view.sense),
      offset(view.offset),
      matrix(view.matrix.begin(), view.matrix.end()),
      cost(view.cost.begin(), view.cost.end()),
      column_lower(view.column_lower.begin(), view.column_lower.end()),
      column_upper(view.column_upper.begin(), view.column_upper.end()),
      row_lower(view.row_lower.begin(), view.row_lower.end()),
      row_upper(view.row_upper.begin(), view.row_upper.end()),
      integer(view.integer.begin(), view.integer.end()) {}

std::string Model::column_name(int column) const { return name_or_number(column_names, column, 'x'); }
std::string Model::row_name(int row) const { return name_or_number(row_names, row, 'r'); }

int Model::add_row(std::span<const double> coefficients, double lower, double upper, const std::string& label) {
  if (coefficients.size() != cost.size()) {
    throw InputError(
        fmt::format("the new row has {} coefficients, but the model has {} columns", coefficients.size(), columns()));
  }
  const std::vector<double> row(coefficients.begin(), coefficients.end());  // They may be one of our own rows.
  matrix.insert(matrix.end(), row.begin(), row.end());
  append_name(row_names, rows(), label);
  row_lower.push_back(lower);
  row_upper.push_back(upper);
  return rows() - 1;
}

int Model::add_column(std::span<const double> coefficients, double column_cost, double lower, double upper,
                      const std::string& label) {
  if (coefficients.size() != row_lower.size()) {
    throw InputError(
        fmt::format("the new column has {} coefficients, but the model has {} rows", coefficients.size(), rows()));
  }
  const std::vector<double> column(coefficients.begin(), coefficients.end());
  const std::size_t n = cost.size();
  matrix.resize(column.size() * (n + 1));
  for (std::size_t i = column.size(); i-- > 0;) {
    if (i > 0) std::copy_backward(matrix.data() + i * n, matrix.data() + (i + 1) * n, matrix.data() + i * (n + 1) + n);
    matrix[i * (n + 1) + n] = column[i];
  }
  append_name(column_names, columns(), label);
  if (!integer.empty()) integer.push_back(0);
  cost.push_back(column_cost);
  column_lower.push_back(lower);
  column_upper.push_back(upper);
  return columns() - 1;
}

}  // namespace denselp
