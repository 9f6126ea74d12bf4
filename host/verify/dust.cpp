#include "verify/dust.hpp"

namespace denselp {
namespace {

/// How far variable k's entry of (A'y, Ax) is from where an optimal basis needs it.
double distance_from_optimal(const ModelView& model, const Basis& basis, int k, double product) {
  const Variables variables{model};
  const double lower = variables.lower(k);
  const double upper = variables.upper(k);
  const BasisStatus status = variables.is_row(k) ? basis.rows[k - model.columns()] : basis.columns[k];
  const bool on_bound = status == BasisStatus::kAtLower || status == BasisStatus::kAtUpper;
  if (variables.is_row(k) && on_bound) return std::abs(product - (status == BasisStatus::kAtLower ? lower : upper));
  if (variables.is_row(k)) return std::max({lower - product, product - upper, 0.0});
  const double reduced_cost = sense_sign(model.sense) * (model.cost[k] - product);
  if (!on_bound) return std::abs(reduced_cost);
  return lower == upper ? 0 : std::max(status == BasisStatus::kAtLower ? -reduced_cost : reduced_cost, 0.0);
}

/// Zeroes the entries whose largest term is under the rounding of `extent`, and that `may_vanish`. Says if any was.
template <class MayVanish>
bool zero_small(std::vector<double>& entries, std::span<const double> largest, double extent, MayVanish may_vanish) {
  bool any = false;
  for (int k = 0; k < std::ssize(entries); ++k) {
    if (entries[k] == 0 || std::abs(entries[k]) * largest[k] > rules::kRounding * extent || !may_vanish(k)) continue;
    entries[k] = 0;
    any = true;
  }
  return any;
}

}  // namespace

void remove_dust(const Problem& problem, Result& result, MatrixProducts& products) {
  constexpr int kMostRounds = 3;  // Each takes two passes over the matrix, and the first is nearly always the last.
  const ModelView& model = problem.model;
  const int n = model.columns();
  const int m = model.rows();
  double row_extent = 0;
  double column_extent = 0;
  for (int i = 0; i < m; ++i) {
    const double side = std::min(std::abs(model.row_lower[i]), std::abs(model.row_upper[i]));
    row_extent = std::max({row_extent, products.terms[n + i], side <= rules::kDistantBound ? side : 0});
  }
  for (int j = 0; j < n; ++j) column_extent = std::max({column_extent, products.terms[j], std::abs(model.cost[j])});

  std::vector<double> values = result.values;
  std::vector<double> duals = result.duals;
  const bool in_values = zero_small(values, problem.matrix->column_largest(), row_extent, [&](int j) {
    return result.basis.columns[j] == BasisStatus::kBasic && model.column_lower[j] <= 0 && model.column_upper[j] >= 0;
  });
  const bool in_duals = zero_small(duals, problem.matrix->row_largest(), column_extent, [](int) { return true; });
  for (int round = 0; round < kMostRounds && (in_values || in_duals); ++round) {
    MatrixProducts cleaned = problem.matrix->multiply_source(values, duals);
    std::vector<double> spoiled(n + m);
    for (int k = 0; k < n + m; ++k) {
      const double loss = distance_from_optimal(model, result.basis, k, cleaned.sums[k]) -
                          distance_from_optimal(model, result.basis, k, products.sums[k]);
      spoiled[k] = loss > rules::kDustShare * cleaned.terms[k] ? 1 : 0;
    }
    if (std::ranges::find(spoiled, 1) == spoiled.end()) {
      result.values = std::move(values);
      result.duals = std::move(duals);
      products = std::move(cleaned);
      return;
    }
    // Whatever has an entry in a spoiled row or column gets its number back.
    const std::vector<double> met =
        problem.matrix->multiply_source(std::span(spoiled).first(n), std::span(spoiled).last(m)).terms;
    for (int j = 0; j < n; ++j) values[j] = met[j] > 0 ? result.values[j] : values[j];
    for (int i = 0; i < m; ++i) duals[i] = met[n + i] > 0 ? result.duals[i] : duals[i];
    if (values == result.values && duals == result.duals) return;
  }
}

}  // namespace denselp
