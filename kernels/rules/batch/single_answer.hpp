// Iterative refinement: from a tableau in single precision to an answer in double precision.
//
// Let R be the rows of the model whose logical variables are nonbasic, and C its basic columns. The tableau holds the
// inverse of A[R, C], to about five digits. With residuals in double precision from the caller's matrix,
//
//     x[C] += inverse * (bounds[R] - A[R, :] x),      y[R] += (c[C] - A[:, C]' y)' * inverse
//
// gain that many digits in each round.
#pragma once

#include "rules/batch/single_tableau.hpp"
#include "rules/batch/small_check.hpp"
#include "rules/exchange.hpp"

namespace denselp::rules {

/// How the pivots ended.
struct SingleOutcome {
  Status status = kUnanswered;
  int iterations = 0;
  int entering = 0;  ///< The unblocked column.
  double cost_scale = 1;
};

/// Follows refinement's corrections, which shrink geometrically.
template <class Number>
struct Convergence {
  Number size;
  Number last = size;

  DENSELP_RULE bool is_reached(Number correction) {
    size = size > correction ? size : correction;
    const bool reached =
        correction == 0 || correction / size * correction <= static_cast<Number>(kSingleRefined) * last;
    last = correction;
    return reached;
  }
};

/// The products of a padded vector with the rows `row_of(k)`, for kWidth values of k from `first` on. Lanes from `end`
/// on are zero.
template <SingleSimplexTeam Team, class RowOf>
DENSELP_RULE typename Team::Real times_rows(const Team& team, int first, int end, RowOf row_of, const float* vector,
                                            int count) {
  using Real = typename Team::Real;
  const float* rows[Team::kWidth];
  typename Team::Single sums[Team::kWidth];
  DENSELP_UNROLL
  for (int lane = 0; lane < Team::kWidth; ++lane) {
    rows[lane] = row_of(first + lane < end ? first + lane : end - 1);
    sums[lane] = 0.0;
  }
  for (int j = 0; j < count; j += Team::kSingleWidth) {
    DENSELP_UNROLL
    for (int lane = 0; lane < Team::kWidth; ++lane)
      sums[lane] = multiply_add(team.load(rows[lane] + j), team.load(vector + j), sums[lane]);
  }
  Real wide[Team::kWidth];
  DENSELP_UNROLL
  for (int lane = 0; lane < Team::kWidth; ++lane) wide[lane] = team.widen(sums[lane]);
  return where(team.index(first) < static_cast<double>(end), team.sum_each(wide), Real(0.0));
}

template <SingleSimplexTeam Team>
class SingleAnswer {
  using Real = typename Team::Real;
  using Single = typename Team::Single;

 public:
  DENSELP_RULE SingleAnswer(const Team& team, const BatchJob& job, const SingleTableau& tableau, std::int64_t problem)
      : team_(team),
        job_(job),
        tableau_(tableau),
        check_(team, job, tableau, problem),
        problem_(problem),
        m_(job.batch.rows),
        n_(job.batch.columns) {}

  /// Refines and checks what `outcome` claims, and writes all of the result but the status and the iterations. The
  /// point must be as feasible as one from pivots in double precision.
  DENSELP_RULE bool passes(const SingleOutcome& outcome) {
    const bool farkas = outcome.status == Status::kInfeasible;
    if (!list_exchanged(farkas)) return false;
    for (bool ray = false;; ray = true) {
      ray ? seed_ray(farkas, outcome.entering) : seed_point(farkas);
      const Sizes sizes = unscale(1 / outcome.cost_scale);
      const double noise = ray ? kBatchRayNoise : kDustShare;
      if (!(ray && farkas) && !refine_values(sizes.values, noise)) return false;
      if (ray == farkas && !refine_multipliers(sizes.prices, noise, farkas ? 0 : outcome.cost_scale)) return false;
      if (ray) return check_.ray_passes(farkas);
      if (!point_passes(outcome.status)) return false;
      if (outcome.status == Status::kOptimal) return true;
    }
  }

 private:
  /// The largest scaled sizes that refinement measures its corrections against.
  struct Sizes {
    double values;
    double prices;
  };

  DENSELP_RULE const float* body_row(int i) const { return tableau_.body + i * tableau_.stride; }

  DENSELP_RULE bool point_passes(Status status) const {
    for (int j = team_.first(); j < n_; j += team_.step()) {
      const Real lower = read(team_, job_.batch.column_lower, problem_, j, n_);
      const Real upper = read(team_, job_.batch.column_upper, problem_, j, n_);
      team_.store(smaller(larger(team_.load(tableau_.x + j), lower), upper), tableau_.x + j);
    }
    team_.sync();
    for (bool may_spread = status != Status::kInfeasible; !check_.point_passes(status, unexcused_limit(job_));
         may_spread = false) {
      if (!may_spread ||
          !SmallRounding<Team>(team_, job_, tableau_, problem_)
               .spread(tableau_.body, tableau_.stride, tableau_.rows.variable, tableau_.columns.variable))
        return false;
    }
    return true;
  }

