#include "start/first_order/spectrum.hpp"

#include <algorithm>
#include <numeric>

namespace denselp::first_order {
namespace {

using Vector = std::vector<float>;

double dot(const float* a, const float* b, int count) { return std::transform_reduce(a, a + count, b, 0.0F); }

/// Power iteration on A'A, at right angles to the `earlier` vectors. Returns the estimate of the singular value, and
/// leaves its right vector v in columns.reflected and A v in rows.next.
double iterate(PackedProblem& packed, const std::vector<Vector>& earlier, int iterations) {
  const int n = packed.columns();
  float* const v = packed.view.columns.reflected;
  float* const image = packed.view.next_dual_activity;
  if (!earlier.empty() || dot(image, image, n) == 0) {
    for (int j = 0; j < n; ++j) image[j] = static_cast<float>(rules::scatter(j, earlier.size()) - 0.4);
  }
  for (int iteration = 0; iteration < iterations; ++iteration) {
    for (const Vector& other : earlier) {
      const auto share = static_cast<float>(dot(image, other.data(), n));
      for (int j = 0; j < n; ++j) image[j] -= share * other[j];
    }
    const auto inverse = static_cast<float>(1 / std::sqrt(dot(image, image, n)));
    for (int j = 0; j < n; ++j) v[j] = image[j] * inverse;
    packed.engine().multiply_twice();
  }
  return std::sqrt(dot(image, image, n) / dot(packed.view.rows.next, packed.view.rows.next, packed.rows()));
}

/// One index at random from each of `size` equal stretches of [0, count).
std::vector<int> spread_sample(int count, int size) {
  std::vector<int> indices(size);
  const int stretch = count / size;
  for (int k = 0; k < size; ++k)
    indices[k] =
        static_cast<int>(std::int64_t{k} * count / size) + static_cast<int>(stretch * rules::scatter(k, count));
  return indices;
}

}  // namespace

Spectrum examine(PackedProblem& packed) {
  // Each costs three passes. If this many dominate, more will, and the steps would be slow anyway.
  constexpr int kMostDirections = 12;
  // These bring a random matrix's estimate within the shortfall below.
  constexpr int kIterations = 3;  // Enough for a direction that dominates.
  // A direction dominates if it is this many times the largest of a random matrix of the same size and norm, and has
  // this share of the squares: a lesser one is the top of a crowd, and taking it out gains little.
  constexpr double kLeastExcess = 1.4;
  constexpr double kLeastShare = 0.04;
  const int m = packed.rows();
  const int n = packed.columns();
  Spectrum spectrum;
  Directions& directions = spectrum.directions;
  std::vector<Vector> found;
  for (double squares = m; directions.rank < std::min({kMostDirections, m / 8, n / 8}); ++directions.rank) {
    const double value = iterate(packed, found, kIterations);
    const double random_value =
        std::sqrt(std::max(squares - value * value, 0.0) / m / n) * (std::sqrt(m) + std::sqrt(n));
    const bool excessive = value > kLeastExcess * random_value;
    const bool dominant = excessive && value * value > kLeastShare * squares;
    if (excessive && (directions.rank > 0 || !dominant)) spectrum.structured = true;
    if (!dominant) return spectrum;
    const float* const v = packed.view.columns.reflected;
    const float* const image = packed.view.rows.next;
    found.emplace_back(v, v + n);
    squares -= dot(image, image, m);
    for (int i = 0; i < m; ++i) directions.left.push_back(image[i] / packed.row_scale[i]);
    for (int j = 0; j < n; ++j) directions.right.push_back(v[j] / packed.column_scale[j]);
  }
  spectrum.ill_conditioned = directions.rank == kMostDirections;
  return spectrum;
}

Spectrum examine_sample(const Problem& problem) {
  constexpr int kSide = 192;  // In a smaller matrix, a direction that dominates is lost among the random ones.
  // A sample that is much of the matrix saves nothing.
  constexpr std::int64_t kLeastRatio = 8;
  const int rows = std::min(problem.rows(), kSide);
  const int columns = std::min(problem.columns(), kSide);
  if (problem.matrix->entries() < kLeastRatio * rows * columns) return {};
  const auto sample =
      problem.matrix->submatrix(spread_sample(problem.rows(), rows), spread_sample(problem.columns(), columns));
  const Model vectors(rows, columns);
  PackedProblem packed(Problem(vectors, sample));
  Spectrum spectrum = examine(packed);
  spectrum.directions = {};
  return spectrum;
}

double norm_bound(PackedProblem& packed) {
  constexpr int kIterations = 7;
  constexpr double kShortfall = 1.05;  // Of so few iterations, where the singular values crowd.
  return kShortfall * iterate(packed, {}, kIterations);
}

}  // namespace denselp::first_order
