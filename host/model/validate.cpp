#include "model/validate.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "denselp/error.hpp"
#include "rules/tolerances.hpp"

namespace denselp {
namespace {

template <class Entry>
void require_size(std::span<const Entry> values, std::size_t size, std::string_view name, const ModelView& model) {
  if (values.size() == size) return;
  throw InputError(fmt::format("{} has {} entries, but a {} x {} model needs {}", name, values.size(), model.rows(),
                               model.columns(), size));
}

}  // namespace

void validate(const Options& options) {
  if (!(options.tolerance >= rules::kTightestTolerance && options.tolerance <= rules::kLoosestTolerance)) {
    throw InputError(fmt::format("the tolerance is {}, but must lie between {} and {}", options.tolerance,
                                 rules::kTightestTolerance, rules::kLoosestTolerance));
  }
  if (!(options.time_limit >= 0))
    throw InputError(fmt::format("the time limit is {}, but must be 0 or more", options.time_limit));
  if (options.iteration_limit < 0)
    throw InputError(fmt::format("the iteration limit is {}, but must be 0 or more", options.iteration_limit));
  if (!(options.gap >= 0)) throw InputError(fmt::format("the gap is {}, but must be 0 or more", options.gap));
  if (options.node_limit < 0)
    throw InputError(fmt::format("the node limit is {}, but must be 0 or more", options.node_limit));
  if (!(options.node_memory >= 0))
    throw InputError(fmt::format("the node memory is {}, but must be 0 or more", options.node_memory));
  if (options.tableau == TableauForm::kFactored && options.backend == Backend::kCuda)
    throw InputError("the tableau is factored only on the CPU, but the backend is cuda");
  if (options.threads < 0) throw InputError(fmt::format("threads is {}, but must be 0 (all) or more", options.threads));
}

void validate_matrix_size(const ModelView& model) {
  require_size(model.matrix, model.row_lower.size() * model.cost.size(), "matrix", model);
}

void validate(const ModelView& model) {
  validate_matrix_size(model);
  validate_vectors(model);
}

void validate_vectors(const ModelView& model) {
  require_size(model.column_lower, model.cost.size(), "column_lower", model);
  require_size(model.column_upper, model.cost.size(), "column_upper", model);
  require_size(model.row_upper, model.row_lower.size(), "row_upper", model);
  if (!model.integer.empty()) require_size(model.integer, model.cost.size(), "integer", model);
  require_finite(model.cost, "cost");
  if (!std::isfinite(model.offset)) throw InputError(fmt::format("offset is {}, but must be finite", model.offset));
  for (int j = 0; j < model.columns(); ++j) require_bounds(model.column_lower[j], model.column_upper[j], "column", j);
  for (int i = 0; i < model.rows(); ++i) require_bounds(model.row_lower[i], model.row_upper[i], "row", i);
}

void require_finite(std::span<const double> values, std::string_view name) {
  for (std::size_t k = 0; k < values.size(); ++k) {
    if (!std::isfinite(values[k]))
      throw InputError(fmt::format("{}[{}] is {}, but must be finite", name, k, values[k]));
  }
}

void require_finite_matrix(const ModelView& model) {
  if (std::all_of(model.matrix.begin(), model.matrix.end(), [](double entry) { return std::isfinite(entry); })) return;
  for (int i = 0; i < model.rows(); ++i) require_finite(model.row(i), fmt::format("matrix[{}]", i));
}

void require_bounds(double lower, double upper, std::string_view kind, int index) {
  if (!std::isnan(lower) && !std::isnan(upper)) return;
  throw InputError(fmt::format("{}_{}[{}] is NaN; use infinity for a missing bound", kind,
                               std::isnan(lower) ? "lower" : "upper", index));
}

void require_index(std::int64_t index, int count, std::string_view kind) {
  if (index < 0 || index >= count) throw InputError(fmt::format("there is no {} {} among {}", kind, index, count));
}

BasisStatus basis_status_of(int code) {
  if (code >= 0 && code <= static_cast<int>(BasisStatus::kFree)) return static_cast<BasisStatus>(code);
  throw InputError(fmt::format("basis holds {}, but a status is 0 (basic), 1 (lower), 2 (upper) or 3 (free)", code));
}

bool has_empty_range(const ModelView& model) {
  const auto has_one = [](std::span<const double> lower, std::span<const double> upper) {
    double found = 0;  // Without an early exit the loop is vectorised, and every solve runs it several times.
    for (std::size_t k = 0; k < lower.size(); ++k) found = is_empty_range(lower[k], upper[k]) ? 1 : found;
    return found > 0;
  };
  return has_one(model.column_lower, model.column_upper) || has_one(model.row_lower, model.row_upper);
}

}  // namespace denselp
