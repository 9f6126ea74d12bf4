#include "integer/relaxation.hpp"

#include <numeric>

#include "integer/incumbent.hpp"
#include "integer/tolerances.hpp"
#include "pipeline/backend.hpp"
#include "pipeline/pipeline.hpp"
#include "rules/exchange.hpp"
#include "rules/rounding.hpp"

namespace denselp::integer {

using rules::Event;

Relaxation::Relaxation(const Program& program, Limits& limits)
    : program_(program),
      limits_(limits),
      model_(program.relaxation()),
      memory_(rules::SmallTableau(nullptr, model_.rows(), model_.columns(), cpu::kernels().lanes).size *
              sizeof(double)),
      tableau_(memory_.as<double>(), model_.rows(), model_.columns(), cpu::kernels().lanes),
      reduced_costs_(program.columns()) {}

Result Relaxation::solve_afresh(const Domain& domain, const std::optional<Basis>& start) {
  const int n = program_.columns();
  for (int j = 0; j < n; ++j) {
    const Domain& source = program_.integer[j] != 0 ? domain : program_.domain;
    model_.column_lower[j] = source.lower[j];
    model_.column_upper[j] = source.upper[j];
  }
  Options options = inner_options(limits_);
  options.presolve = Presolve::kOff;
  options.tableau = TableauForm::kStored;  // The search copies all of it.
  options.iteration_limit = std::max<std::int64_t>(limits_.iterations_left(), 0);
  Context own(options);
  const Problem problem(model_, 1);
  std::unique_ptr<Session> session;
  Result result = run_pipeline(problem, start, own, session);
  limits_.spend(own.iterations());
  if (result.status == Status::kOptimal && !session) session = session_at(problem, result.basis, own);
  if (own.stopped()) result.status = Status::kInterrupted;
  if (result.status != Status::kOptimal) return result;

  const ScaledProblem& solved = session->problem();
  const rules::TableauView& from = solved.tableau.view();
  const rules::TableauView& to = tableau_.view;
  std::fill_n(memory_.as<double>(), tableau_.size, 0.0);
  for (int i = 0; i < model_.rows(); ++i)
    std::ranges::copy(session->engine().read_vector(rules::Axis::kRows, i), &to.at(i, 0));
  for (const auto set : {&rules::TableauView::rows, &rules::TableauView::columns}) {
    for (int k = 0; k < (from.*set).count; ++k) {
      const int variable = (to.*set).variable[k] = (from.*set).variable[k];
      (to.*set).value[k] = (from.*set).value[k];
      (to.*set).lower[k] = from.model_lower[variable];
      (to.*set).upper[k] = from.model_upper[variable];
    }
  }
  std::copy_n(from.reduced_cost, n, to.reduced_cost);
  std::ranges::copy(solved.scaled.row_scale, tableau_.row_scale);
  std::ranges::copy(solved.scaled.column_scale, tableau_.column_scale);
  *tableau_.cost_scale = solved.cost_scale;
  *to.state = {};
  to.state->mode = rules::Mode::kDual;
  to.state->tolerances.primal = to.state->tolerances.dual = options.tolerance * rules::kEngineShare;
  if (!extents_.empty()) return result;
  for (const Row& row : program_.rows) {
    double& extent = extents_.emplace_back(0);
    for (const auto [j, value] : row.entries) extent += std::abs(value) * std::max(std::abs(result.values[j]), 1.0);
  }
  return result;
}

void Relaxation::take_changes(Domain& domain) {
  for (const int j : domain.changed) {
    if (program_.integer[j] != 0) set_bounds(j, domain.lower[j], domain.upper[j]);
  }
  domain.forget_changes();
}

void Relaxation::set_bounds(int column, double lower, double upper) {
  const rules::TableauView& view = tableau_.view;
  const auto position_in = [&](const rules::VariableSet& set) {
    return static_cast<int>(std::find(set.variable, set.variable + set.count, column) - set.variable);
  };
  const int row = position_in(view.rows);
  const bool basic = row < view.rows.count;
  const rules::VariableSet& set = basic ? view.rows : view.columns;
  const int k = basic ? row : position_in(view.columns);
  const double inverse = rules::inverse_power_of_two(tableau_.column_scale[column]);
  set.lower[k] = lower * inverse;
  set.upper[k] = upper * inverse;
  if (basic) return;
  const double moved = std::clamp(set.value[k], set.lower[k], set.upper[k]);
  const double step = moved - std::exchange(set.value[k], moved);
  for (int i = 0; i < view.rows.count && step != 0; ++i) view.rows.value[i] += step * view.at(i, k);
}

Relaxation::Outcome Relaxation::reoptimise(double cutoff, int most_pivots) {
  rules::SolveState& state = *tableau_.view.state;
  // A little beyond the cutoff, so that the checked bound is beyond it too.
  const double beyond = cutoff + kObjectiveNoise * (std::abs(cutoff) + std::abs(program_.offset));
  state.iterations = 0;
  const std::int64_t last = std::min<std::int64_t>(most_pivots, limits_.iterations_left());
  const double entries = (model_.rows() + 1.0) * (model_.columns() + 1.0);
  const auto pivots_between_polls = 1 + static_cast<std::int64_t>(Limits::kWorkBetweenPolls / entries);
  for (bool goes_on = true; goes_on;) {
    if (limits_.stopped()) return Outcome::kUnfinished;
    const std::int64_t before = state.iterations;
    state.pause_at = std::min(last, before + pivots_between_polls);
    state.event = Event::kRunning;
    state.degenerate = 0;
    simd_.reoptimise(tableau_.view, false, (beyond - program_.offset) * *tableau_.cost_scale + state.tolerances.dual);
    limits_.spend(state.iterations - before);
    limits_.should_stop_after(entries * static_cast<double>(state.iterations - before + 1));
    // Degenerate pivots are common here, and seldom cycle. The limit on the pivots ends it if they do.
    goes_on = state.event == Event::kStalled ||
              (state.event == Event::kPaused && state.iterations == state.pause_at && state.pause_at < last);
  }
  if (state.event == Event::kFinished) return Outcome::kOptimal;
  if (state.event == Event::kUnblocked) return Outcome::kInfeasible;
  state.rejected_candidates = 0;
  return state.event == Event::kPaused && state.iterations < state.pause_at ? Outcome::kCutOff : Outcome::kUnfinished;
}

double Relaxation::objective() const {
  const rules::TableauView& view = tableau_.view;
  return std::inner_product(view.reduced_cost, view.reduced_cost + view.columns.count, view.columns.value, 0.0) /
             *tableau_.cost_scale +
         program_.offset;
}

void Relaxation::read_values(std::vector<double>& values) const {
  const int n = program_.columns();
  values.resize(n);
  for (const rules::VariableSet& set : {tableau_.view.rows, tableau_.view.columns}) {
    for (int k = 0; k < set.count; ++k) {
      if (const int j = set.variable[k]; j < n) values[j] = set.value[k] * tableau_.column_scale[j];
    }
  }
}

std::vector<Entry> Relaxation::row_multipliers(int position) const {
  const rules::TableauView& view = tableau_.view;
  const int n = program_.columns();
  const int basic = view.rows.variable[position];
  const double unit = basic < n ? tableau_.column_scale[basic] : 1 / tableau_.row_scale[basic - n];
  std::vector<Entry> multipliers;
  if (basic >= n) multipliers.push_back({basic - n, -1});
  for (int j = 0; j < n; ++j) {
    const int i = view.columns.variable[j] - n;
    if (i >= 0 && std::abs(view.at(position, j)) > rules::kBatchRayNoise)
      multipliers.push_back({i, view.at(position, j) * tableau_.row_scale[i] * unit});
  }
  return multipliers;
}

Basis Relaxation::basis() const {
  const rules::VariableSet& columns = tableau_.view.columns;
  Basis basis = {std::vector(model_.columns(), BasisStatus::kBasic), std::vector(model_.rows(), BasisStatus::kBasic)};
  for (int j = 0; j < columns.count; ++j) {
    status_of(basis, columns.variable[j]) =
        rules::nonbasic_status(columns.value[j], columns.lower[j], columns.upper[j], tableau_.view.reduced_cost[j]);
  }
  return basis;
}

double Relaxation::checked_bound(const Domain& domain) {
  const rules::TableauView& view = tableau_.view;
  const int n = program_.columns();
  const double price_unit = 1 / *tableau_.cost_scale;
  multipliers_.resize(n);
  int count = 0;
  for (int j = 0; j < n; ++j) {
    multipliers_[count] = {view.columns.variable[j] - n, view.reduced_cost[j]};
    count += view.columns.variable[j] >= n ? 1 : 0;
  }
  multipliers_.resize(count);
  for (auto& [i, multiplier] : multipliers_) multiplier *= tableau_.row_scale[i] * price_unit;
  reduced_costs_ = program_.cost;
  return dual_bound(domain, price_unit, false) + program_.offset;
}

bool Relaxation::has_checked_ray(const Domain& domain) {
  const rules::TableauView& view = tableau_.view;
  const int row = view.state->pivot.row;
  const int basic = view.rows.variable[row];
  const int n = program_.columns();
  const double inverse_unit = basic < n ? 1 / tableau_.column_scale[basic] : tableau_.row_scale[basic - n];
  multipliers_ = row_multipliers(row);
  for (Entry& multiplier : multipliers_)
    multiplier.value *= view.rows.value[row] < view.rows.lower[row] ? -inverse_unit : inverse_unit;
  std::ranges::fill(reduced_costs_, 0);
  return dual_bound(domain, 1, true) > 0;
}

/// For any multipliers y, and d = c - A'y, every point of the domain that satisfies the rows has
///
///     c'x = y'Ax + d'x >= the sum of y[i] * (the row's bound) + the sum of d[j] * (the column's bound),
///
/// each taken on the side that makes it least. `reduced_costs_` holds c on entry.
double Relaxation::dual_bound(const Domain& domain, double price_unit, bool is_ray) {
  double* const reduced_costs = reduced_costs_.data();
  double bound = 0;
  double terms = 0;
  double play = 0;
  for (const auto [i, multiplier] : multipliers_) {
    const Row& row = program_.rows[i];
    const double side = multiplier > 0 ? row.lower : row.upper;
    if (multiplier == 0 || std::isinf(side)) continue;
    bound += multiplier * side;
    play += std::abs(multiplier) * rules::widest_allowance(side, 0.0, limits_.options().tolerance, Precision::kDouble);
    terms += std::abs(multiplier) * (std::abs(side) + extents_[i]);
    for (const Entry entry : row.entries) reduced_costs[entry.index] -= multiplier * entry.value;
  }
  const double* const sides[2] = {domain.upper.data(), domain.lower.data()};
  for (int j = 0; j < program_.columns(); ++j) {
    const double price = reduced_costs[j];
    const double side = sides[price > 0 ? 1 : 0][j];
    if (std::abs(side) <= rules::kDistantBound) {
      bound += price * side;
      terms += std::abs(price * side);
      continue;
    }
    // Without that bound the reduced cost must be noise. As in the check, the column is taken to stay within reach.
    const double unit = tableau_.column_scale[j];
    if (!(std::abs(price) * unit <=
          rules::kBatchPriceNoise * price_unit + kSumRounding * std::abs(program_.cost[j]) * unit))
      return -kInfinity;
    const double nearest = std::clamp(0.0, domain.lower[j], domain.upper[j]);
    bound += price * nearest - std::abs(price) * rules::kReach * unit;
    reduced_costs[j] = 0;
  }
  // A conflict must survive the rows' allowances, and so must a bound on which they have a high price.
  const double ordinary_play = is_ray ? 0 : kHighPrice * (1 + std::abs(bound));
  if (program_.is_rounded && play > ordinary_play) bound -= play;
  return std::isfinite(bound) ? bound - kSumRounding * terms : -kInfinity;
}

}  // namespace denselp::integer
