#include "start/first_order/guess.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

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
    guess.inner_columns += score > 0 && !variables.is_row(k) ? 1 : 0;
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

// A look ranks all the variables, so it comes only every few bursts.
constexpr int kStepsPerStoredLook = 20;
constexpr int kStepsPerFactoredLook = 50;
constexpr double kStepCost = 0.8;   // For each entry of a dense matrix, in the multiplications of a pivot.
constexpr double kSettling = 0.75;  // What is left of the unsettled variables at the next look.

}  // namespace

std::string_view Steps::prepare(const std::function<bool()>& plain_route_wins) try {
  // A matrix that is far from random often has a small basic block.
  const auto objection = [&](const Spectrum& spectrum) -> std::string_view {
    if (spectrum.ill_conditioned) return "too many directions dominate the matrix";
    if (spectrum.structured && plain_route_wins()) return "the plain route ended within its trial";
    return context_.should_stop() ? "a limit was reached" : "";
  };
  const bool is_judged = terms_.is_bet && !terms_.is_factored;
  if (const auto loss = objection(is_judged ? examine_sample(problem_) : Spectrum()); !loss.empty()) return loss;
  packed_ = std::make_unique<PackedProblem>(problem_);
  if (context_.should_stop()) return "a limit was reached";
  const Spectrum spectrum = examine(*packed_);
  if (const auto loss = objection(is_judged ? spectrum : Spectrum()); !loss.empty()) return loss;
  if (spectrum.directions.rank > 0)
    packed_ = std::make_unique<PackedProblem>(problem_, spectrum.directions, packed_.get());
  return {};
} catch (const OutOfMemory&) {
  return "there is no memory for its copy of the matrix";
}

/// While the steps converge, their length falls clearly faster than one over their number. They go to the middle of an
/// optimal face, and if that is large it says little about its vertices.
bool Steps::has_failed(const Guess& earlier) const {
  constexpr double kSlowestConvergence = 1.5;
  const bool converges = halpern_->residual() * halpern_->steps() <= kSlowestConvergence;
  // A chain of rows passes a change on by one link in each step, so a sparse model takes three looks to set off.
  if (terms_.is_factored) return !converges && halpern_->steps() >= 3 * kStepsPerFactoredLook;
  return !converges || (!earlier.scores.empty() && guess_.undecided > guess_.working_size() / 2 &&
                        guess_.undecided > kSettling * earlier.undecided);
}

/// The steps end when more of them would cost more than the pivots that they save.
bool Steps::has_settled(const Guess& earlier) const {
  constexpr int kMostSteps = 3000;
  // On a factored tableau a pivot costs about what a step does, and few of the wrong variables change between two
  // looks.
  constexpr int kPivotsPerUnsettled = 70;
  if (work_ >= terms_.most_work || halpern_->steps() >= patience_ * kMostSteps) return true;
  if (earlier.scores.empty()) return false;
  if (terms_.is_factored) return patience_ * kPivotsPerUnsettled * guess_.unsettled <= halpern_->steps();
  const Guess later = {{}, {}, guess_.basic_columns, static_cast<int>(kSettling * guess_.unsettled)};
  return finishing_cost(problem_, guess_) - finishing_cost(problem_, later) <
         kStepsPerStoredLook * kStepCost * static_cast<double>(problem_.matrix->entries());
}

std::string_view Steps::settle() {
  if (work_ >= terms_.most_work) return "its guesses gave wild vertices";
  const InStage stage(Stage::kFirstOrder);
  const Matrix& matrix = *problem_.matrix;
  const int steps_per_look = terms_.is_factored ? kStepsPerFactoredLook : kStepsPerStoredLook;
  const double burst_work =
      rules::kFirstOrderBurst *
      (terms_.is_factored ? work_of_pivot(TableauForm::kFactored, matrix.rows(), matrix.columns(), matrix.nonzeros())
                          : kStepCost * static_cast<double>(matrix.entries()));
  if (halpern_) patience_ *= 4;
  if (!halpern_) halpern_.emplace(*packed_, norm_bound(*packed_));
  const int first_look = std::max(2 * kStepsPerStoredLook, 2 * halpern_->steps());  // Not before the first restarts.
  for (;;) {
    halpern_->advance();
    context_.first_order_steps += rules::kFirstOrderBurst;
    context_.spend(0, burst_work);
    work_ += burst_work;
    if (context_.should_stop()) return "a limit was reached";
    if (!std::isfinite(halpern_->residual())) return "its steps overflowed";
    if (context_.progress_is_due())
      context_.report({.iterations = context_.iterations(), .objective = NAN, .infeasibility = halpern_->residual()});
    if ((halpern_->steps() < first_look && work_ < terms_.most_work) || halpern_->steps() % steps_per_look != 0)
      continue;
    const Guess earlier = std::exchange(guess_, rank(problem_.model, packed_->view));
    if (!earlier.scores.empty()) guess_.unsettled = exchanges_between(earlier.basis, guess_.basis);
    if (terms_.is_bet && terms_.is_factored && guess_.inner_columns < terms_.fewest_inner_columns)
      return "its steps stay near the slack basis";
    if (terms_.is_bet && has_failed(earlier)) return "its steps do not converge to a vertex";
    if (has_settled(earlier)) break;
  }
  if (!terms_.is_factored) halpern_.reset(), packed_.reset();  // The tableau needs that memory.
  return {};
}

}  // namespace denselp::first_order
