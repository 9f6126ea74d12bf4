#include "verify/fixed_integers.hpp"

#include "model/edits.hpp"
#include "rules/check.hpp"
#include "rules/rounding.hpp"

namespace denselp {
namespace {

double relative_violation(double value, double lower, double upper, double terms, double rounding = 0) {
  if (!std::isfinite(value)) return kInfinity;
  const double inside = std::min(std::max(value, lower), upper);
  return std::max({lower - value - rounding, value - upper - rounding, 0.0}) /
         rules::error_scale(std::isfinite(inside) ? inside : 0, terms);
}

}  // namespace

FixedIntegers::FixedIntegers(const Problem& problem, std::span<const double> values) : problem_(problem) {
  const ModelView& model = problem.model;
  for (int j = 0; j < model.columns(); ++j) {
    double& worst = model.integer[j] != 0 ? integer_violation_ : continuous_violation_;
    const double lower = model.column_lower[j];
    const double upper = model.column_upper[j];
    worst = std::max(worst, model.integer[j] != 0 && std::isfinite(values[j])
                                ? std::max(lower - values[j], values[j] - upper)
                                : relative_violation(values[j], lower, upper, 0));
  }
  struct Parts {
    rules::CompensatedSum<double> integer;
    rules::CompensatedSum<double> continuous;
    double rounded_terms = 0;
    bool is_mixed = false;
  };
  std::vector<Parts> rows(model.rows());
  problem.matrix->on_host()->for_each_nonzero([&](int i, int j, double entry) {
    if (values[j] != 0) (model.integer[j] != 0 ? rows[i].integer : rows[i].continuous).add_product(entry, values[j]);
    if (model.integer[j] != 0) rows[i].rounded_terms += size_if_rounded(entry, values[j]);
    rows[i].is_mixed = rows[i].is_mixed || model.integer[j] == 0;
  });
  for (int i = 0; i < model.rows(); ++i) {
    const auto& [integer, continuous, rounded_terms, is_mixed] = rows[i];
    const double lower = (model.row_lower[i] - integer.sum) - integer.error;
    const double upper = (model.row_upper[i] - integer.sum) - integer.error;
    double rounded_side = 0;
    for (const double side : {model.row_lower[i], model.row_upper[i]})
      rounded_side = std::max(rounded_side, size_if_rounded(side, 1));
    const double rounded = std::max(rounded_terms, std::min(rounded_side, integer.magnitude));
    const double single = rules::data_rounding(model.precision) * rounded;
    const double all_single =
        rules::data_rounding(model.precision) * std::max(rounded_terms + continuous.magnitude, rounded_side);
    Remainder& remainder =
        remainders_.emplace_back(Remainder{is_mixed ? lower : -kInfinity, is_mixed ? upper : kInfinity,
                                           continuous.value(), 0, rules::kDustShare * rounded + single});
    if (is_mixed) {
      // The integers' share may also have made a bound larger, so the row as it was written must hold too.
      remainder.violation =
          std::max(relative_violation(continuous.value(), lower, upper, continuous.magnitude, all_single),
                   relative_violation(integer.value() + continuous.value(), model.row_lower[i], model.row_upper[i],
                                      integer.magnitude + continuous.magnitude, all_single));
      continuous_violation_ = std::max(continuous_violation_, remainder.violation);
    } else {  // The data's own last digits are allowed for, so that 0.1 + 0.2 is 0.3.
      const double rounding = std::numeric_limits<double>::epsilon() * integer.magnitude + all_single;
      integer_violation_ = std::max(integer_violation_, relative_violation(0, lower - rounding, upper + rounding, 0));
    }
  }
}

Problem FixedIntegers::rest(double tolerance) const {
  const ModelView& model = problem_.model;
  Model rest(0, 0);
  rest.sense = model.sense;
  rest.precision = model.precision;
  std::vector<int> rows;
  std::vector<int> columns;
  for (const auto& [lower, upper, activity, violation, rounding] : remainders_) {
    const bool gives_way = tolerance > 0 && violation <= tolerance;
    const double play = tolerance > 0 ? rounding : 0;
    rows.push_back(rest.rows());
    append_row_vectors(rest, std::min(lower - play, gives_way ? activity : kInfinity),
                       std::max(upper + play, gives_way ? activity : -kInfinity), {});
  }
  for (int j = 0; j < model.columns(); ++j) {
    if (model.integer[j] != 0) continue;
    columns.push_back(j);
    append_column_vectors(rest, model.cost[j], model.column_lower[j], model.column_upper[j], {});
  }
  return Problem::made_of(std::move(rest), problem_.matrix->on_host()->submatrix(rows, columns));
}

}  // namespace denselp
