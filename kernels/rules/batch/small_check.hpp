// The check of one problem of a batch, on the caller's arrays, and the writing of its result.
#pragma once

#include "rules/batch/small_rounding.hpp"
#include "rules/check.hpp"

namespace denselp::rules {

template <BatchSimplexTeam Team>
class SmallCheck {
  using Real = typename Team::Real;

 public:
  DENSELP_RULE SmallCheck(const Team& team, const BatchJob& job, const SmallArrays& arrays, std::int64_t problem)
      : team_(team), job_(job), small_(arrays), problem_(problem), m_(job.batch.rows), n_(job.batch.columns) {}

  /// Checks the point in x and y, and writes the result. Returns whether it passes and is no suspect, with a primal
  /// residual of `primal_limit` at most, but for rows within their allowances. The status is the caller's to write.
  DENSELP_RULE bool point_passes(Status status, double primal_limit) const {
    multiply(true);
    return products_pass(status, primal_limit);
  }

  /// Does the same, once the arrays have the products of that point with the caller's matrix, and their terms.
  DENSELP_STEP bool products_pass(Status status, double primal_limit) const {
    const BatchOutput& output = job_.output;
    const double tolerance = job_.tolerance;
    const double sign = this->sign();
    OptimalityCheck<Real, Allowance::kLessRounding> check;
    Doubts<Real> doubts;
    Conditioning<Real> conditioning;
    Real objectives = 0.0;
    for (int j = team_.first(); j < n_; j += team_.step()) {
      const Real cost = column_cost(j);
      const Real x = team_.load(small_.x + j);
      const Real lower = column(job_.batch.column_lower, j);
      const Real upper = column(job_.batch.column_upper, j);
      const Computed<Real> reduced_cost = {cost - team_.load(small_.aty + j), team_.load(small_.aty_terms + j)};
      objectives = multiply_add(cost, x, objectives);
      const Real unbacked = check.add({x, 0.0}, lower, upper, reduced_cost, cost, tolerance);
      doubts.add_column(x, lower, upper, reduced_cost.terms, unbacked, team_.load(small_.column_scale + j));
      write(x, output.values, j, n_);
      write(multiply_add(reduced_cost.value, Real(sign), Real(0.0)), output.reduced_costs, j, n_);
    }
    for (int i = team_.first(); i < m_; i += team_.step()) {
      const Computed<Real> activity = {team_.load(small_.ax + i), team_.load(small_.ax_terms + i)};
      const Real y = team_.load(small_.y + i);
      const Real lower = row(job_.batch.row_lower, i);
      const Real upper = row(job_.batch.row_upper, i);
      const Real unbacked = check.add(activity, lower, upper, {y, 0.0}, 0.0, tolerance);
      doubts.add_row(activity, lower, upper, y, unbacked, team_.load(small_.row_scale + i));
      conditioning.add_price(activity.value, y);
      write(multiply_add(y, Real(sign), Real(0.0)), output.duals, i, m_);
      write(upper - activity.value, output.slacks, i, m_);
    }
    write_basis(small_.basis, output.column_basis, n_);
    write_basis(small_.basis + n_, output.row_basis, m_);
    const double objective = team_.sum(objectives);
    if (team_.rank() == 0) {
      output.objective[problem_] = multiply_add(sign, objective, 0.0);
      if (output.confirmations != nullptr) output.confirmations[problem_] = Confirmation::kChecked;
    }
    const double gap_terms = team_.sum(check.gap_terms);
    const WorstError<double> gap =
        gap_error(team_.sum(check.gap), gap_terms, objective, data_rounding(job_.batch.precision));
    const bool is_finite = exceeds(kUnlimited, gap.error) && exceeds(kUnlimited, gap.scale);
    if (status == Status::kInfeasible || !is_finite) return is_finite;
    const auto largest = [&](Real sizes) { return largest_size(team_, sizes); };
    Doubts<double> all = {largest(doubts.violation), largest(doubts.extent), largest(doubts.price),
                          largest(doubts.residue), largest(doubts.leftover)};
    const auto is_suspect = [&] {
      return all.doubts_point(tolerance) ||
             (status == Status::kOptimal &&
              all.doubts_optimum(objective, gap_terms, {kBatchPriceNoise, kRounding}, tolerance));
    };
    if (Conditioning<double>{team_.sum(conditioning.price)}.has_high_price(objective) && status == Status::kOptimal &&
        duals_magnify_costs())
      return false;
    // The rows that use their allowances leave a gap, which may be as large a share of the tolerance as they are.
    const bool is_optimum = status == Status::kOptimal;
    const auto holds = [&](const WorstError<Real>& worst, double limit) {
      return is_zero(largest(worst.is_over(limit)));
    };
    const bool has_gap = is_optimum && !is_zero(gap.is_over(tolerance));
    if (has_gap && !is_zero(gap.is_over(tolerance * (kAllowanceShare / kCheckMargin)))) return false;
    if (is_optimum && !holds(check.dual, tolerance)) return false;
    if (holds(check.primal, primal_limit) && !has_gap && !is_suspect()) return true;
    all.violation = 0;
    return !is_suspect() && SmallRounding<Team>(team_, job_, small_, problem_).excuses_violations();
  }

