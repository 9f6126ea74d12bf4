#include "cli/trace.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cli/table.hpp"
#include "io/text.hpp"
#include "model/validate.hpp"

namespace denselp::cli {
namespace {

constexpr double kRounding = 1e-13;

/// A fraction, if one with a small denominator is right but for rounding.
std::string fraction(double value) {
  constexpr int kLargestDenominator = 1000;
  for (int denominator = 1; denominator <= kLargestDenominator && std::abs(value) < 1e6; ++denominator) {
    const double numerator = std::round(value * denominator);
    if (std::abs(numerator / denominator - value) > kRounding * std::max(1.0, std::abs(value))) continue;
    return denominator == 1 ? number(numerator) : fmt::format("{}/{}", numerator, denominator);
  }
  return fmt::format("{:.6g}", value);
}

/// A textbook's variable, which is sign * (the engine's variable - origin).
struct Shown {
  std::string name;
  int variable;
  double sign;
  double origin;
};

class TracePage {
 public:
  TracePage(const Model& model, const TraceStep& step) : model_(model), view_(model), step_(step), n_(model.columns()) {
    for (int k = 0; k < n_ + model.rows(); ++k) columns_.push_back(own(k));
    for (const int k : step.basic) {
      basic_.push_back(is_artificial(k) ? artificial(k) : own(k));
      if (is_artificial(k)) columns_.push_back(basic_.back());
    }
  }

  std::string text() const {
    const Progress& progress = step_.progress;
    Table table = {{"basis"}};
    for (const Shown& column : columns_) table[0].push_back(column.name);
    table[0].insert(table[0].end(), {"value", progress.dual ? "" : "ratio"});
    for (int i = 0; i < model_.rows(); ++i) table.push_back(row(i));
    table.push_back({"reduced cost"});
    for (const Shown& column : columns_) table.back().push_back(fraction(reduced_cost(column)));
    table.back().push_back(fraction(-objective()));
    if (progress.dual && step_.pivot_row >= 0) table.push_back(dual_ratios());
    return fmt::format("{}Phase {}{}, iteration {}\n{}multipliers: {}\n{}\n\n", progress.dual ? "Dual " : "",
                       progress.phase == 1 ? "I" : "II", step_.auxiliary ? " (auxiliary bounds)" : "",
                       progress.iterations, render(table), multipliers(), io::printable(move()));
  }

 private:
  bool in_phase_one() const { return step_.progress.phase == 1 && !step_.progress.dual; }
  bool is_artificial(int k) const { return in_phase_one() && step_.costs[k] != 0; }
  /// Phase I minimises; Phase II is shown in the model's own sense.
  double sense() const { return in_phase_one() ? 1 : sense_sign(model_.sense); }

  Shown own(int k) const {
    if (k < n_) return {model_.column_name(k), k, 1, 0};
    const double lower = model_.row_lower[k - n_];
    const double upper = model_.row_upper[k - n_];
    const double origin = upper < kInfinity ? upper : lower > -kInfinity ? lower : 0;
    return {"s." + model_.row_name(k - n_), k, upper < kInfinity ? -1.0 : 1.0, step_.auxiliary ? 0 : origin};
  }

  Shown artificial(int k) const {
    const Variables variables{view_};
    const double sign = step_.costs[k];
    return {"a." + (k < n_ ? model_.column_name(k) : model_.row_name(k - n_)), k, sign,
            sign < 0 ? variables.lower(k) : variables.upper(k)};
  }

  int position(const Shown& column) const {
    const auto found = std::find(step_.nonbasic.begin(), step_.nonbasic.end(), column.variable);
    return found == step_.nonbasic.end() ? -1 : static_cast<int>(found - step_.nonbasic.begin());
  }

  /// In the equation: basic variable + entries * other variables = constant.
  double entry(int i, const Shown& column) const {
    const Shown& basic = basic_[i];
    if (column.variable == basic.variable) return column.name == basic.name ? 1 : basic.sign * column.sign;
    return position(column) < 0 ? 0 : -basic.sign * column.sign * step_.tableau[i * n_ + position(column)];
  }

