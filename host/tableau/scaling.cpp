#include "tableau/scaling.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "model/validate.hpp"

namespace denselp {
namespace {

/// Keeps every scaled number, and its square, clear of overflow.
constexpr double kWidestExponent = 300;

/// log2 of a size, to within 0.09.
double rough_log(double value) {
  return static_cast<double>(std::bit_cast<std::int64_t>(std::abs(value))) * 0x1p-52 - 1023;
}

double power_of_two(double exponent) {
  return std::ldexp(1.0, static_cast<int>(std::lround(std::clamp(exponent, -kWidestExponent, kWidestExponent))));
}

bool well_scaled(std::span<const double> largest) {
  return std::all_of(largest.begin(), largest.end(), [](double size) {
    return size == 0 || (size >= 1 / rules::kWellScaled && size <= rules::kWellScaled);
  });
}

/// Brings the geometric mean of each row and column to 1, by turns, and then the largest entry of each column.
void balance(cpu::Matrix& matrix, const Limits& limits) {
  constexpr int kMostSweeps = 12;
  constexpr double kSettledChange = 0.5;  // In log2, which the rounding to powers of two would hide.
  const int n = matrix.columns();
  std::vector<double> row_log(matrix.rows());
  std::vector<double> column_log(n);
  std::vector<int> row_counts(matrix.rows());
  std::vector<int> counts(n);
  // What cancellation has left of a zero, such as 4e-20 among entries near 1, would drag the means far down.
  const auto for_each_significant = [&](auto visit) {
    matrix.for_each_nonzero(
        [&, rows = matrix.row_largest(), columns = matrix.column_largest()](int i, int j, double entry) {
          if (std::abs(entry) > rules::kRounding * rules::smaller(rows[i], columns[j])) visit(i, j, entry);
        });
  };
  for (int sweep = 0; sweep < kMostSweeps; ++sweep) {
    if (limits.should_stop()) return;
    std::vector<double> row_sums(matrix.rows());
    std::vector<double> sums(n);
    for_each_significant([&](int i, int j, double entry) {
      row_sums[i] += rough_log(entry) + column_log[j];
      if (sweep == 0) ++row_counts[i], ++counts[j];
    });
    for (int i = 0; i < matrix.rows(); ++i) row_log[i] = -row_sums[i] / std::max(row_counts[i], 1);
    if (limits.should_stop()) return;
    for_each_significant([&](int i, int j, double entry) { sums[j] += rough_log(entry) + row_log[i]; });
    double change = 0;
    for (int j = 0; j < n; ++j) {
      const double updated = -sums[j] / std::max(counts[j], 1);
      change = std::max(change, std::abs(updated - column_log[j]));
      column_log[j] = updated;
    }
    if (change < kSettledChange) break;
  }
  if (limits.should_stop()) return;
  std::vector<double> largest(n);
  std::vector<double> row_largest(matrix.rows(), -kInfinity);
  matrix.for_each_nonzero([&](int i, int j, double entry) {
    row_largest[i] = rules::larger(row_largest[i], rough_log(entry) + column_log[j]);
  });
  for (int i = 0; i < matrix.rows(); ++i) matrix.row_scale[i] = row_counts[i] > 0 ? power_of_two(-row_largest[i]) : 1;
  matrix.for_each_nonzero([&](int i, int j, double entry) {
    largest[j] = rules::larger(largest[j], std::abs(entry) * matrix.row_scale[i]);
  });
  for (int j = 0; j < n; ++j) matrix.column_scale[j] = largest[j] > 0 ? power_of_two(-rough_log(largest[j])) : 1;
}

/// The factor that brings the median of the nonzero, finite sizes into the range that the absolute tolerances suit.
double centring_factor(std::vector<double>& sizes) {
  constexpr double kLowestLog = -2;
  constexpr double kHighestLog = 10;
  std::erase_if(sizes, [](double size) { return size == 0 || size == kInfinity; });
  if (sizes.empty()) return 1;
  const auto middle = sizes.begin() + static_cast<std::ptrdiff_t>((sizes.size() - 1) / 2);
  std::nth_element(sizes.begin(), middle, sizes.end());
  const double median = rough_log(*middle);
  return power_of_two(std::clamp(median, kLowestLog, kHighestLog) - median);
}

}  // namespace

double choose_scaling(const ModelView& model, cpu::Matrix& matrix, const Limits& limits) {
  if (!well_scaled(matrix.row_largest()) || !well_scaled(matrix.column_largest())) balance(matrix, limits);

  // Scaling every row up and every column down alike changes the size of the values, and not the matrix.
  const Variables variables{model};
  std::vector<double> sizes;
  for (int k = 0; k < variables.count(); ++k) {
    const double scale = variables.is_row(k) ? matrix.row_scale[k - model.columns()] : 1 / matrix.column_scale[k];
    for (const double bound : {variables.lower(k), variables.upper(k)}) {
      if (std::abs(bound) <= rules::kDistantBound || variables.is_row(k)) sizes.push_back(std::abs(bound) * scale);
    }
  }
  const double value_scale = centring_factor(sizes);
  for (double& scale : matrix.row_scale) scale *= value_scale;
  for (double& scale : matrix.column_scale) scale /= value_scale;

  sizes.clear();
  for (int j = 0; j < model.columns(); ++j) sizes.push_back(std::abs(model.cost[j]) * matrix.column_scale[j]);
  return centring_factor(sizes);
}

}  // namespace denselp
