#pragma once

#include "pipeline/limits.hpp"
#include "verify/exact/integer_lu.hpp"
#include "verify/exact/integer_model.hpp"

namespace denselp::exact {

/// The most basic columns, and the most nonzeros where they cross the nonbasic rows, that a proof is tried for.
inline constexpr int kMostBasicColumns = 2000;
inline constexpr int kMostBasisNonzeros = 50'000;

/// An answer in the model's own units. The fields are those of Result.
struct Fractions {
  mpq_class objective;
  std::vector<mpq_class> values;
  std::vector<mpq_class> duals;
  std::vector<mpq_class> ray;
  Basis basis;
};

/// The revised primal simplex in integer arithmetic. Every value is a numerator over the determinant of the basis.
///
/// It factorises afresh at each iteration, since it starts from a floating-point basis and expects to take few.
class Simplex {
 public:
  /// A basis that is singular, or has the wrong count, is repaired.
  Simplex(const IntegerModel& model, const Basis& basis, Budget& budget, Limits& limits);

  /// Whether the starting basis is optimal once each variable may pass its bounds by its entry of `allowances`.
  bool is_optimal_within(std::span<const double> allowances);
  /// Returns an answer, a limit that was reached, or kNumericalTrouble if the proof is too large or over its budget.
  Status run();
  /// After either of those has found an answer.
  Fractions read(Status status) const;

 private:
  using Numerators = std::vector<mpz_class>;

  bool factorise();
  void rest(int k);
  void solve_basic(Numerators& values);
  int violation(int k) const;
  bool compute_values();
  void price(bool feasible, bool bland);
  std::optional<bool> move();

  const IntegerModel& model_;
  Budget& budget_;
  Limits& limits_;
  int n_;
  int count_;
  std::vector<BasisStatus> status_;  ///< By variable, like the numerators.
  std::vector<int> basic_columns_;
  std::vector<int> tight_rows_;
  std::optional<IntegerLu> lu_;
  std::optional<Status> stop_;
  mpz_class denominator_;
  Numerators values_;
  Numerators multipliers_;  ///< A column's reduced cost, and a row's dual.
  Numerators direction_;
  int entering_ = -1;
};

}  // namespace denselp::exact
