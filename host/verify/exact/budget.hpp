#pragma once

#include <gmpxx.h>

#include "model/limits.hpp"

namespace denselp::exact {

/// Ends a proof from inside its loops. The status is a limit's, or kNumericalTrouble if the proof is too costly.
struct Abandoned {
  Status status;
};

/// The work that a proof may still do, in products of machine words. Counting it, and not the time, lets runs repeat.
struct Budget {
  static constexpr double kEntryCost = 1000;    ///< Of turning one entry of the matrix into a whole number.
  static constexpr double kQuadrupleCost = 10;  ///< Of a multiplication and an addition in quadruple precision.

  double left;
  Limits& limits;

  void spend(double work) {
    if ((left -= work) < 0) throw Abandoned{Status::kNumericalTrouble};
    poll(work);
  }
  /// For work that was paid for in advance.
  void poll(double work) const {
    if (const std::optional<Status> stop = limits.should_stop_after(work)) throw Abandoned{*stop};
  }
  void spend_on_product(const mpz_class& a, const mpz_class& b) {
    constexpr double kOverhead = 30;  // Of one call of GMP.
    spend(kOverhead + static_cast<double>(mpz_size(a.get_mpz_t()) * mpz_size(b.get_mpz_t())));
  }
};

}  // namespace denselp::exact