  /// Checks and writes the Farkas ray in y, or the improving ray in x, once the point has been checked. A conflict
  /// that the rows' allowances could resolve does not pass.
  DENSELP_STEP bool ray_passes(bool farkas) const {
    for (int k = team_.rank(); k < (farkas ? m_ : n_) && job_.output.rays != nullptr; k += team_.size())
      job_.output.rays[problem_ * (m_ > n_ ? m_ : n_) + k] = farkas ? small_.y[k] : small_.x[k];
    multiply(!farkas);
    RayCheck<Real> check;
    RayDoubts<Real> doubts;
    Real play = 0.0;
    for (int j = team_.first(); j < n_; j += team_.step()) {
      const Real lower = column(job_.batch.column_lower, j);
      const Real upper = column(job_.batch.column_upper, j);
      if (farkas) {
        const Computed<Real> multiplier = {-team_.load(small_.aty + j), team_.load(small_.aty_terms + j)};
        check.add_multiplier(multiplier, lower, upper, job_.tolerance);
        doubts.add_sum(multiplier, where(upper - lower > kDistantBound, Real(1.0), Real(0.0)), kTypicalRounding,
                       job_.tolerance);
        doubts.add_price(where(multiplier.value > 0.0, lower, upper));
      } else {
        check.add_direction({team_.load(small_.x + j), 0.0}, lower, upper, column_cost(j), job_.tolerance);
        doubts.add_price(column_cost(j));
      }
    }
    for (int i = team_.first(); i < m_; i += team_.step()) {
      const Real lower = row(job_.batch.row_lower, i);
      const Real upper = row(job_.batch.row_upper, i);
      if (farkas) {
        const Real multiplier = team_.load(small_.y + i);
        check.add_multiplier({multiplier, 0.0}, lower, upper, job_.tolerance);
        const Real bound = where(multiplier > 0.0, lower, upper);
        doubts.add_price(bound);
        const Real allowance = widest_allowance(bound, team_.load(small_.ax_terms + i), job_.tolerance / kCheckMargin,
                                                job_.batch.precision);
        play = play + where(multiplier == 0.0, Real(0.0), absolute(multiplier) * allowance);
      } else {
        const Computed<Real> direction = {team_.load(small_.ax + i), team_.load(small_.ax_terms + i)};
        check.add_direction(direction, lower, upper, 0.0, job_.tolerance);
        doubts.add_sum(direction, 1.0, kTypicalRounding, job_.tolerance);
      }
    }
    double chosen = 0;
    double given = 0;
    for (int k = team_.rank(); k < (farkas ? m_ : n_); k += team_.size()) {
      if ((farkas ? small_.y[k] : small_.x[k]) == 0) continue;
      is_given(farkas, small_.basis[farkas ? n_ + k : k]) ? given = 1 : chosen += 1;
    }
    const double support = (Team::kWidth > 1 ? chosen : team_.sum(chosen)) + team_.max(given);
    const double margin = team_.sum(check.margin);
    const double margin_terms = team_.sum(check.margin_terms);
    const RayDoubts<double> all = {team_.max(doubts.residue), team_.max(doubts.price), team_.sum(doubts.vanishing),
                                   support, team_.sum(doubts.inexact)};
    return ray_holds(margin - team_.sum(play), margin_terms, team_.sum(check.escapes)) && !all.doubts(margin) &&
           !(all.is_degenerate() && rests_on_last_digits(farkas));
  }

  /// A'y over the priced rows, and with `Terms` the magnitudes of its terms.
  template <bool Terms>
  DENSELP_RULE void multiply_transposed() const {
    constexpr int kPanel = Team::kWidth > 1 ? 4 : 1;  // Several sums at once hide the latency of each.
    const bool adjacent = job_.batch.matrix.entry_stride == 1;
    int j = team_.first();
    if constexpr (kPanel > 1) {
      for (; adjacent && j + kPanel * Team::kWidth <= n_; j += kPanel * Team::kWidth) sum_columns<Terms, kPanel>(j);
      for (; adjacent && j + 2 * Team::kWidth <= n_; j += 2 * Team::kWidth) sum_columns<Terms, 2>(j);
    }
    for (; j < n_; j += team_.step()) sum_columns<Terms, 1>(j);
  }

 private:
  DENSELP_RULE double sign() const { return job_.batch.sense == Sense::kMaximize ? -1 : 1; }
  DENSELP_RULE Real column(const BatchArray& array, int j) const { return read(team_, array, problem_, j, n_); }
  DENSELP_RULE Real row(const BatchArray& array, int i) const { return read(team_, array, problem_, i, m_); }
  DENSELP_RULE Real column_cost(int j) const {
    const Real cost = column(job_.batch.cost, j);
    return job_.batch.sense == Sense::kMaximize ? -cost : cost;
  }

