// The rule of rules/rounding.hpp for one problem of a batch, whose point x and activities Ax are in its arrays.
//
// A batch engine does not pivot on what rounding leaves of a dependent row. That row stays basic, and ends with all of
// the data's error. If its own allowance covers that, the vertex is the answer. Otherwise the error is spread over the
// rows that it depends on.
#pragma once

#include "rules/batch/small_arrays.hpp"
#include "rules/rounding.hpp"

namespace denselp::rules {

template <BatchSimplexTeam Team>
class SmallRounding {
 public:
  DENSELP_RULE SmallRounding(const Team& team, const BatchJob& job, const SmallArrays& arrays, std::int64_t problem)
      : team_(team), job_(job), small_(arrays), problem_(problem), m_(job.batch.rows), n_(job.batch.columns) {}

  /// Whether every row that misses its bounds by more than rounding in doubles is within its allowance.
  DENSELP_STEP bool excuses_violations() const {
    const double size = point_size();
    double unexcused = 0;
    DENSELP_SPARE_REGISTERS
    for (int i = team_.rank(); i < m_; i += team_.size()) {
      const double miss = absolute(miss_of(i, 0));
      const double terms = small_.ax_terms[i];
      if (!is_noise(miss, terms, small_.ax[i], job_.tolerance) &&
          !(miss + terms * kTypicalRounding <= allowance(i, size)))
        unexcused = 1;
    }
    return team_.max(unexcused) == 0;
  }

  /// Moves x so that the nonbasic rows take over what a basic row misses beyond its allowance. If row r of the tableau
  /// T has the excess e, then nonbasic row j, with the allowance w[j], moves by
  ///
  ///     s[j] = -sign(T[r][j]) w[j] e / sum of |T[r][k]| w[k],    and then    x_B += T s.
  ///
  /// Returns whether x has moved. `basic` and `nonbasic` are the variables of T's rows and columns.
  template <class Number>
  DENSELP_RARE_STEP bool spread(const Number* body, std::int64_t stride, const int* basic, const int* nonbasic) const {
    constexpr int kSweeps = 4;  // Dependencies that share rows disturb each other, by less in each sweep.
    constexpr double kKept =
        0.9;  // The share of its allowance that a row goes on using, which leaves room for those disturbances.
    double* const room = small_.aty;
    double* const shift = small_.aty_terms;
    const double size = point_size();
    bool moved = false;
    for (int j = team_.rank(); j < n_; j += team_.size()) room[j] = shift[j] = 0;
    for (int sweep = 0, last_spread = -1; sweep < kSweeps && last_spread == sweep - 1; ++sweep) {
      DENSELP_SPARE_REGISTERS
      for (int r = 0; r < m_; ++r) {
        const int i = basic[r] - n_;
        if (i < 0 || (!moved && absolute(miss_of(i, 0)) <= small_.ax_terms[i] * kRounding)) continue;
        const Number* const row = body + r * stride;
        const double scale = small_.row_scale[i];
        const double miss = miss_of(i, sum_over_columns([&](int j) { return row[j] * shift[j]; }) / scale);
        const double own = allowance(i, size);
        if (absolute(miss) <= own + small_.ax_terms[i] * kRounding) continue;
        DENSELP_SPARE_REGISTERS
        for (int j = team_.rank(); j < n_ && !moved; j += team_.size())
          room[j] = nonbasic[j] < n_ ? 0 : allowance(nonbasic[j] - n_, size) * small_.row_scale[nonbasic[j] - n_];
        // A row that moved into its range would no longer back its dual.
        const auto step = [&](int j) {
          const double direction = row[j] * miss > 0 ? -1 : 1;
          const bool moves = room[j] > 0 && absolute(row[j]) > kDataNoise;
          return moves && miss_of(nonbasic[j] - n_, direction * room[j] / small_.row_scale[nonbasic[j] - n_]) != 0
                     ? direction * room[j]
                     : 0;
        };
        const double excess = (absolute(miss) - kKept * own) * scale;
        // The rows that would raise the duality gap, and those that would lower it, share the excess so that it stays.
        const auto gap = [&](int j) {
          return step(j) == 0 ? 0 : step(j) * small_.y[nonbasic[j] - n_] / small_.row_scale[nonbasic[j] - n_];
        };
        const double rise = sum_over_columns([&](int j) { return larger(gap(j), 0.0); });
        const double fall = sum_over_columns([&](int j) { return larger(-gap(j), 0.0); });
        double of_rising = rise > fall ? fall / rise : 1;
        double of_falling = fall > rise ? rise / fall : 1;
        const auto share = [&](int j) { return step(j) * (gap(j) > 0 ? of_rising : gap(j) < 0 ? of_falling : 1); };
        const auto capacity_of_shares = [&] {
          return sum_over_columns([&](int j) { return absolute(row[j] * share(j)); });
        };
        double capacity = capacity_of_shares();
        if (!(excess < capacity)) of_rising = of_falling = 1, capacity = capacity_of_shares();
        if (!(excess < capacity)) return false;
        DENSELP_SPARE_REGISTERS
        for (int j = team_.rank(); j < n_; j += team_.size()) shift[j] += share(j) * (excess / capacity);
        moved = true;
        last_spread = sweep;
      }
    }
    team_.sync();
    for (int r = team_.rank(); r < m_ && moved; r += team_.size()) {
      const int k = basic[r];
      if (k >= n_) continue;
      double change = 0;
      DENSELP_SPARE_REGISTERS
      for (int j = 0; j < n_; ++j) change += body[r * stride + j] * shift[j];
      small_.x[k] = smaller(larger(small_.x[k] + change * small_.column_scale[k], of(job_.batch.column_lower, k)),
                            of(job_.batch.column_upper, k));
    }
    team_.sync();
    return moved;
  }

 private:
  DENSELP_RULE double of(const BatchArray& array, int k) const { return entry_of(array, problem_, k); }

  template <class Term>
  DENSELP_RULE double sum_over_columns(Term term) const {
    double sum = 0;
    DENSELP_SPARE_REGISTERS
    for (int j = team_.rank(); j < n_; j += team_.size()) sum += term(j);
    return Team::kWidth > 1 ? sum : team_.sum(sum);  // A team of SIMD lanes has one member.
  }
  DENSELP_RULE double point_size() const {
    return sum_over_columns([&](int j) { return absolute(small_.x[j]); });
  }

  /// How far row i is above its bounds, or negated below them, once its activity has changed by `change`.
  DENSELP_RULE double miss_of(int i, double change) const {
    const double activity = small_.ax[i] + change;
    return activity - smaller(larger(activity, of(job_.batch.row_lower, i)), of(job_.batch.row_upper, i));
  }

  DENSELP_STEP double allowance(int i, double size) const {
    const BatchView& batch = job_.batch;
    RowAllowance<double> row = {batch.precision};
    DENSELP_SPARE_REGISTERS
    for (int j = 0; j < n_; ++j) {
      const double entry = matrix_entry(job_, problem_, i, j);
      if (entry != 0)
        row.add(entry, small_.x[j],
                has_rounded_bound(of(batch.column_lower, j), of(batch.column_upper, j), batch.precision));
    }
    const double lower = of(batch.row_lower, i);
    const double upper = of(batch.row_upper, i);
    const double bound = small_.ax[i] - lower < upper - small_.ax[i] ? lower : upper;
    return row.explained(bound, size, job_.tolerance / kCheckMargin);
  }

  const Team& team_;
  const BatchJob& job_;
  const SmallArrays& small_;
  std::int64_t problem_;
  int m_;
  int n_;
};

}  // namespace denselp::rules
