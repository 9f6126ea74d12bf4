#include "integer/rounded_rows.hpp"

#include "verify/ray_check.hpp"
#include "verify/rounding.hpp"

namespace denselp::integer {

std::optional<Model> widened_for_search(const Problem& problem, const Limits& limits) {
  const ModelView& model = problem.model;
  // No solution is known yet, so the columns share out the size that the rows' bounds suggest.
  std::vector<double> typical(model.columns(), size_of_bounds(problem) / std::max(model.columns(), 1));
  for (int j = 0; j < model.columns(); ++j)
    typical[j] = std::min(std::max(typical[j], model.column_lower[j]), model.column_upper[j]);
  Model wide = widened(problem, typical, limits.options().tolerance, false, 1);
  if (std::ranges::equal(wide.row_lower, model.row_lower) && std::ranges::equal(wide.row_upper, model.row_upper))
    return std::nullopt;
  return wide;
}

// Gaussian elimination by rows, each with its side as one more entry, and each scaled to a largest entry of 1.
bool has_dependent_equalities(const Problem& problem, const Limits& limits) {
  const ModelView& model = problem.model;
  const int n = model.columns();
  std::vector<std::vector<double>> rows(model.rows());
  for (int i = 0; i < model.rows(); ++i) {
    if (model.row_lower[i] != model.row_upper[i]) continue;
    rows[i].resize(n + 1);
    rows[i][n] = model.row_lower[i] * unit_for(problem.matrix->row_largest()[i]);
  }
  problem.matrix->on_host()->for_each_nonzero([&](int i, int j, double entry) {
    if (!rows[i].empty()) rows[i][j] = entry / problem.matrix->row_largest()[i];
  });
  std::erase_if(rows, [](const std::vector<double>& row) { return row.empty(); });
  double largest_side = 1;
  for (const std::vector<double>& row : rows) largest_side = std::max(largest_side, std::abs(row[n]));
  const auto size_of = [](double entry) { return std::abs(entry); };
  for (auto row = rows.begin(); row != rows.end() && n > 0 && !limits.stopped(); ++row) {
    const auto pivot = std::ranges::max_element(std::span(*row).first(n), {}, size_of) - std::span(*row).begin();
    const double left = std::max(std::abs((*row)[pivot]), std::abs((*row)[n]) / largest_side);
    if (left > rules::kRounding && left < rules::kDataNoise) return true;
    for (auto other = row + 1; other != rows.end() && std::abs((*row)[pivot]) >= rules::kDataNoise; ++other) {
      const double multiple = (*other)[pivot] / (*row)[pivot];
      if (multiple == 0) continue;
      for (int j = 0; j <= n; ++j) (*other)[j] -= multiple * (*row)[j];
      limits.should_stop_after(n);
    }
  }
  return false;
}

}  // namespace denselp::integer
