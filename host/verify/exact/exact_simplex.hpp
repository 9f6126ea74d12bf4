#pragma once

#include "verify/exact/integer_model.hpp"

namespace denselp::exact {

/// The most basic columns, and the most nonzeros where they cross the nonbasic rows, that a proof is tried for.
inline constexpr int kMostBasicColumns = 2000;
inline constexpr int kMostBasisNonzeros = 50'000;

/// An answer in the model's own units. The fields are those of Result.
struct Fractions {
  Status status = Status::kNumericalTrouble;
  mpq_class objective = 0;
  std::vector<mpq_class> values = {};
  std::vector<mpq_class> duals = {};
  std::vector<mpq_class> ray = {};
  Basis basis = {};
};

/// Pivots from `start`, repaired if need be, to the true answer. Otherwise the status is a limit that was reached, or
/// kNumericalTrouble if the proof is too large or over its budget.
Fractions solve(const Problem& problem, const Basis& start, Budget& budget);

/// The same in quadruple precision. That suits a model whose basis takes no more than a few seconds' work to install.
Fractions solve_precisely(const Problem& problem, const Basis& start, Budget& budget);
inline constexpr double kMostPreciseWork = 2e9;
inline bool suits_precise_solve(const Problem& problem) {
  const int pivots = std::max(20, std::min(problem.rows(), problem.columns()));
  return Budget::kQuadrupleCost * static_cast<double>(problem.matrix->entries()) * pivots <= kMostPreciseWork;
}

}  // namespace denselp::exact
