// The rule of rules/rounding.hpp for one model: its second reading, in which each row has its allowance.
#pragma once

#include "model/problem.hpp"

namespace denselp {

/// The model's vectors, with its rows widened by their allowances at `values`, or with `only_explained` by that part of
/// them. The size of the point is taken to be `least_size` or more.
Model widened(const Problem& problem, std::span<const double> values, double tolerance, bool only_explained,
              double least_size = 0);

/// The size of a point, as far as the rows' bounds suggest it.
double size_of_bounds(const Problem& problem);

/// Whether the second reading may have another answer: `result` is infeasible by no more than the allowances, or is an
/// ill-conditioned optimum, or is no answer at all.
bool hangs_on_last_digits(const Problem& problem, const Result& result, double tolerance);

/// Whether the point of `result` misses no row by more than its allowance.
bool is_within_allowances(const Problem& problem, const Result& result, double tolerance);

struct SecondReading {
  enum class Outcome {
    kAgrees,   ///< The answer as written stands.
    kDecides,  ///< `result` is the answer that was meant, and has passed the check; or a limit was reached.
    kDiffers,  ///< It has another answer, but no better conditioned one.
  };
  Outcome outcome = Outcome::kAgrees;
  Result result = {};
};

/// Solves a model that has the problem's matrix, from a basis.
using SolveVariant = std::function<Result(const Problem& variant, const Basis& start)>;

/// `written` is the answer to the model as it is written.
SecondReading read_with_allowances(const Problem& problem, const Result& written, double tolerance,
                                   const SolveVariant& solve);

}  // namespace denselp
