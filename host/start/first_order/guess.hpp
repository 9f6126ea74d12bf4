// The first-order start: a few hundred cheap steps of PDHG guess all but a little of the optimal basis.
#pragma once

#include "model/limits.hpp"
#include "start/first_order/spectrum.hpp"

namespace denselp::first_order {

struct Guess {
  Basis basis;
  /// By variable: how far inside its bounds the unprojected iterate lies. The basic variables have the highest.
  std::vector<double> scores;
  int basic_columns = 0;
  int unsettled = 0;  ///< About how many variables are still wrong, by how many changed in the last steps.
  int undecided = 0;  ///< How many more, or fewer, variables lie inside their bounds than a basis has.

  /// The rows, and the columns, of a working set that holds the basic block and nearly all the wrong guesses.
  int working_size() const {
    // A second round installs the basis again, which costs far more than a margin that makes it unlikely.
    constexpr int kLeastMargin = 40;
    constexpr int kMarginPerUnsettled = 4;
    return basic_columns + basic_columns / 12 + kLeastMargin + kMarginPerUnsettled * unsettled;
  }
};

/// Whether the options ask for this start, or leave it open and the model is large and dense enough.
bool is_wanted(const Problem& problem, const Options& options);

/// Nothing if a limit stops the steps. Under Start::kAuto, also nothing if they do not converge to a vertex, or if the
/// spectrum of a sample or of the whole matrix `rules_out` trying them. For a factored tableau the steps go on from a
/// guess that `is_usable` refuses.
std::optional<Guess> guess_basis(
    const Problem& problem, Limits& limits, const std::function<bool(const Spectrum&)>& rules_out,
    const std::function<bool(const Guess&)>& is_usable = [](const Guess&) { return true; });

}  // namespace denselp::first_order
