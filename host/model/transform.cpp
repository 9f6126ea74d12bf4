#include "denselp/transform.hpp"

#include <fmt/core.h>

#include <cmath>

#include "memory.hpp"
#include "model/edits.hpp"
#include "model/validate.hpp"

namespace denselp {
namespace {

void require_usable(const Model& model) {
  validate(model);
  if (has_integers(model))
    throw InputError(
        "this form is for linear programs, and the model has integer columns; --relax takes its relaxation");
  const ModelView view = model;
  const Variables variables{view};
  for (int k = 0; k < variables.count(); ++k) {
    if (variables.lower(k) < kInfinity && variables.upper(k) > -kInfinity) continue;
    throw InputError(fmt::format("\"{}\" is bounded at infinity on the wrong side, which this form cannot express",
                                 variable_name(model, k)));
  }
}

void size_matrix(Model& model) {
  const std::size_t size = model.row_lower.size() * model.cost.size();
  require_host_memory(static_cast<double>(size * sizeof(double)),
                      fmt::format("the converted {} x {} model", model.rows(), model.columns()));
  model.matrix.resize(size);
}

}  // namespace

Model dual_of(const Model& model) {
  require_usable(model);
  const ModelView view = model;
  const Variables variables{view};
  const int n = model.columns();
  const bool minimizes = model.sense == Sense::kMinimize;
  Model dual;
  dual.name = model.name;
  dual.offset = model.offset;
  dual.sense = minimizes ? Sense::kMaximize : Sense::kMinimize;

  std::vector<int> sources;  // The variable whose bound each column prices.
  for (int index = 0; index < variables.count(); ++index) {
    const int k = (index + n) % variables.count();  // The rows come first.
    const double lower = variables.lower(k);
    const double upper = variables.upper(k);
    const auto add = [&](double bound, const char* suffix, bool may_be_negative, bool may_be_positive) {
      if (std::isinf(bound) || (k < n && bound == 0)) return;  // A column's zero bound is its dual row's slack.
      const bool plain = k >= n && (lower == upper || std::isinf(lower) || std::isinf(upper));
      append_column_vectors(dual, bound, may_be_negative ? -kInfinity : 0, may_be_positive ? kInfinity : 0,
                            variable_name(model, k) + (plain ? "" : suffix));
      sources.push_back(k);
    };
    if (lower == upper) {
      add(lower, ".fixed", true, true);
    } else {
      add(lower, ".lower", !minimizes, minimizes);
      add(upper, ".upper", minimizes, !minimizes);
    }
  }
  for (int j = 0; j < n; ++j) {
    const bool may_fall_short = (minimizes ? model.column_lower[j] : model.column_upper[j]) == 0;
    const bool may_exceed = (minimizes ? model.column_upper[j] : model.column_lower[j]) == 0;
    append_row_vectors(dual, may_fall_short ? -kInfinity : model.cost[j], may_exceed ? kInfinity : model.cost[j],
                       model.column_name(j));
  }
  size_matrix(dual);
  for (int column = 0; column < dual.columns(); ++column) {
    const int k = sources[column];
    if (k < n) dual.at(k, column) = 1;
    for (int j = 0; j < n && k >= n; ++j) dual.at(j, column) = model.at(k - n, j);
  }
  return dual;
}

// Row i says that its entries times the columns, less its own variable, make zero. Each variable is then replaced by
// an origin plus or minus non-negative parts.
Model standard_form(const Model& model) {
  require_usable(model);
  const ModelView view = model;
  const Variables variables{view};
  const int n = model.columns();
  Model form;
  form.precision = model.precision;
  form.name = model.name;
  form.offset = sense_sign(model.sense) * model.offset + 0.0;
  for (int i = 0; i < model.rows(); ++i) append_row_vectors(form, 0, 0, model.row_name(i));
  const auto for_each_entry = [&](int k, auto visit) {
    if (k >= n) visit(k - n, -1.0);
    for (int i = 0; i < model.rows() && k < n; ++i) visit(i, model.at(i, k));
  };

  struct Part {
    int variable;  ///< -1 for the room under a second bound.
    double sign;
    int bound_row;  ///< -1 without a second bound.
  };
  std::vector<Part> parts;
  for (int k = 0; k < variables.count(); ++k) {
    const double lower = variables.lower(k);
    const double upper = variables.upper(k);
    const std::string name = variable_name(model, k);
    const double origin = std::isfinite(lower) ? lower : std::isfinite(upper) ? upper : 0;
    form.offset += variables.cost(k) * origin;
    for_each_entry(k, [&](int i, double entry) { form.row_upper[i] = form.row_lower[i] -= entry * origin; });
    if (k >= n && lower == upper) continue;
    const bool boxed = std::isfinite(lower) && std::isfinite(upper);
    const auto add = [&](const char* suffix, Part part) {
      append_column_vectors(form, part.variable < 0 ? 0 : part.sign * variables.cost(k) + 0.0, 0, kInfinity,
                            name + suffix);
      parts.push_back(part);
    };
    if (std::isfinite(lower) || std::isinf(upper)) add(k < n ? "" : ".slack", {k, 1, boxed ? form.rows() : -1});
    if (std::isinf(lower)) add(k < n || std::isinf(upper) ? ".minus" : ".slack", {k, -1, -1});
    if (!boxed) continue;
    add(".room", {-1, 1, form.rows()});
    append_row_vectors(form, upper - lower, upper - lower, name + ".upper");
  }
  size_matrix(form);
  for (int j = 0; j < form.columns(); ++j) {
    const Part part = parts[j];
    if (part.bound_row >= 0) form.at(part.bound_row, j) = 1;
    if (part.variable >= 0)
      for_each_entry(part.variable, [&](int i, double entry) { form.at(i, j) = part.sign * entry; });
  }
  return form;
}

}  // namespace denselp