  DENSELP_RULE void write(Real entries, double* output, int k, int count) const {
    if (output != nullptr) team_.store_up_to(entries, output + problem_ * count + k, count - k);
  }
  DENSELP_RULE void write_basis(const BasisStatus* __restrict__ from, BasisStatus* output, int count) const {
    if (output == nullptr) return;
    BasisStatus* __restrict__ const to = output + problem_ * count;
    for (int k = team_.rank(); k < count; k += team_.size()) to[k] = from[k];
  }

  template <bool Terms, int Vectors>
  DENSELP_RULE void sum_columns(int first) const {
    const BatchArray matrix = job_.batch.matrix;
    const int* const rows = small_.priced_rows;
    const double* const y = small_.y;
    Real sums[Vectors];
    Real terms[Vectors];
    for (int v = 0; v < Vectors; ++v) sums[v] = terms[v] = 0.0;
    for (int k = 1, count = rows[0]; k <= count; ++k) {
      const Real multiplier = y[rows[k]];
      for (int v = 0; v < Vectors; ++v) {
        const Real entry = Vectors > 1 ? team_.load(row_of(matrix, problem_, rows[k]) + first + v * Team::kWidth)
                                       : read_row(team_, job_, problem_, rows[k], first);
        sums[v] = multiply_add(entry, multiplier, sums[v]);
        if (Terms) terms[v] = multiply_add(absolute(entry), absolute(multiplier), terms[v]);
      }
    }
    for (int v = 0; v < Vectors; ++v) {
      team_.store(sums[v], small_.aty + first + v * Team::kWidth);
      if (Terms) team_.store(terms[v], small_.aty_terms + first + v * Team::kWidth);
    }
  }

  /// A'y, and Ax if `with_x`. The sums are plain: a small problem's rounding is far inside the check's margin.
  DENSELP_STEP void multiply(bool with_x) const {
    const double* const x = small_.x;
    double* const ax = small_.ax;
    double* const ax_terms = small_.ax_terms;
    const int m = with_x ? m_ : 0;
    const auto add = [&](Real entries, int j, Real& sums, Real& terms) {
      const Real values = team_.load(x + j);
      sums = multiply_add(entries, values, sums);
      terms = multiply_add(absolute(entries), absolute(values), terms);
    };
    if constexpr (Team::kWidth == 1) {
      const RowSharing own = team_.share_rows(m_);
      for (int i = own.row; i < m; i += own.row_step) {
        Real sums = 0.0;
        Real terms = 0.0;
        along(team_, job_, problem_, i, own.first, own.step,
              [&](Real entries, int j) { add(entries, j, sums, terms); });
        const Computed<double> activity = {team_.sum_along(own, sums), team_.sum_along(own, terms)};
        if (own.first == 0) ax[i] = activity.value, ax_terms[i] = activity.terms;
      }
    } else {
      for (int i = team_.first(); i < m; i += team_.step()) {
        ForEachLane<Team> sums;
        ForEachLane<Team> terms;
        along_each(
            team_, job_, problem_, i, m, [](int row) { return row; },
            [&](Real entries, int lane, int j) { add(entries, j, sums.of[lane], terms.of[lane]); });
        const auto real = team_.index(i) < static_cast<double>(m);
        team_.store(where(real, team_.sum_each(sums.of), Real(0.0)), ax + i);
        team_.store(where(real, team_.sum_each(terms.of), Real(0.0)), ax_terms + i);
      }
    }
    multiply_transposed<true>();
    team_.sync();
  }

  DENSELP_STEP bool duals_magnify_costs() const {
    Conditioning<Real> own;
    for (int j = team_.first(); j < n_; j += team_.step())
      own.add_column(column_cost(j), column_cost(j) - team_.load(small_.aty + j), team_.load(small_.column_scale + j));
    for (int i = team_.first(); i < m_; i += team_.step())
      own.add_row(team_.load(small_.y + i), inverse_power_of_two(team_.load(small_.row_scale + i)));
    return Conditioning<double>{0, team_.max(own.dual), team_.max(own.cost)}.magnifies_costs();
  }

  /// Whether a sum of the ray vanishes only nearly, in a matrix with digits enough for that to be more than noise.
  DENSELP_RULE bool rests_on_last_digits(bool farkas) const {
    const double* const ray = farkas ? small_.y : small_.x;
    double inexact = 0;
    double long_entries = 0;
    for (int k = team_.rank(); k < (farkas ? n_ : m_); k += team_.size()) {
      CompensatedSum<double> sum;
      for (int l = 0; l < (farkas ? m_ : n_); ++l) {
        if (ray[l] == 0) continue;
        const double entry = matrix_entry(job_, problem_, farkas ? l : k, farkas ? k : l);
        sum.add_product(entry, ray[l]);
        if (absolute(entry) > kShortEntry || is_rounded(entry * kShortEntry, Precision::kDouble)) long_entries = 1;
      }
      if (sum.value() != 0 && absolute(sum.value()) <= sum.magnitude * (kRayShare * job_.tolerance)) inexact = 1;
    }
    return team_.max(inexact) * team_.max(long_entries) > 0;
  }

  const Team& team_;
  const BatchJob& job_;
  const SmallArrays& small_;
  std::int64_t problem_;
  int m_;
  int n_;
};

}  // namespace denselp::rules
