#pragma once

#include "model/problem.hpp"
#include "verify/exact/budget.hpp"

namespace denselp::exact {

double nearest_double(const mpq_class& value);
/// The binary logarithm of its size.
double log_of(const mpq_class& value);

/// The costs and the bounds of a model that is minimised, by variable: the columns, then the rows.
template <class T>
struct ScaledModel {
  using Number = T;
  explicit ScaledModel(const Problem& problem)
      : rows(problem.rows()),
        columns(problem.columns()),
        objective_unit(sense_sign(problem.model.sense)),
        offset(problem.model.offset) {}

  int rows;
  int columns;
  std::vector<T> cost = std::vector<T>(columns + rows);
  std::vector<std::optional<T>> lower = std::vector<std::optional<T>>(columns + rows);
  std::vector<std::optional<T>> upper = lower;
  /// A variable's value in the model is this times its value here.
  std::vector<mpq_class> unit = std::vector<mpq_class>(columns + rows, 1);
  mpq_class objective_unit;  ///< Likewise for the objective, less its offset. It is negative if that is maximised.
  mpq_class offset;
  T denominator = 1;
};

/// A model whose rows, columns, values and costs are scaled so that every number is whole.
struct IntegerModel : ScaledModel<mpz_class> {
  struct Entry {
    int row;
    mpz_class value;
  };
  IntegerModel(const Problem& problem, Budget& budget);

  std::vector<std::vector<Entry>> entries;  ///< By column.
};

}  // namespace denselp::exact
