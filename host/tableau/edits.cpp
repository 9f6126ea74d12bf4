#include "tableau/edits.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include "model/edits.hpp"
#include "rules/batch/small_scaling.hpp"
#include "rules/exchange.hpp"

namespace denselp {

using rules::Axis;

namespace {

bool reload_nonbasic(ScaledProblem& problem, int slot) {
  const rules::TableauView& view = problem.tableau.view();
  const int variable = view.columns.variable[slot];
  const bool at_upper = view.columns.value[slot] > view.model_lower[variable];
  problem.load_variable(variable);
  const double lower = view.model_lower[variable];
  const double upper = view.model_upper[variable];
  const double bound = at_upper ? upper : lower;
  const double value = std::abs(bound) <= rules::kDistantBound ? bound : rules::resting_value(0.0, lower, upper);
  return std::exchange(view.columns.value[slot], value) != value;
}

/// The position of a variable among the basic ones or among the nonbasic ones, or their count if it is not there.
int position_in(const rules::VariableSet& set, int variable) {
  return static_cast<int>(std::find(set.variable, set.variable + set.count, variable) - set.variable);
}

/// These rows of a matrix, or these columns, each with all of its entries.
std::vector<std::vector<double>> vectors_of(const Matrix& matrix, Axis axis, std::span<const int> indices) {
  const bool are_rows = axis == Axis::kRows;
  std::vector<int> all(are_rows ? matrix.columns() : matrix.rows());
  std::iota(all.begin(), all.end(), 0);
  std::vector vectors(indices.size(), std::vector<double>(all.size()));
  if (indices.empty() || all.empty()) return vectors;
  const auto part = are_rows ? matrix.submatrix(indices, all) : matrix.submatrix(all, indices);
  part->on_host()->for_each_nonzero(
      [&](int i, int j, double entry) { (are_rows ? vectors[i][j] : vectors[j][i]) = entry; });
  return vectors;
}

/// Rewrites the tableau's row for a row of the model whose logical variable is basic, or its column for a nonbasic
/// column, from the scaled `entries`. In terms of the current basis a row a' is a_N' + a_B' T, and a column is
/// a_B - T a_N, where B and N pick the entries for the basic and the nonbasic variables. Either is one product with T.
void rewrite(const rules::TableauView& view, Engine& engine, Axis axis, int index, std::span<const double> entries) {
  const bool is_row = axis == Axis::kRows;
  const auto entry_for = [&](int variable) {
    if (view.is_logical(variable) == is_row) return 0.0;
    return entries[is_row ? variable : variable - view.columns.count];
  };
  const rules::VariableSet& inputs = rules::variables_of(view, axis);
  const rules::VariableSet& outputs = rules::variables_of(view, other(axis));
  double* const sums = rules::rim(view, other(axis));
  for (int k = 0; k < inputs.count; ++k) inputs.pivot_vector[k] = (is_row ? 1 : -1) * entry_for(inputs.variable[k]);
  for (int k = 0; k < outputs.count; ++k) sums[k] = entry_for(outputs.variable[k]);
  engine.push();
  engine.add_product(other(axis));
  engine.pull();
  const int position = position_in(inputs, is_row ? view.columns.count + index : index);
  engine.write_vector(axis, position, {sums, sums + outputs.count}, index, entries);
}

}  // namespace

bool reload_variable(ScaledProblem& problem, int variable) {
  const rules::VariableSet& columns = problem.tableau.view().columns;
  if (const int slot = position_in(columns, variable); slot < columns.count) return reload_nonbasic(problem, slot);
  problem.load_variable(variable);
  return false;
}

void reload_variables(ScaledProblem& problem) {
  const rules::TableauView& view = problem.tableau.view();
  for (int i = 0; i < view.rows.count; ++i) problem.load_variable(view.rows.variable[i]);
  for (int j = 0; j < view.columns.count; ++j) reload_nonbasic(problem, j);
}

MatrixEdits::MatrixEdits(int rows, int columns) {
  for (const auto& [axis, count] : {std::pair(Axis::kRows, rows), std::pair(Axis::kColumns, columns)}) {
    for (int k = 0; k < count; ++k) vectors_[static_cast<int>(axis)].push_back({k, false});
  }
}

void MatrixEdits::append(Axis axis, int count) { vectors_[static_cast<int>(axis)].resize(of(axis).size() + count); }
void MatrixEdits::remove(Axis axis, const std::vector<bool>& gone) {
  erase_marked(vectors_[static_cast<int>(axis)], gone);
}
void MatrixEdits::change(Axis axis, int index) { vectors_[static_cast<int>(axis)][index].is_changed = true; }

std::vector<int> MatrixEdits::changed(Axis axis) const {
  std::vector<int> indices;
  for (int k = 0; k < std::ssize(of(axis)); ++k) {
    if (of(axis)[k].is_changed) indices.push_back(k);
  }
  return indices;
}

std::vector<int> MatrixEdits::renumbering(const rules::TableauView& view) const {
  std::vector<int> numbers(view.columns.count + view.rows.count, -1);
  int next = 0;
  for (const Axis axis : {Axis::kColumns, Axis::kRows}) {
    for (const Vector& one : of(axis)) {
      if (one.origin >= 0) numbers[one.origin + (axis == Axis::kRows ? view.columns.count : 0)] = next++;
    }
  }
  return numbers;
}

bool MatrixEdits::suit(const rules::TableauView& view) const {
  // A new tableau takes this many passes over the matrix, and half of one for each basic column. An edit takes one.
  constexpr int kPassesToBuild = 10;
  std::vector<bool> is_untouched(view.columns.count + view.rows.count);
  for (const Axis axis : {Axis::kColumns, Axis::kRows}) {
    for (const Vector& one : of(axis)) {
      if (!one.is_changed) is_untouched[one.origin + (axis == Axis::kRows ? view.columns.count : 0)] = true;
    }
  }
  int basic_columns = 0;
  for (const Axis axis : {Axis::kRows, Axis::kColumns}) {
    const rules::VariableSet& set = rules::variables_of(view, axis);
    for (int k = 0; k < set.count; ++k) {
      const bool is_in_basis_matrix = view.is_logical(set.variable[k]) == (axis == Axis::kColumns);
      if (is_in_basis_matrix && !is_untouched[set.variable[k]]) return false;
      basic_columns += is_in_basis_matrix && axis == Axis::kRows ? 1 : 0;
    }
  }
  return std::ssize(changed(Axis::kRows)) + std::ssize(changed(Axis::kColumns)) <= kPassesToBuild + basic_columns / 2;
}

void MatrixEdits::apply(ScaledProblem& problem, Engine& engine, const Problem& edited, bool scales_them) const {
  const rules::TableauView& view = problem.tableau.view();
  const std::vector<int> numbers = renumbering(view);
  static_cast<Problem&>(problem) = edited;
  if (std::ranges::count(numbers, -1) > 0) engine.shrink(numbers);
  const auto scales_of = [&](Axis axis) -> std::vector<double>& {
    return axis == Axis::kRows ? problem.scaled.row_scale : problem.scaled.column_scale;
  };
  for (const Axis axis : {Axis::kRows, Axis::kColumns}) {
    std::vector<double> scales;
    for (const Vector& one : of(axis)) scales.push_back(one.origin >= 0 ? scales_of(axis)[one.origin] : 1);
    scales_of(axis) = std::move(scales);
    while (rules::variables_of(view, axis).count < std::ssize(of(axis))) engine.grow(axis);
  }
  // A new vector is scaled by its largest entry. The rows are rewritten last, since they read the columns of T.
  const std::array axes = {Axis::kColumns, Axis::kRows};
  const std::array indices = {changed(axes[0]), changed(axes[1])};
  std::array entries = {vectors_of(*edited.matrix, axes[0], indices[0]),
                        vectors_of(*edited.matrix, axes[1], indices[1])};
  for (const bool writes : {false, true}) {
    for (std::size_t side = 0; side < axes.size(); ++side) {
      const std::vector<double>& crossing = scales_of(other(axes[side]));
      for (std::size_t k = 0; k < indices[side].size(); ++k) {
        const int index = indices[side][k];
        double& scale = scales_of(axes[side])[index];
        std::vector<double>& vector = entries[side][k];
        if (writes) {
          for (std::size_t at = 0; at < vector.size(); ++at) vector[at] *= crossing[at] * scale;
          rewrite(view, engine, axes[side], index, vector);
        } else if (scales_them && of(axes[side])[index].origin < 0) {
          double largest = 0;
          for (std::size_t at = 0; at < vector.size(); ++at)
            largest = std::max(largest, std::abs(vector[at] * crossing[at]));
          if (std::isnormal(largest)) scale = rules::equilibrating_scale(largest);
        }
      }
    }
  }
  reload_variables(problem);
}

std::vector<double> read_unscaled(const ScaledProblem& problem, Engine& engine, Axis axis, int position) {
  const rules::VariableSet& own = rules::variables_of(problem.tableau.view(), axis);
  const rules::VariableSet& along = rules::variables_of(problem.tableau.view(), other(axis));
  std::vector<double> entries = engine.read_vector(axis, position);
  for (int k = 0; k < along.count; ++k) {
    const double ratio = problem.unit(own.variable[position]) / problem.unit(along.variable[k]);
    entries[k] = axis == Axis::kRows ? entries[k] * ratio : entries[k] / ratio;
  }
  return entries;
}

}  // namespace denselp
