#include <cmath>

#include "integer/cuts.hpp"
#include "integer/tolerances.hpp"

namespace denselp::integer {

bool CutPool::offer(std::span<const double> coefficients, double side, double terms) {
  constexpr double kDensityPenalty = 0.3;  // A dense cut fills the tableau, and makes the next cuts dense too.
  double largest = 0;
  for (const double coefficient : coefficients) largest = std::max(largest, std::abs(coefficient));
  if (!std::isnormal(largest)) return false;
  const double scale = rules::inverse_power_of_two(largest);
  Row row = {.entries = {}, .is_cut = true};
  double squares = 0;
  bool whole = side == std::round(side);
  for (int j = 0; j < program.columns(); ++j) {
    const double coefficient = coefficients[j];
    if (coefficient == 0) continue;
    whole = whole && program.integer[j] != 0 && coefficient == std::round(coefficient);
    if (std::abs(coefficient) * kCutDynamism >= largest) {
      row.entries.push_back({j, coefficient * scale});
      squares += coefficient * scale * coefficient * scale;
    } else {
      side -= coefficient * (coefficient > 0 ? program.domain.lower : program.domain.upper)[j];
    }
  }
  row.upper = (whole ? side : side + kCutSafety * terms) * scale;
  const double norm = std::sqrt(squares);
  const double efficacy = (row.activity(point) - row.upper) / norm;
  if (!(efficacy >= kLeastEfficacy)) return false;
  const double density = static_cast<double>(row.entries.size()) / program.columns();
  cuts_.push_back({std::move(row), norm, efficacy * (1 - kDensityPenalty * density)});
  return true;
}

std::vector<Row> CutPool::choose(int most) {
  // A cut within 37 degrees of a better one adds a row, and little to the bound.
  constexpr double kLargestCosine = 0.8;
  std::ranges::stable_sort(cuts_, std::greater(), &Cut::score);
  std::vector<Row> chosen;
  std::vector<double> direction;
  for (auto cut = cuts_.begin(); cut != cuts_.end() && std::ssize(chosen) < most; ++cut) {
    if (cut->score == 0) continue;
    if (must_stop_after(cuts_.size())) break;
    direction.assign(program.columns(), 0);
    for (const auto [j, value] : cut->row.entries) direction[j] = value / cut->norm;
    for (auto other = cut + 1; other != cuts_.end(); ++other) {
      if (other->score > 0 && other->row.activity(direction) > kLargestCosine * other->norm) other->score = 0;
    }
    chosen.push_back(std::move(cut->row));
  }
  return chosen;
}

}  // namespace denselp::integer