  double reduced_cost(const Shown& column) const {
    if (position(column) >= 0) return sense() * column.sign * step_.reduced_costs[position(column)];
    return column.name == own(column.variable).name ? -column.sign * (in_phase_one() ? step_.costs[column.variable] : 0)
                                                    : 0;
  }

  double value(const Shown& shown) const { return shown.sign * (step_.values[shown.variable] - shown.origin); }

  double objective() const {
    if (!in_phase_one()) return step_.progress.objective;
    double sum = 0;
    for (const Shown& basic : basic_) sum += is_artificial(basic.variable) ? value(basic) : 0;
    return sum;
  }

  /// How far the entering variable can go before row i blocks it.
  std::string primal_ratio(int i) const {
    if (step_.progress.dual || step_.pivot_column < 0) return {};
    const double rate =
        step_.tableau[i * n_ + step_.pivot_column] * (step_.reduced_costs[step_.pivot_column] < 0 ? 1 : -1);
    const int k = step_.basic[i];
    const Variables variables{view_};
    if (std::abs(rate) <= kRounding || (is_artificial(k) && rate * step_.costs[k] > 0)) return "-";
    const double bound = is_artificial(k) ? basic_[i].origin : rate > 0 ? variables.upper(k) : variables.lower(k);
    return std::isinf(bound) ? "-" : fraction((bound - step_.values[k]) / rate);
  }

  std::vector<std::string> dual_ratios() const {
    std::vector<std::string> cells = {"ratio"};
    const double leaving = step_.tableau[step_.pivot_row * n_ + step_.pivot_column] *
                           side(step_.nonbasic[step_.pivot_column], step_.pivot_column);
    for (const Shown& column : columns_) {
      const int j = position(column);
      const double rate = j < 0 ? 0 : step_.tableau[step_.pivot_row * n_ + j] * side(column.variable, j);
      cells.push_back(rate * leaving > kRounding ? fraction(std::abs(step_.reduced_costs[j] / rate)) : "-");
    }
    return cells;
  }

  /// The way that a nonbasic variable can move: 1, -1, or 0 if it is fixed.
  double side(int k, int j) const {
    const Variables variables{view_};
    if (variables.lower(k) == variables.upper(k)) return 0;
    return step_.reduced_costs[j] < 0 || step_.values[k] >= variables.upper(k) ? -1 : 1;
  }

  std::vector<std::string> row(int i) const {
    std::vector<std::string> cells = {basic_[i].name};
    for (const Shown& column : columns_) {
      const bool is_pivot = i == step_.pivot_row && position(column) == step_.pivot_column;
      cells.push_back(is_pivot ? fmt::format("[{}]", fraction(entry(i, column))) : fraction(entry(i, column)));
    }
    cells.insert(cells.end(), {fraction(value(basic_[i])), primal_ratio(i)});
    return cells;
  }

  std::string multipliers() const {
    std::string text;
    for (int k = n_; k < n_ + model_.rows(); ++k) {
      const int j = position(own(k));
      text += fmt::format("{}{}", k > n_ ? ", " : "",
                          fraction(sense() * (j < 0 ? -step_.costs[k] : step_.reduced_costs[j])));
    }
    return text;
  }

  std::string move() const {
    std::string text;
    for (const int k : step_.nonbasic) {
      if (value(own(k)) != 0) text += fmt::format("{} is nonbasic at {}. ", own(k).name, fraction(value(own(k))));
    }
    if (step_.pivot_column < 0) return text + "The phase ends.";
    const std::string entering = own(step_.nonbasic[step_.pivot_column]).name;
    return text + (step_.pivot_row < 0 ? entering + " moves to its other bound."
                                       : fmt::format("{} enters, {} leaves.", entering, basic_[step_.pivot_row].name));
  }

  const Model& model_;
  ModelView view_;
  const TraceStep& step_;
  int n_;
  std::vector<Shown> columns_;
  std::vector<Shown> basic_;
};

}  // namespace

std::string trace_text(const Model& model, const TraceStep& step) { return TracePage(model, step).text(); }

}  // namespace denselp::cli
