#pragma once

#include <gmpxx.h>

#include <optional>

#include "model/problem.hpp"
#include "verify/exact/budget.hpp"

namespace denselp::exact {

/// The value of a double, or with `decimal` that of the shortest decimal that rounds to it.
mpq_class to_fraction(double value, bool decimal);
double nearest_double(const mpq_class& value);

/// A model whose rows, columns, values and costs are scaled so that every number is whole. It is minimised.
struct IntegerModel {
  struct Entry {
    int row;
    mpz_class value;
  };
  using Bound = std::optional<mpz_class>;

  IntegerModel(const Problem& problem, bool decimal, Budget& budget);

  int rows;
  int columns;
  std::vector<std::vector<Entry>> entries;  ///< By column.
  std::vector<mpz_class> cost;              ///< By column.
  // By variable: the columns, then the rows.
  std::vector<Bound> lower;
  std::vector<Bound> upper;
  std::vector<mpq_class> unit;  ///< A variable's value in the model is this times its value here.
  mpq_class objective_unit;     ///< Likewise for the objective, less its offset. It is negative if that is maximised.
  mpq_class offset;
};

}  // namespace denselp::exact
