// Changes to a model that owns its arrays, whether its matrix is dense or sparse. The arguments are valid.
#pragma once

#include "model/problem.hpp"

namespace denselp {

/// Throws an InputError unless a new row, or a new column, has one coefficient for each of the other kind.
void require_length(std::span<const double> coefficients, const Model& model, Storage kind);

// Each appends to all of the model's arrays but the matrix.
void append_row_vectors(Model& model, double lower, double upper, const std::string& name);
void append_column_vectors(Model& model, double cost, double lower, double upper, const std::string& name);

/// Gives a dense matrix `count` more columns, whose `entries` lie row after row. The model's vectors stay as they are.
void append_dense_columns(Model& model, std::span<const double> entries, int count);

/// A model's own matrix, or the `sparse` one that stands in its place.
struct EditedModel {
  Model& model;
  SparseMatrix* sparse = nullptr;

  /// Appends the rows of `block`, or its columns, with their bounds and their costs. `names` may be empty.
  void append(rules::Axis axis, const Problem& block, std::span<const std::string> names) const;
  /// Deletes the rows, or the columns, that are `gone`. The rest keep their order.
  void remove(rules::Axis axis, const std::vector<bool>& gone) const;
  /// Returns whether that has changed the entry.
  bool set(int row, int column, double value) const;
};

/// Deletes the entries that are `gone`, of a vector that may be shorter, as one of names is.
template <class T>
void erase_marked(std::vector<T>& all, const std::vector<bool>& gone) {
  std::size_t kept = 0;
  for (std::size_t k = 0; k < all.size(); ++k) {
    if (k >= gone.size() || !gone[k]) std::swap(all[kept++], all[k]);
  }
  all.resize(kept);
}

}  // namespace denselp
