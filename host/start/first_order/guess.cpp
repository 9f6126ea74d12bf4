#include "start/first_order/guess.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "cpu/engine.hpp"
#include "start/first_order/halpern.hpp"

namespace denselp::first_order {
namespace {

/// Makes the variables with the highest scores basic, and rests each of the others on its nearer bound.
Guess rank(const ModelView& model, const rules::FirstOrderView& view) {
  const Variables variables{model};
  Guess guess = {slack_basis(model), std::vector<double>(variables.count())};
  std::vector<std::pair<float, int>> order(variables.count());
  for (int k = 0; k < variables.count(); ++k) {
    const rules::FirstOrderIterates& iterates = variables.is_row(k) ? view.rows : view.columns;
    const int at = variables.is_row(k) ? k - model.columns() : k;
    const float above_lower = iterates.unprojected[at] - iterates.lower[at];
    const float below_upper = iterates.upper[at] - iterates.unprojected[at];
    const float score = iterates.lower[at] == iterates.upper[at] ? -HUGE_VALF : std::min(above_lower, below_upper);
    guess.scores[k] = score;
    guess.undecided += score > 0 ? 1 : 0;
    order[k] = {-score, k};
    status_of(guess.basis, k) = above_lower <= below_upper ? BasisStatus::kAtLower : BasisStatus::kAtUpper;
    if (std::isinf(above_lower <= below_upper ? variables.lower(k) : variables.upper(k)))
      status_of(guess.basis, k) = BasisStatus::kFree;
  }
  guess.undecided = std::abs(guess.undecided - model.rows());
  std::nth_element(order.begin(), order.begin() + model.rows(), order.end());
  for (const auto& [score, k] : std::span(order).first(model.rows())) {
    status_of(guess.basis, k) = BasisStatus::kBasic;
    guess.basic_columns += variables.is_row(k) ? 0 : 1;
  }
  return guess;
}

/// Each exchange changes two statuses.
int exchanges_between(const Basis& before, const Basis& after) {
  const auto changes = [](const auto& old, const auto& now) {
    return std::transform_reduce(old.begin(), old.end(), now.begin(), 0, std::plus(), std::not_equal_to());
  };
  return (changes(before.columns, after.columns) + changes(before.rows, after.rows) + 1) / 2;
}

/// The multiplications that it would take to install the guess in its working set, and to pivot to the optimum there.
double finishing_cost(const Problem& problem, const Guess& guess) {
  // An estimate: more variables are wrong than are still changing, and each takes more than one pivot.
  constexpr double kPivotsPerUnsettled = 6;
  return (guess.basic_columns + kPivotsPerUnsettled * guess.unsettled) *
         std::min(guess.working_size(), problem.rows()) * std::min(guess.working_size(), problem.columns());
}

/// What a look at the iterates leads to.
enum class Outlook { kGoOn, kFinish, kGiveUp };

// A look ranks all the variables, so it comes only every few bursts, and not before the first restarts.
constexpr int kFirstLook = 40;
constexpr int kStepsPerStoredLook = 20;
constexpr int kStepsPerFactoredLook = 50;

/// While the steps converge, their length falls clearly faster than one over their number.
bool converges(const Halpern& halpern) {
  constexpr double kSlowestConvergence = 1.5;
  return halpern.residual() * halpern.steps() <= kSlowestConvergence;
}

/// For a stored tableau, the steps end when more of them would cost more than the pivots that they save.
Outlook judge_for_stored(const Problem& problem, const Halpern& halpern, const Guess& guess,
                         const std::optional<Guess>& earlier, bool optional) {
  constexpr int kMostSteps = 400;     // They cost about what a solve from the slack basis would.
  constexpr double kStepCost = 0.8;   // For each entry of the matrix, in the multiplications of a pivot.
  constexpr double kSettling = 0.75;  // What is left of the unsettled variables at the next look.
  if (optional && !converges(halpern)) return Outlook::kGiveUp;
  if (!earlier) return Outlook::kGoOn;
  // The steps go to the middle of an optimal face, which says little about its vertices.
  const bool degenerate =
      guess.undecided > guess.working_size() / 2 && guess.undecided > kSettling * earlier->undecided;
  if (optional && degenerate) return Outlook::kGiveUp;
  const Guess later = {{}, {}, guess.basic_columns, static_cast<int>(kSettling * guess.unsettled)};
  const double saving = finishing_cost(problem, guess) - finishing_cost(problem, later);
  const double cost = kStepsPerStoredLook * kStepCost * static_cast<double>(problem.matrix->entries());
  return saving < cost || halpern.steps() >= kMostSteps ? Outlook::kFinish : Outlook::kGoOn;
}

/// On a factored tableau a pivot costs about what a step does, since both read the nonzeros twice, and one LU installs
/// any guess. So the steps end when they have cost as much as the pivots that are left.
Outlook judge_for_factored(const Halpern& halpern, const Guess& guess, const std::optional<Guess>& earlier,
                           bool optional, int patience) {
  constexpr int kMostSteps = 3000;
  constexpr int kStepsToSetOff = 150;  // A chain of rows passes a change on by one link in each step.
  // Only a few of the wrong variables change between two looks.
  constexpr int kPivotsPerUnsettled = 70;
  if (optional && halpern.steps() >= kStepsToSetOff && !converges(halpern)) return Outlook::kGiveUp;
  const bool settled = earlier && patience * kPivotsPerUnsettled * guess.unsettled <= halpern.steps();
  return settled || halpern.steps() >= patience * kMostSteps ? Outlook::kFinish : Outlook::kGoOn;
}

std::optional<Guess> iterate(const Problem& problem, PackedProblem& packed, Limits& limits,
                             const std::function<bool(const Guess&)>& is_usable) {
  const bool factored = cpu::is_factored(*problem.matrix, limits.options().tableau);
  const bool optional = limits.options().start == Start::kAuto;
  const int steps_per_look = factored ? kStepsPerFactoredLook : kStepsPerStoredLook;
  const InStage stage(Stage::kFirstOrder);
  Halpern halpern(packed, norm_bound(packed));
  std::optional<Guess> guess;
  // Each guess that cannot be used doubles the steps at least, and makes the next one settle further.
  constexpr int kMostPatience = 16;
  int patience = 1;
  int first_look = kFirstLook;
  for (Outlook outlook = Outlook::kGoOn; outlook != Outlook::kFinish;) {
    halpern.advance();
    limits.first_order_steps += rules::kFirstOrderBurst;
    if (limits.should_stop() || !std::isfinite(halpern.residual())) return std::nullopt;
    if (limits.progress_is_due())
      limits.report({.iterations = limits.iterations(), .objective = NAN, .infeasibility = halpern.residual()});
    if (halpern.steps() < first_look || halpern.steps() % steps_per_look != 0) continue;
    const std::optional<Guess> earlier = std::exchange(guess, rank(problem.model, packed.view));
    if (earlier) guess->unsettled = exchanges_between(earlier->basis, guess->basis);
    outlook = factored ? judge_for_factored(halpern, *guess, earlier, optional, patience)
                       : judge_for_stored(problem, halpern, *guess, earlier, optional);
    if (outlook == Outlook::kGiveUp) return std::nullopt;
    if (outlook == Outlook::kFinish && factored && optional && !is_usable(*guess)) {
      if ((patience *= 4) > kMostPatience) return std::nullopt;
      outlook = Outlook::kGoOn;
      first_look = 2 * halpern.steps();
    }
  }
  return guess;
}

bool is_dense_enough(const Problem& problem, const Options& options) {
  // The start takes about a hundred passes over the matrix, and the simplex on a smaller or thinner one takes no more.
  constexpr std::int64_t kFewestEntries = 100'000;
  constexpr int kShortestSide = 40;
  // On a truly sparse matrix the solves of a pivot skip most of the nonzeros, and a step skips none.
  constexpr std::int64_t kFewestPerVariable = 10;
  const Matrix& matrix = *problem.matrix;
  if (matrix.entries() < kFewestEntries || std::min(problem.rows(), problem.columns()) < kShortestSide) return false;
  if (!cpu::is_factored(matrix, options.tableau)) return suits_dense_storage(matrix.nonzeros(), matrix.entries());
  return matrix.nonzeros() >= kFewestPerVariable * (problem.rows() + problem.columns());
}

}  // namespace

bool is_wanted(const Problem& problem, const Options& options) {
  const int shorter = std::min(problem.rows(), problem.columns());
  if (options.start == Start::kSlack || options.start == Start::kSifting || shorter == 0) return false;
  const bool wanted =
      options.start == Start::kFirstOrder || (options.method == Method::kAuto && options.pricing == Options{}.pricing &&
                                              !is_watched(options) && is_dense_enough(problem, options));
  return wanted && !has_empty_range(problem.model);
}

std::optional<Guess> guess_basis(const Problem& problem, Limits& limits,
                                 const std::function<bool(const Spectrum&)>& rules_out,
                                 const std::function<bool(const Guess&)>& is_usable) {
  const Options& options = limits.options();
  const bool optional = options.start == Start::kAuto && !cpu::is_factored(*problem.matrix, options.tableau);
  if ((optional && rules_out(examine_sample(problem))) || limits.should_stop()) return std::nullopt;
  PackedProblem packed(problem);
  if (limits.should_stop()) return std::nullopt;
  const Spectrum spectrum = examine(packed);
  if ((optional && rules_out(spectrum)) || limits.should_stop()) return std::nullopt;
  if (spectrum.directions.rank == 0) return iterate(problem, packed, limits, is_usable);
  PackedProblem deflated(problem, spectrum.directions, &packed);
  return iterate(problem, deflated, limits, is_usable);
}

}  // namespace denselp::first_order
