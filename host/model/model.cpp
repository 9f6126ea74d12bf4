#include "denselp/model.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "denselp/error.hpp"
#include "model/edits.hpp"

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

void require_length(std::span<const double> coefficients, const Model& model, Storage kind) {
  const bool is_row = kind == Storage::kByRows;
  const int length = is_row ? model.columns() : model.rows();
  if (std::ssize(coefficients) == length) return;
  throw InputError(fmt::format("the new {} has {} coefficients, but the model has {} {}", is_row ? "row" : "column",
                               coefficients.size(), length, is_row ? "columns" : "rows"));
}

// The rows move apart in place, from the last one down.
void append_dense_columns(Model& model, std::span<const double> entries, int count) {
  const std::int64_t n = model.columns();
  const std::int64_t wider = n + count;
  model.matrix.resize(model.rows() * wider);
  double* const top = model.matrix.data();
  for (std::int64_t i = model.rows() - 1; i >= 0 && count > 0; --i) {
    if (i > 0) std::copy_backward(top + i * n, top + (i + 1) * n, top + i * wider + n);
    std::copy_n(entries.data() + i * count, count, top + i * wider + n);
  }
}

void append_row_vectors(Model& model, double lower, double upper, const std::string& name) {
  append_name(model.row_names, model.rows(), name);
  model.row_lower.push_back(lower);
  model.row_upper.push_back(upper);
}

void append_column_vectors(Model& model, double cost, double lower, double upper, const std::string& name) {
  append_name(model.column_names, model.columns(), name);
  if (!model.integer.empty()) model.integer.push_back(0);
  model.cost.push_back(cost);
  model.column_lower.push_back(lower);
  model.column_upper.push_back(upper);
}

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
      integer(view.integer.begin(), view.integer.end()),
      precision(view.precision) {}

std::string Model::column_name(int column) const { return name_or_number(column_names, column, 'x'); }
std::string Model::row_name(int row) const { return name_or_number(row_names, row, 'r'); }

int Model::add_row(std::span<const double> coefficients, double lower, double upper, const std::string& label) {
  require_length(coefficients, *this, Storage::kByRows);
  const std::vector<double> row(coefficients.begin(), coefficients.end());  // They may be one of our own rows.
  matrix.insert(matrix.end(), row.begin(), row.end());
  append_row_vectors(*this, lower, upper, label);
  return rows() - 1;
}

int Model::add_column(std::span<const double> coefficients, double column_cost, double lower, double upper,
                      const std::string& label) {
  require_length(coefficients, *this, Storage::kByColumns);
  append_dense_columns(*this, std::vector(coefficients.begin(), coefficients.end()), 1);
  append_column_vectors(*this, column_cost, lower, upper, label);
  return columns() - 1;
}

}  // namespace denselp
