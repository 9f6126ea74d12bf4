#include "tableau/scaling.hpp"

#include <algorithm>
#include <cmath>

#include "model/validate.hpp"

namespace denselp {
namespace {

using rules::Axis;

/// Keeps every scaled number, and its square, clear of overflow.
constexpr double kWidestExponent = 300;

double power_of_two(double exponent) {
  return std::ldexp(1.0, static_cast<int>(std::lround(std::clamp(exponent, -kWidestExponent, kWidestExponent))));
}

bool well_scaled(std::span<const double> largest) {
  return std::all_of(largest.begin(), largest.end(), [](double size) {
    return size == 0 || (size >= 1 / rules::kWellScaled && size <= rules::kWellScaled);
  });
}

/// Brings the geometric mean of each row and column to 1, by turns, and then the largest entry of each column.
void balance(ScaledMatrix& scaled, const Limits& limits) {
  constexpr int kMostSweeps = 12;         // The first few do nearly all that can be done, and each is two passes.
  constexpr double kSettledChange = 0.5;  // In log2, which the rounding to powers of two would hide.
  const Matrix& matrix = *scaled.unscaled;
  std::vector<double> row_log(matrix.rows());
  std::vector<double> column_log(matrix.columns());
  // Sets the log2 factors along one axis from those along the other, and returns the largest change.
  const auto sweep = [&](Axis axis, auto factor_for) {
    std::vector<double>& logs = axis == Axis::kRows ? row_log : column_log;
    double change = 0;
    if (limits.should_stop()) return change;
    for (int k = 0; const rules::LogSizes& sizes : matrix.log_sizes(axis, axis == Axis::kRows ? column_log : row_log)) {
      const double factor = std::isinf(sizes.largest) ? 0 : factor_for(sizes);
      change = std::max(change, std::abs(factor - std::exchange(logs[k++], factor)));
    }
    return change;
  };
  const auto by_mean = [](const rules::LogSizes& sizes) { return -sizes.mean(); };
  const auto by_largest = [](const rules::LogSizes& sizes) { return std::log2(power_of_two(-sizes.largest)); };
  for (int sweeps = 0; sweeps < kMostSweeps; ++sweeps) {
    sweep(Axis::kRows, by_mean);
    if (sweep(Axis::kColumns, by_mean) < kSettledChange) break;
  }
  sweep(Axis::kRows, by_largest);
  sweep(Axis::kColumns, by_largest);
  std::ranges::transform(row_log, scaled.row_scale.begin(), power_of_two);
  std::ranges::transform(column_log, scaled.column_scale.begin(), power_of_two);
}

/// The factor that brings the median of the nonzero, finite sizes into the range that the absolute tolerances suit.
double centring_factor(std::vector<double>& sizes) {
  // Beside 1/4 a tolerance of 1e-9 is still small, and beside 1024 it is still well above the rounding.
  constexpr double kLowestLog = -2;
  constexpr double kHighestLog = 10;
  std::erase_if(sizes, [](double size) { return size == 0 || size == kInfinity; });
  if (sizes.empty()) return 1;
  const auto middle = sizes.begin() + static_cast<std::ptrdiff_t>((sizes.size() - 1) / 2);
  std::nth_element(sizes.begin(), middle, sizes.end());
  const double median = rules::rough_log(*middle);
  return power_of_two(std::clamp(median, kLowestLog, kHighestLog) - median);
}

}  // namespace

double choose_scaling(const ModelView& model, ScaledMatrix& matrix, const Limits& limits) {
  if (!well_scaled(matrix.unscaled->row_largest()) || !well_scaled(matrix.unscaled->column_largest()))
    balance(matrix, limits);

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