  /// Finds R and C. A Farkas ray also prices the rows whose artificial variables are left.
  DENSELP_RULE bool list_exchanged(bool farkas) {
    const SingleTableau::Set rows = tableau_.rows;
    const SingleTableau::Set columns = tableau_.columns;
    int* const priced = tableau_.priced_rows;
    const int m = m_;
    const int n = n_;
    int tight = 0;
    int basic = 0;
    if (team_.rank() == 0) {
      for (int j = 0; j < n; ++j) {
        columns.exchanged[tight] = j;
        tight += columns.variable[j] >= n ? 1 : 0;
      }
      for (int i = 0; i < m; ++i) {
        rows.exchanged[basic] = i;
        basic += rows.variable[i] < n ? 1 : 0;
      }
      int count = 0;
      for (; count < basic && tight == basic; ++count)
        priced[count + 1] = columns.variable[columns.exchanged[count]] - n;
      for (int i = 0; i < m && farkas && count < m; ++i) {
        if (tableau_.row_cost[i] != 0) priced[++count] = i;
      }
      priced[0] = count;
    }
    exchanged_ = static_cast<int>(team_.max(tight == basic ? basic + 1.0 : 0.0)) - 1;
    return exchanged_ >= 0;  // R and C differ in size only after a NaN.
  }

  /// Sets `value`, `price` and the basis from the tableau. Each nonbasic variable is exactly on its bound.
  DENSELP_RULE void seed_point(bool without_prices) const {
    const SingleTableau::Set rows = tableau_.rows;
    const SingleTableau::Set columns = tableau_.columns;
    const float* const reduced_cost = tableau_.reduced_cost;
    const double* const lower = tableau_.model_lower;
    const double* const upper = tableau_.model_upper;
    double* const value = tableau_.value;
    double* const price = tableau_.price;
    BasisStatus* const basis = tableau_.basis;
    float* const codes = columns.pivot_vector;
    for (int j = team_.first(); j < n_; j += team_.single_step()) {
      team_.store(nonbasic_code(team_.load(columns.value + j), team_.load(columns.lower + j),
                                team_.load(columns.upper + j), team_.load(reduced_cost + j)),
                  codes + j);
    }
    for (int i = team_.rank(), m = m_; i < m; i += team_.size()) {
      const int k = rows.variable[i];
      value[k] = rows.value[i];
      price[k] = 0;
      basis[k] = BasisStatus::kBasic;
    }
    for (int j = team_.rank(), n = n_; j < n; j += team_.size()) {
      const int k = columns.variable[j];
      const auto status = basis[k] = static_cast<BasisStatus>(static_cast<int>(codes[j]));
      const double bound =
          lower[k + (status == BasisStatus::kAtUpper) * (upper - lower)];  // A branch here would be mispredicted.
      value[k] = status == BasisStatus::kFree ? 0 : bound;
      price[k] = without_prices ? 0 : reduced_cost[j];
    }
    team_.sync();
  }

  /// Starts the refinement of a ray. An improving ray is the solution in which every nonbasic value is zero except the
  /// entering variable's. A Farkas ray is the duals when every cost is zero except the artificial variables'.
  DENSELP_RULE void seed_ray(bool farkas, int entering) const {
    const int moving = farkas ? -1 : tableau_.columns.variable[entering];
    for (int k = team_.rank(); k < n_ + m_; k += team_.size()) {
      tableau_.value[k] = k != moving ? 0 : tableau_.reduced_cost[entering] < 0 ? 1 : -1;
      tableau_.price[k] = farkas && k >= n_ ? -tableau_.row_cost[k - n_] : 0;
    }
    team_.sync();
  }

  DENSELP_RULE Sizes unscale(double dual_unit) const {
    Real values = 0.0;
    Real prices = 0.0;
    for (int j = team_.first(); j < n_; j += team_.step()) {
      const Real value = where(team_.index(j) < static_cast<double>(n_), team_.load(tableau_.value + j), Real(0.0));
      team_.store(value * team_.load(tableau_.column_scale + j), tableau_.x + j);
      values = larger(values, absolute(value));
    }
    for (int i = team_.first(); i < m_; i += team_.step()) {
      const Real price = team_.load(tableau_.price + n_ + i);
      team_.store(price * team_.load(tableau_.row_scale + i) * dual_unit, tableau_.y + i);
      prices = larger(prices, absolute(price));
    }
    for (int j = team_.first(); j < n_; j += team_.single_step())
      team_.store(Single(0.0), tableau_.columns.pivot_vector + j);
    return {team_.max(values), team_.max(prices)};
  }

