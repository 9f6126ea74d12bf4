#pragma once

#include "verify/exact/integer_model.hpp"

namespace denselp::exact {

/// The most basic columns, and the most nonzeros where they cross the nonbasic rows, that a proof is tried for.
inline constexpr int kMostBasicColumns = 2000;
inline constexpr int kMostBasisNonzeros = 50'000;

/// An answer in the model's own units. The fields are those of Result.
struct Fractions {
  Status status = Status::kNumericalTrouble;
  mpq_class objective;
  std::vector<mpq_class> values;
  std::vector<mpq_class> duals;
  std::vector<mpq_class> ray;
  Basis basis;
  bool passes_bounds = false;  ///< Whether an optimum needs the allowances of its Leeway.
};

/// Ways in which a proof may give way to the rounding of the data. An empty span gives none.
struct Leeway {
  std::span<const double> widening = {};  ///< By row: how far its bounds move apart.
  std::span<const double> allowances =
      {};  ///< By variable: how far it may pass its bounds, if the start is then optimal.
};

/// Pivots from `start` to the true answer. Otherwise the status is a limit that was reached, or kNumericalTrouble if
/// the proof is too large or over its budget.
Fractions solve(const Problem& problem, const Basis& start, Budget& budget, Leeway leeway = {});

}  // namespace denselp::exact
