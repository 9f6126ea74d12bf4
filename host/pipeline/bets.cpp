#include "pipeline/choose_start.hpp"

#include <utility>

#include "cpu/engine.hpp"
#include "pipeline/backend.hpp"
#include "start/sifting.hpp"
#include "tableau/given_basis.hpp"

namespace denselp {
namespace {

SmallSolver small_solver(Limits& limits) {
  return [&limits](const Problem& part, const std::optional<Basis>& basis) {
    std::unique_ptr<Session> session;
    return run_simplex(part, basis, limits, session);
  };
}

/// The result of `attempt`, unless it needs more than this many pivots.
template <class Attempt>
std::optional<Result> within(std::int64_t pivots, Limits& limits, Attempt attempt) {
  const std::int64_t outer_pause = limits.pause_at;
  limits.pause_at = std::min(outer_pause, limits.iterations() + pivots);
  Result result = attempt();
  limits.pause_at = outer_pause;
  if (result.status == Status::kIterationLimit && limits.iterations_left() > 0) return std::nullopt;
  return result;
}

/// Along a chain of blocks, one basic variable too many in a block and one too few further on make the values between
/// them grow exponentially, and the simplex cannot recover from that.
bool has_moderate_vertex(const Problem& problem, const Basis& basis, Limits& limits) {
  constexpr int kFewestRows = 5000;  // A shorter chain cannot grow far, and the test costs a factorisation.
  constexpr double kLargestValue = 1e12;
  if (problem.rows() < kFewestRows) return true;
  const std::unique_ptr<Session> session = session_at(problem, basis, limits);
  if (!session) return true;
  const rules::VariableSet& basic = session->problem().tableau.view().rows;
  return std::all_of(basic.value, basic.value + basic.count,
                     [](double value) { return std::abs(value) < kLargestValue; });
}

std::optional<Result> start_first_order(const Problem& problem, Limits& limits, std::unique_ptr<Session>& session) {
  // A structured matrix often has a small basic block, which the simplex reaches sooner than the steps would. It gets
  // about as many pivots as they would cost.
  constexpr std::int64_t kTrialPivots = 300;
  // A guess can be so ill-conditioned that the simplex goes round in circles from it.
  constexpr std::int64_t kMostPivotsPerMember = 4;
  const Options& options = limits.options();
  std::optional<Result> early;
  bool tried = false;
  const auto rules_out_steps = [&](const first_order::Spectrum& spectrum) {
    if (spectrum.structured && !spectrum.ill_conditioned && !std::exchange(tried, true))
      early = within(kTrialPivots, limits, [&] { return run_simplex(problem, std::nullopt, limits, session); });
    return spectrum.ill_conditioned || early;
  };
  std::optional<first_order::Guess> guess;
  try {
    guess = first_order::guess_basis(problem, limits, rules_out_steps, [&](const first_order::Guess& one) {
      return has_moderate_vertex(problem, one.basis, limits);
    });
  } catch (const OutOfMemory&) {  // NOLINT(bugprone-empty-catch): the simplex meets the same lack, if it matters.
  }
  if (early) return early;
  if (const std::optional<Status> stop = guess || session ? std::nullopt : limits.should_stop())
    return at_slack_basis(problem.model, *stop);
  if (!guess) return std::nullopt;
  session.reset();
  const bool factored = cpu::is_factored(*problem.matrix, options.tableau);
  const int members = factored ? problem.rows() + problem.columns() : guess->working_size();
  std::optional<Result> result = within(kMostPivotsPerMember * members, limits, [&] {
    // The steps of a solve that the user watches must speak of the whole model, and a factored tableau installs the
    // whole basis in one LU.
    if (is_watched(options) || factored) return run_simplex(problem, guess->basis, limits, session);
    return sift_around(problem, std::move(*guess), options, small_solver(limits));
  });
  if (!result) session.reset();
  return result;
}

}  // namespace

std::optional<Result> run_start(const Problem& problem, Limits& limits, std::unique_ptr<Session>& session) {
  const Options& options = limits.options();
  const bool sifts = suits_sifting(problem, options);
  if (first_order::is_wanted(problem, options) && !sifts) {
    if (auto result = start_first_order(problem, limits, session)) return result;
  }
  if (!sifts) return std::nullopt;
  session.reset();
  return sift_sample(problem, options, small_solver(limits));
}

}  // namespace denselp
