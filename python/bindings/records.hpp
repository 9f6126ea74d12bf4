// Models cross as dictionaries with the fields of python/denselp/model.py.
#pragma once

#include "bindings.hpp"
#include "io/file_model.hpp"

namespace denselp::python {

/// A model in the arrays of a dictionary, which it keeps alive.
struct Borrowed {
  ModelView view;
  GivenMatrix matrix;
  std::vector<Doubles> arrays;
  std::optional<Flags> integer;

  explicit Borrowed(const nb::dict& fields);
};

/// A copy with its names.
io::FileModel to_model(const nb::dict& fields);
nb::dict from_model(io::FileModel file);
/// A Result of python/denselp/results.py. The warnings go beside it.
nb::object from_result(const Result& result, const Options& options);
/// The OptimizeResult of linprog, for a model whose first rows are the `inequalities`.
nb::object scipy_result(const ModelView& model, std::size_t inequalities, const Result& result, const Options& options);
Basis to_basis(const std::vector<int>& columns, const std::vector<int>& rows);

inline nb::tuple from_basis(const Basis& basis) {
  return nb::make_tuple(to_array(basis.columns), to_array(basis.rows));
}
inline nb::object array_or_none(const std::vector<double>& values) {
  return values.empty() ? nb::none() : to_array(values);
}

}  // namespace denselp::python
