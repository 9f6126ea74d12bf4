#include "presolve/quick_look.hpp"

#include <algorithm>

namespace denselp::presolve {
namespace {

/// Whether two lines of a sample look parallel in a few of their entries. A sample of 8 sqrt(count) holds six such
/// pairs, on average, if a fifth of the lines have a twin.
template <class Entry>
bool shows_parallel_lines(int count, int length, Entry entry) {
  constexpr int kEntries = 6;
  constexpr double kAgreement = 1e-11;
  const int samples = std::min(count, 8 * static_cast<int>(std::sqrt(count)));
  int places[kEntries];
  double weights[kEntries][2];
  for (int k = 0; k < kEntries; ++k) {
    places[k] = static_cast<int>((k + rules::scatter(k, 1)) * length / kEntries);
    for (const int which : {0, 1}) weights[k][which] = 1 + rules::scatter(k, 2 + which);
  }
  std::vector<double> ratios;
  ratios.reserve(samples);
  std::vector<bool> taken(count);
  for (int sample = 0; sample < samples; ++sample) {
    auto line = static_cast<int>(rules::scatter(sample, 4) * count);
    while (taken[line]) line = (line + 1) % count;
    taken[line] = true;
    double sums[2] = {0, 0};
    for (int k = 0; k < kEntries; ++k) {
      for (const int which : {0, 1}) sums[which] += weights[k][which] * entry(line, places[k]);
    }
    ratios.push_back(sums[1] != 0 ? sums[0] / sums[1] : 0);
  }
  std::sort(ratios.begin(), ratios.end());
  return std::adjacent_find(ratios.begin(), ratios.end(), [](double a, double b) { return b - a <= kAgreement; }) !=
         ratios.end();
}

}  // namespace

bool may_pay(const Problem& problem) {
  constexpr std::int64_t kFewestEntries = 4000;
  const cpu::Matrix& matrix = problem.matrix;
  if (matrix.entries() < kFewestEntries) return false;
  if (matrix.is_sparse() || 4 * matrix.nonzeros() < 3 * matrix.entries()) return true;

  const ModelView& model = problem.model;
  int fixed_columns = 0;
  int free_rows = 0;
  for (int j = 0; j < model.columns(); ++j) fixed_columns += model.column_lower[j] == model.column_upper[j] ? 1 : 0;
  for (int i = 0; i < model.rows(); ++i)
    free_rows += std::isinf(model.row_lower[i]) && std::isinf(model.row_upper[i]) ? 1 : 0;
  return fixed_columns > model.columns() / 8 || free_rows > model.rows() / 8 ||
         shows_parallel_lines(model.rows(), model.columns(), [&](int i, int j) { return matrix.row(i)[j]; }) ||
         shows_parallel_lines(model.columns(), model.rows(), [&](int j, int i) { return matrix.row(i)[j]; });
}

}  // namespace denselp::presolve
