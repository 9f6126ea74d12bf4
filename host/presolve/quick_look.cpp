#include "presolve/quick_look.hpp"

#include <algorithm>

namespace denselp::presolve {
namespace {

/// Whether two vectors of a sample are parallel. A few of their entries find the likely pairs. A sample of 8
/// sqrt(count) holds six such pairs, on average, if a fifth of the vectors have a twin.
template <class Entry>
bool shows_parallel_vectors(int count, int length, Entry entry) {
  // Six entries seldom agree by chance, even among small whole numbers.
  constexpr int kEntries = 6;
  constexpr double kAgreement = 1e-11;  // Far above the rounding of six terms, and far below a chance agreement.
  const int samples = std::min(count, 8 * static_cast<int>(std::sqrt(count)));
  int places[kEntries];
  double weights[kEntries][2];
  for (int k = 0; k < kEntries; ++k) {
    places[k] = static_cast<int>((k + rules::scatter(k, 1)) * length / kEntries);
    for (const int which : {0, 1}) weights[k][which] = 1 + rules::scatter(k, 2 + which);
  }
  std::vector<std::pair<double, int>> ratios;
  ratios.reserve(samples);
  std::vector<bool> taken(count);
  for (int sample = 0; sample < samples; ++sample) {
    auto vector = static_cast<int>(rules::scatter(sample, 4) * count);
    while (taken[vector]) vector = (vector + 1) % count;
    taken[vector] = true;
    double sums[2] = {0, 0};
    for (int k = 0; k < kEntries; ++k) {
      for (const int which : {0, 1}) sums[which] += weights[k][which] * entry(vector, places[k]);
    }
    ratios.emplace_back(sums[1] != 0 ? sums[0] / sums[1] : 0, vector);
  }
  std::sort(ratios.begin(), ratios.end());
  const auto parallel = [&](std::pair<double, int> a, std::pair<double, int> b) {
    if (b.first - a.first > kAgreement) return false;
    for (int k = 0, last = 0; k < length; ++k) {  // Each entry is compared with the last that was not zero.
      const double product = entry(a.second, k) * entry(b.second, last);
      if (std::abs(product - entry(a.second, last) * entry(b.second, k)) > kAgreement * std::abs(product)) return false;
      if (entry(a.second, k) != 0) last = k;
    }
    return true;
  };
  return std::adjacent_find(ratios.begin(), ratios.end(), parallel) != ratios.end();
}

/// Whether at least two of a sample of the vectors are mostly zeros, going by a sample of their entries.
template <class Entry>
bool shows_sparse_vectors(int count, int length, Entry entry) {
  constexpr int kVectors = 64;  // They hold six such vectors, on average, if a tenth of all are so.
  constexpr int kEntries = 24;
  int sparse = 0;
  for (int sample = 0; sample < kVectors && sparse < 2; ++sample) {
    const auto vector = static_cast<int>((sample + rules::scatter(sample, 5)) * count / kVectors);
    int nonzeros = 0;
    for (int k = 0; k < kEntries && nonzeros <= kEntries / 4; ++k)
      nonzeros += entry(vector, static_cast<int>((k + rules::scatter(k, sample)) * length / kEntries)) != 0 ? 1 : 0;
    sparse += nonzeros <= kEntries / 4 ? 1 : 0;
  }
  return sparse >= 2;
}

constexpr std::int64_t kFewestEntries = 4000;  // A smaller model is solved in about the time of one round.

}  // namespace

bool may_pay(const Problem& problem) {
  const Matrix& matrix = *problem.matrix;
  const bool is_sparse = matrix.is_sparse() || 2 * matrix.nonzeros() < matrix.entries();
  return matrix.entries() >= kFewestEntries && (is_sparse || may_pay(problem.model, matrix.source(), matrix.backend()));
}

bool may_pay(const ModelView& model, const std::optional<CallerMatrix>& entries, Backend backend) {
  if (std::int64_t{model.rows()} * model.columns() < kFewestEntries) return false;
  int fixed_columns = 0;
  int free_rows = 0;
  for (int j = 0; j < model.columns(); ++j) fixed_columns += model.column_lower[j] == model.column_upper[j] ? 1 : 0;
  for (int i = 0; i < model.rows(); ++i)
    free_rows += std::isinf(model.row_lower[i]) && std::isinf(model.row_upper[i]) ? 1 : 0;
  if (fixed_columns > model.columns() / 8 || free_rows > model.rows() / 8) return true;
  if (!entries) return false;  // Presolve would have to fetch a matrix that the caller has on a device.
  const auto shows_structure = [&](int count, int length, auto entry) {
    return shows_sparse_vectors(count, length, entry) ||
           (backend == Backend::kCpu && shows_parallel_vectors(count, length, entry));
  };
  return shows_structure(model.rows(), model.columns(), [&](int i, int j) { return entries->at(i, j); }) ||
         shows_structure(model.columns(), model.rows(), [&](int j, int i) { return entries->at(i, j); });
}

}  // namespace denselp::presolve
