#pragma once

#include "denselp/sparse.hpp"

namespace denselp {

/// Throws an InputError that names the array and the entry. Returns whether the matrix is canonical: without zeros, and
/// with each entry in a place of its own.
bool validate(const SparseModelView& sparse);

/// The canonical form of a valid matrix.
SparseMatrix summed_without_zeros(const SparseModelView& sparse);

/// Gives a model without a matrix this one. Throws an OutOfMemory if that cannot fit.
void make_dense(Model& model, const SparseMatrixView& matrix);

}  // namespace denselp
