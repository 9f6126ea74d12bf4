#include "model/edits.hpp"

#include <algorithm>

namespace denselp {
namespace {

using rules::Axis;

bool is_major(const SparseMatrix& matrix, Axis axis) {
  return (matrix.storage == Storage::kByRows) == (axis == Axis::kRows);
}

void append_all(std::vector<double>& to, std::span<const double> more) {
  to.insert(to.end(), more.begin(), more.end());
}

/// Gives each major of `matrix` the entries of the same major of `block`, whose indices begin at `first`. The old
/// entries move up in place, from the last major down.
void append_minors(SparseMatrix& matrix, const SparseMatrix& block, int first) {
  matrix.values.reserve(matrix.values.size() + block.values.size());
  matrix.indices.resize(matrix.indices.size() + block.indices.size());
  matrix.values.resize(matrix.indices.size());
  std::int64_t unmoved = matrix.starts.back();
  for (auto major = std::ssize(matrix.starts) - 2; major >= 0; --major) {
    const std::int64_t end = matrix.starts[major + 1];
    const std::int64_t shift = block.starts[major + 1];
    matrix.starts[major + 1] += shift;
    if (shift == block.starts[major]) continue;
    const auto move_up = [&](auto& array) {
      std::move_backward(array.begin() + end, array.begin() + unmoved, array.begin() + unmoved + shift);
    };
    move_up(matrix.indices);
    move_up(matrix.values);
    unmoved = end;
    for (std::int64_t k = block.starts[major]; k < shift; ++k) {
      matrix.indices[end + k] = first + block.indices[k];
      matrix.values[end + k] = block.values[k];
    }
  }
}

void append_majors(SparseMatrix& matrix, const SparseMatrix& block) {
  const std::int64_t before = matrix.starts.back();
  matrix.indices.insert(matrix.indices.end(), block.indices.begin(), block.indices.end());
  append_all(matrix.values, block.values);
  for (std::size_t k = 1; k < block.starts.size(); ++k) matrix.starts.push_back(before + block.starts[k]);
}

void remove_sparse(SparseMatrix& matrix, Axis axis, const std::vector<bool>& gone) {
  const bool of_majors = is_major(matrix, axis);
  std::vector<int> number(gone.size());
  for (std::size_t k = 1; k < gone.size(); ++k) number[k] = number[k - 1] + (gone[k - 1] ? 0 : 1);
  std::int64_t kept = 0;
  std::size_t majors = 0;
  for (std::int64_t major = 0, k = 0; major + 1 < std::ssize(matrix.starts); ++major) {
    const bool is_gone = of_majors && gone[major];
    for (const std::int64_t end = matrix.starts[major + 1]; k < end; ++k) {
      if (is_gone || (!of_majors && gone[matrix.indices[k]])) continue;
      matrix.indices[kept] = of_majors ? matrix.indices[k] : number[matrix.indices[k]];
      matrix.values[kept++] = matrix.values[k];
    }
    if (!is_gone) matrix.starts[++majors] = kept;
  }
  matrix.starts.resize(majors + 1);
  matrix.indices.resize(kept);
  matrix.values.resize(kept);
}

void remove_dense(Model& model, Axis axis, const std::vector<bool>& gone) {
  const int n = model.columns();
  std::vector<std::pair<int, int>> runs = {{0, 0}};  // Of the columns that stay.
  for (int j = 0; j < n; ++j) {
    if (axis == Axis::kColumns && gone[j]) continue;
    if (runs.back().second != j) runs.emplace_back(j, j);
    ++runs.back().second;
  }
  double* to = model.matrix.data();
  for (int i = 0; i < model.rows(); ++i) {
    if (axis == Axis::kRows && gone[i]) continue;
    const double* const row = model.matrix.data() + std::int64_t{i} * n;
    for (const auto& [begin, end] : runs)
      to = to == row + begin ? to + (end - begin) : std::copy(row + begin, row + end, to);
  }
  model.matrix.resize(to - model.matrix.data());
}

}  // namespace

void EditedModel::append(Axis axis, const Problem& block, std::span<const std::string> names) const {
  const bool are_rows = axis == Axis::kRows;
  const int first = are_rows ? model.rows() : model.columns();
  const int count = are_rows ? block.rows() : block.columns();
  // The caller's arrays may be the model's own, so everything is copied before any of those moves.
  std::vector<std::string> labels(names.begin(), names.end());
  labels.resize(count);
  ModelView vectors = block.model;
  vectors.matrix = {};
  const Model added(vectors);
  const auto entries = block.matrix->on_host();
  if (sparse != nullptr) {
    const SparseMatrix compressed = entries->compressed(sparse->storage);
    is_major(*sparse, axis) ? append_majors(*sparse, compressed) : append_minors(*sparse, compressed, first);
  } else {
    std::vector<double> copy(entries->entries());
    if (!copy.empty()) std::copy_n(entries->dense()->row(0), copy.size(), copy.data());
    are_rows ? append_all(model.matrix, copy) : append_dense_columns(model, copy, count);
  }
  for (int k = 0; k < count; ++k) {
    are_rows ? append_row_vectors(model, added.row_lower[k], added.row_upper[k], labels[k])
             : append_column_vectors(model, added.cost[k], added.column_lower[k], added.column_upper[k], labels[k]);
  }
}

void EditedModel::remove(Axis axis, const std::vector<bool>& gone) const {
  sparse != nullptr ? remove_sparse(*sparse, axis, gone) : remove_dense(model, axis, gone);
  const auto erase_from = [&](auto&... vectors) { (erase_marked(vectors, gone), ...); };
  if (axis == Axis::kRows) return erase_from(model.row_lower, model.row_upper, model.row_names);
  erase_from(model.cost, model.column_lower, model.column_upper, model.column_names, model.integer);
}

bool EditedModel::set(int row, int column, double value) const {
  if (sparse == nullptr) return std::exchange(model.at(row, column), value) != value;
  const auto [major, minor] = sparse->storage == Storage::kByRows ? std::pair(row, column) : std::pair(column, row);
  // The entries for one place are summed, so all of them go, and a nonzero comes in their place.
  double old = 0;
  std::int64_t change = 0;
  std::int64_t at = sparse->starts[major];
  while (at < sparse->starts[major + 1] + change) {
    if (sparse->indices[at] != minor) {
      ++at;
      continue;
    }
    old += sparse->values[at];
    sparse->indices.erase(sparse->indices.begin() + at);
    sparse->values.erase(sparse->values.begin() + at);
    --change;
  }
  if (value != 0) {
    while (at > sparse->starts[major] && sparse->indices[at - 1] > minor) --at;
    sparse->indices.insert(sparse->indices.begin() + at, minor);
    sparse->values.insert(sparse->values.begin() + at, value);
    ++change;
  }
  for (std::size_t k = major + 1; k < sparse->starts.size() && change != 0; ++k) sparse->starts[k] += change;
  return old != value;
}

}  // namespace denselp
