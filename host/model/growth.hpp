// The parts of adding a row or a column that are the same for a dense matrix and a sparse one.
#pragma once

#include "denselp/sparse.hpp"

namespace denselp {

/// Throws an InputError unless a new row, or a new column, has one coefficient for each of the other kind.
void require_length(std::span<const double> coefficients, const Model& model, Storage kind);

// Each appends to all of the model's arrays but the matrix.
void append_row_vectors(Model& model, double lower, double upper, const std::string& name);
void append_column_vectors(Model& model, double cost, double lower, double upper, const std::string& name);

}  // namespace denselp
