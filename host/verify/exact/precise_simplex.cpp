#include "verify/exact/simplex.hpp"

namespace denselp::exact {
namespace {

#ifdef __x86_64__
using Quad = __float128;
#else
using Quad = long double;
#endif

Quad size_of(Quad value) { return value < 0 ? -value : value; }
bool is_noise(Quad sum, Quad terms) { return size_of(sum) <= rules::kPreciseNoise * terms; }

/// A tableau x_B = T x_N in quadruple precision. The values and the multipliers are computed afresh from it, so that
/// only T gathers rounding.
class QuadTableau : public ScaledModel<Quad> {
 public:
  QuadTableau(const Problem& problem, Budget& budget)
      : ScaledModel(problem),
        budget_(budget),
        body_(rows, std::vector<Quad>(columns)),
        basic_(rows),
        nonbasic_(columns) {
    const Variables variables{problem.model};
    for (int k = 0; k < columns + rows; ++k) {
      if (k < columns) cost[k] = variables.cost(k);
      if (std::isfinite(variables.lower(k))) lower[k] = variables.lower(k);
      if (std::isfinite(variables.upper(k))) upper[k] = variables.upper(k);
      (k < columns ? nonbasic_[k] : basic_[k - columns]) = k;
    }
    problem.matrix->on_host()->for_each_nonzero([&](int i, int j, double entry) { body_[i][j] = entry; });
  }

  void factorise(std::vector<BasisStatus>& status) {
    for (int j = 0; j < columns; ++j) {
      if (status[nonbasic_[j]] != BasisStatus::kBasic) continue;
      int r = -1;
      for (int i = 0; i < rows; ++i) {
        if (status[basic_[i]] != BasisStatus::kBasic && size_of(body_[i][j]) > (r < 0 ? 0 : size_of(body_[r][j])))
          r = i;
      }
      r < 0 ? void(status[nonbasic_[j]] = BasisStatus::kFree) : pivot(r, j);
    }
    for (const int k : basic_) status[k] = BasisStatus::kBasic;
  }

  /// A value that misses its bound by noise is put on it.
  void solve_basic(std::vector<Quad>& values, bool is_point) {
    for (int i = 0; i < rows; ++i) {
      const int k = basic_[i];
      const auto [sum, terms] = sum_of(0, nonbasic_, values, [&](int j) { return body_[i][j]; });
      const Quad inside = std::min(std::max(sum, lower[k].value_or(sum)), upper[k].value_or(kInfinity));
      values[k] = is_point && is_noise(sum - inside, terms) ? inside : sum;
    }
  }

  std::vector<Quad> multipliers(const std::vector<Quad>& costs) {
    std::vector<Quad> all(columns + rows);
    for (const int k : basic_) all[k] = k < columns ? 0 : -costs[k];
    for (int j = 0; j < columns; ++j) {
      const auto [sum, terms] = sum_of(costs[nonbasic_[j]], basic_, costs, [&](int i) { return body_[i][j]; });
      all[nonbasic_[j]] = is_noise(sum, terms) ? 0 : sum;
    }
    return all;
  }

  static double log_size(Quad number) { return std::log2(static_cast<double>(size_of(number))); }
  static mpq_class fraction(Quad number) {
    const auto high = static_cast<double>(number);
    if (!std::isfinite(high)) throw Abandoned{Status::kNumericalTrouble};
    return mpq_class(high) + static_cast<double>(number - high);
  }

 private:
  /// `first` plus the product of a row or a column of T with the `factors` of its `variables`, and the terms' sizes.
  template <class EntryAt>
  std::pair<Quad, Quad> sum_of(Quad first, const std::vector<int>& variables, const std::vector<Quad>& factors,
                               EntryAt entry_at) {
    std::pair<Quad, Quad> sum = {first, size_of(first)};
    for (int k = 0; k < std::ssize(variables); ++k) {
      if (factors[variables[k]] == 0) continue;
      const Quad term = entry_at(k) * factors[variables[k]];
      sum = {sum.first + term, sum.second + size_of(term)};
    }
    budget_.spend(Budget::kQuadrupleCost * static_cast<double>(variables.size()));
    return sum;
  }

  void pivot(int r, int q) {
    const Quad element = std::exchange(body_[r][q], -1);
    for (Quad& entry : body_[r]) entry /= -element;
    for (std::vector<Quad>& row : body_) {
      if (&row == &body_[r] || row[q] == 0) continue;
      budget_.spend(Budget::kQuadrupleCost * columns);
      const Quad multiple = std::exchange(row[q], 0);
      for (int j = 0; j < columns; ++j) {
        const Quad updated = row[j] + multiple * body_[r][j];
        row[j] = is_noise(updated, size_of(row[j])) ? 0 : updated;
      }
    }
    std::swap(basic_[r], nonbasic_[q]);
  }

  Budget& budget_;
  std::vector<std::vector<Quad>> body_;
  std::vector<int> basic_;
  std::vector<int> nonbasic_;
};

}  // namespace

Fractions solve_precisely(const Problem& problem, const Basis& start, Budget& budget) {
  const InStage stage(Stage::kQuadruple);
  return Simplex<QuadTableau>::solve(problem, start, budget);
}

}  // namespace denselp::exact