  /// An entry under the share `noise` of the largest becomes zero. Returns whether it converged.
  DENSELP_STEP bool refine_values(double size, double noise) const {
    const SingleTableau::Set rows = tableau_.rows;
    const SingleTableau::Set columns = tableau_.columns;
    double* const x = tableau_.x;
    float* const residual = columns.pivot_vector;
    const float* const body = tableau_.body;
    const int* const tight = tableau_.priced_rows + 1;
    const double* const bounds = tableau_.value + n_;
    const double* const row_scale = tableau_.row_scale;
    const double* const column_scale = tableau_.column_scale;
    double* const products = tableau_.ax;
    const int stride = tableau_.stride;
    const int count = exchanged_;
    const int n = n_;
    Convergence<double> convergence = {size};
    for (int round = 0; round < kMostRefinements; ++round) {
      for (int k = team_.first(); k < count; k += team_.step()) {
        ForEachLane<Team> sums;
        along_each(
            team_, job_, problem_, k, count, [&](int own) { return tight[own]; },
            [&](Real entries, int lane, int j) {
              sums.of[lane] = multiply_add(entries, team_.load(x + j), sums.of[lane]);
            });
        team_.store(team_.sum_each(sums.of), products + k);
      }
      for (int k = team_.rank(); k < count; k += team_.size())
        residual[columns.exchanged[k]] = static_cast<float>(bounds[tight[k]] - products[k] * row_scale[tight[k]]);
      team_.sync();
      Real largest = 0.0;
      for (int k = team_.first(); k < count; k += team_.step()) {
        const Real corrections = times_rows(
            team_, k, count, [&](int own) { return body + rows.exchanged[own] * stride; }, residual, n);
        team_.store(corrections, products + k);
        largest = larger(largest, absolute(corrections));
      }
      for (int k = team_.rank(); k < count; k += team_.size()) {
        const int j = rows.variable[rows.exchanged[k]];
        x[j] = without_noise(x[j] + products[k] * column_scale[j], noise * convergence.size * column_scale[j]);
      }
      if (convergence.is_reached(team_.max(largest))) return true;
    }
    return false;
  }

  /// Refines y in the same way. A `cost_scale` of 0 leaves the costs out.
  DENSELP_STEP bool refine_multipliers(double size, double noise, double cost_scale) const {
    const SingleTableau::Set rows = tableau_.rows;
    const SingleTableau::Set columns = tableau_.columns;
    const double sign = cost_scale == 0 ? 0 : job_.batch.sense == Sense::kMaximize ? -1 : 1;
    const double scale = cost_scale == 0 ? 1 : cost_scale;
    const double dual_unit = 1 / scale;
    float* const residual = rows.pivot_vector;
    float* const correction = columns.pivot_vector;
    Convergence<double> convergence = {size};
    for (int round = 0; round < kMostRefinements; ++round) {
      check_.template multiply_transposed<false>();
      team_.sync();
      for (int k = team_.rank(); k < exchanged_; k += team_.size()) {
        const int j = rows.variable[rows.exchanged[k]];
        residual[k] = static_cast<float>((sign * entry_of(job_.batch.cost, problem_, j) - tableau_.aty[j]) *
                                         (tableau_.column_scale[j] * scale));
      }
      team_.sync();
      for (int j = team_.first(); j < n_; j += team_.single_step()) {
        Single sums = 0.0;
        for (int k = 0; k < exchanged_; ++k)
          sums = multiply_add(Single(residual[k]), team_.load(body_row(rows.exchanged[k]) + j), sums);
        team_.store(sums, correction + j);
      }
      team_.sync();
      double largest = 0;
      for (int k = team_.rank(); k < exchanged_; k += team_.size()) {
        const int i = tableau_.priced_rows[k + 1];
        const double change = correction[columns.exchanged[k]];
        const double unit = tableau_.row_scale[i] * dual_unit;
        tableau_.y[i] = without_noise(tableau_.y[i] + change * unit, noise * convergence.size * unit);
        largest = larger(largest, absolute(change));
      }
      if (convergence.is_reached(team_.max(largest))) return true;
    }
    return false;
  }

  const Team& team_;
  const BatchJob& job_;
  const SingleTableau& tableau_;
  SmallCheck<Team> check_;
  std::int64_t problem_;
  int m_;
  int n_;
  int exchanged_ = 0;  ///< The size of R and of C.
};

}  // namespace denselp::rules
