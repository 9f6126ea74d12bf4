// The last stage of a solve: answers that are the ones that were meant, and not only within the tolerance.
#pragma once

#include "model/context.hpp"
#include "model/problem.hpp"

namespace denselp {

/// The multipliers magnify an error within the tolerance, so a sound objective can be this many times further off.
inline constexpr double kObjectiveSlack = 10;

enum class Finish { kOrdinary, kPolished };

/// The simplex in doubles, from a basis, on a model that has the problem's matrix.
using Resolve = std::function<Result(const Problem& variant, const Basis& start, Finish finish, Context& context)>;

/// Applies the rule for rounded data, confirms or corrects a suspect answer, finds one after numerical trouble, and
/// gives the proof that Options::exact asks for. What stays in doubt gets a warning.
void confirm(const Problem& problem, Context& context, const Resolve& resolve, Result& result);

/// The answer of the exact simplex from the basis of `result`, rounded. Its confirmation is kExact if it passes the
/// check in doubles, and otherwise kSuspect. If it is not affordable, or a limit stops it, only the status says so.
Result solved_exactly(const Problem& problem, const Result& result, Limits& limits);

/// Whether a `corrected` optimum beats the one that was `found` only by the last digits of the data. If a column is the
/// rounded sum of two others, exact arithmetic sees a new direction in the rounding errors, and goes along it to values
/// so large that no doubles attain the objective. Its gain is then no larger than the rounding at those values.
bool gains_only_by_last_digits(const Problem& problem, const Result& corrected, const Result& found);

}  // namespace denselp
