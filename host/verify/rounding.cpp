#include "verify/rounding.hpp"

#include "model/limits.hpp"
#include "rules/batch/small_scaling.hpp"
#include "rules/rounding.hpp"
#include "verify/check.hpp"
#include "verify/confirm.hpp"
#include "verify/ray_check.hpp"

namespace denselp {
namespace {

double size_of_point(std::span<const double> values) {
  double size = 0;
  for (const double value : values) size += std::abs(value);
  return size;
}

bool is_ill_conditioned(const Problem& problem, const Result& optimum) {
  if (optimum.status != Status::kOptimal) return false;
  rules::Conditioning<double> conditioning;
  for (int i = 0; i < problem.rows(); ++i) {
    conditioning.add_price(optimum.activities[i], optimum.duals[i]);
    conditioning.add_row(optimum.duals[i], problem.matrix->row_largest()[i]);
  }
  for (int j = 0; j < problem.columns(); ++j)
    conditioning.add_column(problem.model.cost[j], optimum.reduced_costs[j], 1);
  return conditioning.has_high_price(optimum.objective - problem.model.offset) && conditioning.magnifies_costs();
}

bool lies_within(const Problem& problem, const Result& result, const Model& wide) {
  const ModelView& model = problem.model;
  const MatrixProducts products = problem.matrix->multiply_source(result.values, result.duals);
  for (int i = 0, k = model.columns(); i < model.rows(); ++i, ++k) {
    const double miss = std::max(wide.row_lower[i] - products.sums[k], products.sums[k] - wide.row_upper[i]);
    const double room = std::max(model.row_lower[i] - wide.row_lower[i], wide.row_upper[i] - model.row_upper[i]);
    // The allowances are that share of the tolerance, and the rest of it is for the engine's error.
    if (miss > rules::kRounding * products.terms[k] + (room > 0 ? room / rules::kAllowanceShare - room : 0))
      return false;
  }
  return true;
}

/// The optimum of the widened rows uses all their allowances, and so is better than its own duals can prove of the
/// written rows. This is its vertex with the nonbasic rows back on those, which leaves the error to the basic ones.
Result on_written_bounds(const Problem& problem, Model wide, const Result& optimum, const SolveVariant& solve) {
  for (int i = 0; i < wide.rows(); ++i) {
    if (optimum.basis.rows[i] == BasisStatus::kBasic) continue;
    wide.row_lower[i] = problem.model.row_lower[i];
    wide.row_upper[i] = problem.model.row_upper[i];
  }
  return solve({wide, problem.matrix}, optimum.basis);
}

/// If the basic rows cannot take all the error, the others share it. With the nonbasic columns fixed and the priced
/// rows near their bounds, the duality gap is y'(Ax - b). It is negative at `optimum`, and the answer is where it
/// vanishes on the way to the worst such point.
Result without_gap(const Problem& problem, Model wide, Result optimum, const SolveVariant& solve, double tolerance) {
  // An inequality may move into its range as far as it still backs its dual, and at a cost of a few tolerances in all.
  rules::Conditioning<double> prices;
  for (int i = 0; i < wide.rows(); ++i) prices.add_price(optimum.activities[i], optimum.duals[i]);
  const double affordable = kObjectiveSlack / 2 * std::abs(optimum.objective - wide.offset) / prices.price;
  double gap = 0;
  for (int i = 0; i < wide.rows(); ++i) {
    if (optimum.duals[i] == 0) continue;
    const bool at_lower = sense_sign(wide.sense) * optimum.duals[i] > 0;
    const double bound = at_lower ? problem.model.row_lower[i] : problem.model.row_upper[i];
    if (std::isinf(bound)) continue;
    gap += optimum.duals[i] * (optimum.activities[i] - bound);
    if (problem.model.row_lower[i] == problem.model.row_upper[i]) continue;
    const double inward =
        std::min(std::abs((at_lower ? wide.row_lower : wide.row_upper)[i] - bound),
                 std::min(rules::kAllowanceShare, affordable) * tolerance * std::max(std::abs(bound), 1.0));
    if (at_lower) wide.row_upper[i] = std::min(wide.row_upper[i], bound + inward);
    if (!at_lower) wide.row_lower[i] = std::max(wide.row_lower[i], bound - inward);
  }
  for (int j = 0; j < wide.columns(); ++j) {
    wide.cost[j] = -wide.cost[j];
    if (optimum.basis.columns[j] != BasisStatus::kBasic)
      wide.column_lower[j] = wide.column_upper[j] = optimum.values[j];
  }
  const Result worst = solve({wide, problem.matrix}, optimum.basis);
  if (worst.status != Status::kOptimal) return is_stopped(worst.status) ? worst : optimum;
  double rise = 0;
  for (int j = 0; j < wide.columns(); ++j) rise += problem.model.cost[j] * (worst.values[j] - optimum.values[j]);
  const double share = rise != 0 ? std::clamp(-gap / rise, 0.0, 1.0) : 0;
  for (int j = 0; j < wide.columns(); ++j) optimum.values[j] += share * (worst.values[j] - optimum.values[j]);
  clamp_values(problem.model, optimum);
  return optimum;
}

}  // namespace

Model widened(const Problem& problem, std::span<const double> values, double tolerance, bool only_explained,
              double least_size) {
  ModelView vectors = problem.model;
  vectors.matrix = {};
  Model model(vectors);
  std::vector<rules::RowAllowance<double>> rows(model.rows(), {model.precision});
  problem.matrix->on_host()->for_each_nonzero([&](int i, int j, double entry) {
    rows[i].add(entry, values[j],
                rules::has_rounded_bound(model.column_lower[j], model.column_upper[j], model.precision));
  });
  const double size = std::max(size_of_point(values), least_size);
  for (int i = 0; i < model.rows(); ++i) {
    for (const auto& [bound, outward] : {std::pair(&model.row_lower[i], -1), {&model.row_upper[i], 1}}) {
      if (std::isfinite(*bound))
        *bound += outward *
                  (only_explained ? rows[i].explained(*bound, size, tolerance) : rows[i].of(*bound, size, tolerance));
    }
  }
  return model;
}

double size_of_bounds(const Problem& problem) {
  double size = 0;
  for (int i = 0; i < problem.rows(); ++i)
    size += rules::telling_size(problem.model.row_lower[i], problem.model.row_upper[i]) *
            unit_for(problem.matrix->row_largest()[i]);
  return size;
}

bool hangs_on_last_digits(const Problem& problem, const Result& result, double tolerance) {
  if (result.status != Status::kInfeasible)
    return result.status == Status::kNumericalTrouble || is_ill_conditioned(problem, result);
  const ModelView& model = problem.model;
  const std::vector<double> terms = problem.matrix->multiply_source(result.values, result.duals).terms;
  double play = 0;
  for (int i = 0; i < model.rows(); ++i) {
    const double bound = result.ray[i] > 0 ? model.row_lower[i] : model.row_upper[i];
    if (std::isfinite(bound))
      play += std::abs(result.ray[i]) *
              rules::widest_allowance(bound, terms[model.columns() + i], tolerance, model.precision);
  }
  return check_ray(problem, result, tolerance).margin <= play;
}

bool is_within_allowances(const Problem& problem, const Result& result, double tolerance) {
  return !is_ill_conditioned(problem, result) &&
         lies_within(problem, result, widened(problem, result.values, tolerance, false));
}

SecondReading read_with_allowances(const Problem& problem, const Result& written, double tolerance,
                                   const SolveVariant& solve) {
  using enum SecondReading::Outcome;
  const InStage stage(Stage::kAllowances);
  const ModelView& model = problem.model;
  const bool has_optimum = written.status == Status::kOptimal;
  SecondReading reading;
  Result found = written;
  double unit = std::abs(written.objective - model.offset);
  if (!is_answer(found.status)) found.basis = slack_basis(model);
  // The allowances depend on the point. So the first solve finds one, and the second takes those that it has.
  for (const bool is_first : {true, false}) {
    const Model wide =
        widened(problem, found.values, tolerance, has_optimum && !is_first, is_first ? size_of_bounds(problem) : 0);
    if (std::ranges::equal(wide.row_lower, model.row_lower) && std::ranges::equal(wide.row_upper, model.row_upper))
      return {};
    found = solve({wide, problem.matrix}, found.basis);
    if (is_stopped(found.status)) return {kDecides, found};
    if (found.status == Status::kInfeasible || !is_answer(found.status)) return {};
    // An objective of zero is held to the size of the costs times that of the point, and to 1 at most.
    const double size = size_of_point(found.values);
    for (const double cost : model.cost) unit = std::max(unit, std::min(1.0, std::abs(cost) * size));
    const bool differs = found.status != written.status ||
                         std::abs(found.objective - written.objective) > rules::kReadingsAgree * tolerance * unit;
    reading.outcome = differs ? kDiffers : kAgrees;
    if (has_optimum && is_ill_conditioned(problem, found)) {
      if (differs) continue;
      break;
    }
    for (int way = 0; way < 3; ++way) {  // The last way lets inequalities move into their ranges.
      Result answer = way == 0 ? on_written_bounds(problem, wide, found, solve)
                               : without_gap(problem, wide, found, solve, way == 2 ? tolerance : 0);
      if (is_stopped(answer.status)) return {kDecides, answer};
      const bool is_trusted = answer.warnings.empty();
      if (answer.status != found.status || !complete_and_check(problem, answer, tolerance).passed ||
          !lies_within(problem, answer, widened(problem, answer.values, tolerance, has_optimum)))
        continue;
      answer.confirmation = Confirmation::kChecked;
      answer.warnings.clear();
      if (is_trusted && !is_ill_conditioned(problem, answer)) return {kDecides, answer};
      if (!has_optimum) reading.result = answer;
    }
  }
  return reading;
}

}  // namespace denselp
