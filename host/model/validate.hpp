#pragma once

#include <algorithm>
#include <span>
#include <string_view>

#include "denselp/options.hpp"

namespace denselp {

// Each throws an InputError that names the array and the entry.

void validate(const Options& options);
/// Everything but the matrix's entries, which cpu::Matrix reads anyway.
void validate(const ModelView& model);
/// The costs and the bounds alone.
void validate_vectors(const ModelView& model);
void validate_matrix_size(const ModelView& model);
void require_finite(std::span<const double> values, std::string_view name);
void require_finite_matrix(const ModelView& model);
void require_bounds(double lower, double upper, std::string_view kind, int index);
void require_index(std::int64_t index, int count, std::string_view kind);
BasisStatus basis_status_of(int code);

/// Bounds that no value satisfies: crossed, or both infinite on the same side.
inline bool is_empty_range(double lower, double upper) {
  return std::max(lower, std::numeric_limits<double>::lowest()) > std::min(upper, std::numeric_limits<double>::max());
}
bool has_empty_range(const ModelView& model);

inline bool has_integers(const ModelView& model) {
  return std::ranges::any_of(model.integer, [](std::uint8_t flag) { return flag != 0; });
}

inline double sense_sign(Sense sense) { return sense == Sense::kMaximize ? -1 : 1; }

/// A model's costs and bounds by variable: the columns, then the rows.
struct Variables {
  const ModelView& model;

  int count() const { return model.columns() + model.rows(); }
  bool is_row(int k) const { return k >= model.columns(); }
  double lower(int k) const { return is_row(k) ? model.row_lower[k - model.columns()] : model.column_lower[k]; }
  double upper(int k) const { return is_row(k) ? model.row_upper[k - model.columns()] : model.column_upper[k]; }
  /// For minimising.
  double cost(int k) const { return is_row(k) ? 0 : sense_sign(model.sense) * model.cost[k]; }
};

/// Every row is basic, and every column rests wherever its bounds allow.
inline Basis slack_basis(const ModelView& model) {
  return {std::vector(model.columns(), BasisStatus::kFree), std::vector(model.rows(), BasisStatus::kBasic)};
}

inline std::int64_t basic_count(const Basis& basis) {
  return std::ranges::count(basis.columns, BasisStatus::kBasic) + std::ranges::count(basis.rows, BasisStatus::kBasic);
}

inline bool has_costs(const ModelView& model) {
  return std::ranges::any_of(model.cost, [](double cost) { return cost != 0; });
}

inline BasisStatus& status_of(Basis& basis, int k) {
  return k < std::ssize(basis.columns) ? basis.columns[k] : basis.rows[k - basis.columns.size()];
}

inline std::string variable_name(const Model& model, int k) {
  return k < model.columns() ? model.column_name(k) : model.row_name(k - model.columns());
}

}  // namespace denselp
