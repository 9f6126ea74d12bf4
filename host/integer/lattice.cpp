#include "integer/lattice.hpp"

#include <cmath>
#include <numeric>
#include <span>

namespace denselp::integer {
namespace {

long double dot(const LatticeVector& a, const LatticeVector& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0L);
}

template <class Number>
void subtract(std::vector<Number>& from, long double times, const std::vector<Number>& other) {
  for (std::size_t k = 0; k < from.size(); ++k) from[k] -= static_cast<Number>(times) * other[k];
}

/// Takes the components along orthogonal `directions` out of a vector.
LatticeVector projected(LatticeVector vector, std::span<const LatticeVector> directions) {
  for (const LatticeVector& direction : directions)
    subtract(vector, dot(vector, direction) / dot(direction, direction), direction);
  return vector;
}

}  // namespace

std::optional<ReducedBasis> reduce_basis(std::vector<LatticeVector> basis, std::vector<LatticeVector> subspace,
                                         const Limits& limits) {
  constexpr long double kLovasz = 0.99;  // The usual factor: near 1 for a short basis, and under it so that swaps end.
  // Beyond this, the tolerance on one integer would allow a whole unit in another.
  constexpr double kLargestMultiple = 1e6;
  constexpr int kMostStepsPerPair = 200;  // The swaps are bounded by the pairs times the bits of the lengths.
  const auto n = static_cast<int>(basis.size());
  const auto must_stop_after = [&](std::size_t products) {
    return limits.should_stop_after(4.0 * static_cast<double>(products * basis[0].size()));
  };
  for (std::size_t k = 0; k < subspace.size(); ++k) {
    if (must_stop_after(k)) return std::nullopt;
    subspace[k] = projected(std::move(subspace[k]), std::span(subspace).first(k));
  }
  ReducedBasis reduced = {std::vector(n, std::vector<double>(n)), std::vector<LatticeVector>(n)};
  auto& [multiples, orthogonal] = reduced;
  for (int k = 0; k < n; ++k) {
    if (must_stop_after(subspace.size())) return std::nullopt;
    basis[k] = projected(std::move(basis[k]), subspace);
    multiples[k][k] = 1;
  }
  for (int k = 0, steps = 0; k < n; ++steps) {
    if (must_stop_after(2 * std::size_t{1} * k) || steps > kMostStepsPerPair * n * n) return std::nullopt;
    long double last_share = 0;  // Of vector k along the orthogonal part of the one before it.
    for (int j = k - 1; j >= 0; --j) {
      const long double share = dot(basis[k], orthogonal[j]) / dot(orthogonal[j], orthogonal[j]);
      subtract(basis[k], std::round(share), basis[j]);
      subtract(multiples[k], std::round(share), multiples[j]);
      if (j == k - 1) last_share = share - std::round(share);
      if (!std::ranges::all_of(multiples[k], [](double multiple) { return std::abs(multiple) < 0x1p52; }))
        return std::nullopt;
    }
    orthogonal[k] = projected(basis[k], std::span(orthogonal).first(k));
    if (k == 0 || dot(orthogonal[k], orthogonal[k]) >=
                      (kLovasz - last_share * last_share) * dot(orthogonal[k - 1], orthogonal[k - 1])) {
      ++k;
    } else {
      std::swap(basis[k], basis[k - 1]);
      std::swap(multiples[k], multiples[k - 1]);
      --k;
    }
  }
  for (const std::vector<double>& vector : multiples) {
    if (std::ranges::any_of(vector, [](double multiple) { return std::abs(multiple) > kLargestMultiple; }))
      return std::nullopt;
  }
  return reduced;
}

}  // namespace denselp::integer
