#include "analysis/conflict.hpp"

#include <fmt/core.h>

namespace denselp {

std::vector<ConflictMember> conflict_of(const Problem& problem, std::span<const double> ray) {
  const ModelView& model = problem.model;
  if (ray.size() != model.row_lower.size())
    throw InputError(fmt::format("the ray has {} entries, but the model has {} rows", ray.size(), model.rows()));
  const MatrixProducts products = problem.matrix->multiply_source(std::vector<double>(model.columns()), ray);
  const Variables variables{model};
  std::vector<ConflictMember> members;
  for (int k = 0; k < variables.count(); ++k) {
    if (!is_empty_range(variables.lower(k), variables.upper(k))) continue;
    members.push_back({k, variables.lower(k), 1});
    members.push_back({k, variables.upper(k), -1});
  }
  const auto add = [&](int k, double multiplier, double noise) {
    const double bound = multiplier > 0 ? variables.lower(k) : variables.upper(k);
    if (std::abs(multiplier) > noise && std::isfinite(bound)) members.push_back({k, bound, multiplier});
  };
  for (int i = 0; i < model.rows(); ++i) add(model.columns() + i, ray[i], 0);
  for (int j = 0; j < model.columns(); ++j)
    add(j, -products.sums[j], products.terms[j] * rules::kRayShare * Options{}.tolerance);
  return members;
}

}  // namespace denselp
