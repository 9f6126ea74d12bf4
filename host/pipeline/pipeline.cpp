#include "pipeline/pipeline.hpp"

#include "pipeline/backend.hpp"
#include "start/sifting.hpp"
#include "verify/check.hpp"
#include "verify/confirm.hpp"

namespace denselp {
namespace {

/// Whether a result from an earlier stage ends the solve: it passes the check on `problem`, or a limit was reached.
bool settles(const Problem& problem, Result& result, const Limits& limits) {
  const double tolerance = limits.options().tolerance * rules::kCheckMargin;
  return complete_and_check(problem, result, tolerance).passed || is_stopped(result.status);
}

/// The simplex from the basis of an `earlier` stage's result, unless that result is final already.
Result finish(const Problem& problem, std::optional<Result> earlier, Limits& limits,
              std::unique_ptr<Session>& session) {
  if (!earlier) return run_simplex(problem, std::nullopt, limits, session);
  if (settles(problem, *earlier, limits)) return std::move(*earlier);
  return run_simplex(problem, earlier->basis, limits, session);
}

std::optional<Result> run_start(const Problem& problem, Limits& limits) {
  return sift(problem, limits, [&](const Problem& part, const std::optional<Basis>& basis) {
    std::unique_ptr<Session> session;
    return run_simplex(part, basis, limits, session);
  });
}

}  // namespace

Result run_pipeline(const Problem& problem, std::optional<Basis> given, Limits& limits,
                    std::unique_ptr<Session>& session) {
  Result result;
  if (session || given) {
    result = run_simplex(problem, given, limits, session);
    if (session->repair()) result.warnings.push_back(*session->repair());
  } else {
    result = finish(problem, run_start(problem, limits), limits, session);
  }
  const Basis found = result.basis;
  confirm(problem, limits, result);
  if (result.basis != found) session.reset();
  result.iterations = limits.iterations();
  result.seconds = limits.seconds();
  return result;
}

}  // namespace denselp
