// The check of one problem of a batch, on the caller's arrays, and the writing of its result.
#pragma once

#include "rules/batch/small_tableau.hpp"
#include "rules/check.hpp"
#include "rules/exchange.hpp"

namespace denselp::rules {

template <BatchSimplexTeam Team>
class SmallAnswer {
  using Real = typename Team::Real;

 public:
  DENSELP_RULE SmallAnswer(const Team& team, const BatchJob& job, const SmallTableau& small, std::int64_t problem)
      : team_(team),
        job_(job),
        small_(small),
        view_(small.view),
        problem_(problem),
        m_(job.batch.rows),
        n_(job.batch.columns),
        sign_(job.batch.sense == Sense::kMaximize ? -1 : 1) {}

  /// Writes the result. If `status` fails its check, or is a suspect, the problem is left to the fallback.
  DENSELP_RULE void report(Status status) const {
    const bool proved = status == Status::kOptimal || ray_passes(status);
    unscale_point(status == Status::kInfeasible ? 0 : 1 / *small_.cost_scale);
    multiply();
    OptimalityCheck<Real, Allowance::kLessRounding> check;
    Doubts<Real> doubts;
    Real objectives = 0.0;
    for (int j = team_.first(); j < n_; j += team_.step()) {
      const Real cost = column_cost(j);
      const Real x = team_.load(small_.x + j);
      const Real lower = column(job_.batch.column_lower, j);
      const Real upper = column(job_.batch.column_upper, j);
      const Real terms = team_.load(small_.aty_terms + j);
      objectives = multiply_add(cost, x, objectives);
      const Real unbacked =
          check.add({x, 0.0}, lower, upper, {cost - team_.load(small_.aty + j), terms}, cost, job_.tolerance);
      doubts.add_column(x, lower, upper, terms, unbacked, 1.0);
    }
    for (int i = team_.first(); i < m_; i += team_.step()) {
      const Computed<Real> activity = {team_.load(small_.ax + i), team_.load(small_.ax_terms + i)};
      const Real y = team_.load(small_.y + i);
      const Real lower = row(job_.batch.row_lower, i);
      const Real upper = row(job_.batch.row_upper, i);
      doubts.add_row(activity, lower, upper, y, check.add(activity, lower, upper, {y, 0.0}, 0.0, job_.tolerance));
    }
    const double objective = team_.sum(objectives);
    const double gap_terms = team_.sum(check.gap_terms);
    const double gap = relative_gap(team_.sum(check.gap), gap_terms, objective);
    const double primal = team_.max(check.primal.relative());
    const double dual = team_.max(check.dual.relative());
    const Doubts<double> all = {team_.max(doubts.violation), team_.max(doubts.extent), team_.max(doubts.price),
                                team_.max(doubts.residue), team_.max(doubts.leftover)};
    const bool point_holds =
        status == Status::kInfeasible || (primal <= job_.tolerance && !all.doubts_point(job_.tolerance));
    const bool optimum_holds = status != Status::kOptimal
                                   ? gap < kUnlimited
                                   : dual <= job_.tolerance && gap <= job_.tolerance &&
                                         !all.doubts_optimum(objective, gap_terms, kBatchPriceNoise, job_.tolerance);

    const BatchOutput& output = job_.output;
    for (int j = team_.rank(); j < n_; j += team_.size()) output.values[problem_ * n_ + j] = small_.x[j];
    for (int i = team_.rank(); i < m_; i += team_.size()) output.duals[problem_ * m_ + i] = sign_ * small_.y[i] + 0.0;
    for (int i = team_.rank(); i < m_ && output.slacks != nullptr; i += team_.size())
      output.slacks[problem_ * m_ + i] = entry(job_.batch.row_upper, i) - small_.ax[i];
    for (int j = team_.rank(); j < n_ && output.reduced_costs != nullptr; j += team_.size())
      output.reduced_costs[problem_ * n_ + j] = entry(job_.batch.cost, j) - sign_ * small_.aty[j];
    if (team_.rank() != 0) return;
    output.status[problem_] = proved && point_holds && optimum_holds ? status : kNeedsFallback;
    output.objective[problem_] = sign_ * objective + 0.0;
    output.iterations[problem_] = view_.state->iterations;
    if (output.confirmations != nullptr) output.confirmations[problem_] = Confirmation::kChecked;
  }

 private:
  DENSELP_RULE Real column(const BatchArray& array, int j) const { return read(team_, array, problem_, j, n_); }
  DENSELP_RULE Real row(const BatchArray& array, int i) const { return read(team_, array, problem_, i, m_); }
  DENSELP_RULE double entry(const BatchArray& array, int k) const {
    return array.data[problem_ * array.problem_stride + k * array.entry_stride];
  }
  DENSELP_RULE Real column_cost(int j) const { return column(job_.batch.cost, j) * sign_; }

  /// Sets x and y from the tableau, and writes the basis.
  DENSELP_RULE void unscale_point(double dual_unit) const {
    BasisStatus* const column_basis = job_.output.column_basis + problem_ * n_;
    BasisStatus* const row_basis = job_.output.row_basis + problem_ * m_;
    const auto place = [&](int k, double value, double reduced_cost, BasisStatus status) {
      (k < n_ ? column_basis[k] : row_basis[k - n_]) = status;
      const double inside = smaller(larger(value, view_.model_lower[k]), view_.model_upper[k]);
      (k < n_ ? small_.x[k] : small_.y[k - n_]) =
          k < n_ ? inside * small_.column_scale[k] : reduced_cost * dual_unit * small_.row_scale[k - n_];
    };
    team_.sync();
    for (int i = team_.rank(); i < m_; i += team_.size())
      place(view_.rows.variable[i], view_.rows.value[i], 0, BasisStatus::kBasic);
    for (int j = team_.rank(); j < n_; j += team_.size()) {
      const int k = view_.columns.variable[j];
      const double value = view_.columns.value[j];
      place(k, value, view_.reduced_cost[j],
            nonbasic_status(value, view_.model_lower[k], view_.model_upper[k], view_.reduced_cost[j]));
    }
    team_.sync();
  }

  /// Ax and A'y. The sums are plain: a small problem's rounding is far inside the check's margin.
  DENSELP_RULE void multiply() const {
    const BatchArray matrix = job_.batch.matrix;
    const int n = n_;
    for (int j = team_.first(); j < n; j += team_.step()) {
      Real sum = 0.0;
      Real terms = 0.0;
      for (int i = 0; i < m_; ++i) {
        const Real term = read(team_, matrix, problem_, j, n, i) * small_.y[i];
        sum = sum + term;
        terms = terms + absolute(term);
      }
      team_.store(sum, small_.aty + j);
      team_.store(terms, small_.aty_terms + j);
    }
    for (int i = 0; i < m_; ++i) {
      Real sum = 0.0;
      Real terms = 0.0;
      for (int j = team_.first(); j < n; j += team_.step()) {
        const Real term = read(team_, matrix, problem_, j, n, i) * team_.load(small_.x + j);
        sum = sum + term;
        terms = terms + absolute(term);
      }
      const double total = team_.sum(sum);
      const double total_terms = team_.sum(terms);
      if (team_.rank() == 0) {
        small_.ax[i] = total;
        small_.ax_terms[i] = total_terms;
      }
    }
    team_.sync();
  }

  /// Sets y to Phase I's multipliers, or x to the edge along the unblocked column.
  DENSELP_RULE void unscale_ray(bool farkas) const {
    const int q = view_.state->pivot.column;
    const double direction = farkas ? 0 : view_.reduced_cost[q] < 0 ? 1 : -1;
    const auto place = [&](int k, double change, double multiplier) {
      if (k < n_) small_.x[k] = without_noise(change, kBatchRayNoise) * small_.column_scale[k];
      if (k >= n_) small_.y[k - n_] = farkas ? without_noise(multiplier, kBatchRayNoise) * small_.row_scale[k - n_] : 0;
    };
    for (int i = team_.rank(); i < m_; i += team_.size()) {
      place(view_.rows.variable[i], farkas ? 0 : direction * view_.at(i, q), -view_.cost[view_.rows.variable[i]]);
    }
    for (int j = team_.rank(); j < n_; j += team_.size())
      place(view_.columns.variable[j], j == q ? direction : 0, view_.reduced_cost[j]);
    team_.sync();
  }

  DENSELP_RULE bool ray_passes(Status status) const {
    const bool farkas = status == Status::kInfeasible;
    unscale_ray(farkas);
    for (int k = team_.rank(); k < (farkas ? m_ : n_) && job_.output.rays != nullptr; k += team_.size())
      job_.output.rays[problem_ * (m_ > n_ ? m_ : n_) + k] = farkas ? small_.y[k] : small_.x[k];
    multiply();
    RayCheck<Real> check;
    RayDoubts<Real> doubts;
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
        doubts.add_entry(team_.load(small_.x + j));
        doubts.add_price(column_cost(j));
      }
    }
    for (int i = team_.first(); i < m_; i += team_.step()) {
      const Real lower = row(job_.batch.row_lower, i);
      const Real upper = row(job_.batch.row_upper, i);
      if (farkas) {
        const Real multiplier = team_.load(small_.y + i);
        check.add_multiplier({multiplier, 0.0}, lower, upper, job_.tolerance);
        doubts.add_entry(multiplier);
        doubts.add_price(where(multiplier > 0.0, lower, upper));
      } else {
        const Computed<Real> direction = {team_.load(small_.ax + i), team_.load(small_.ax_terms + i)};
        check.add_direction(direction, lower, upper, 0.0, job_.tolerance);
        doubts.add_sum(direction, 1.0, kTypicalRounding, job_.tolerance);
      }
    }
    const double margin = team_.sum(check.margin);
    const double margin_terms = team_.sum(check.margin_terms);
    const RayDoubts<double> all = {team_.max(doubts.residue), team_.max(doubts.price), team_.sum(doubts.vanishing),
                                   team_.sum(doubts.support)};
    return ray_holds(margin, margin_terms, team_.sum(check.escapes)) && !all.doubts_margin(margin) &&
           !(all.is_degenerate() && rests_on_last_digits(farkas));
  }

  /// Whether a sum of the ray vanishes only nearly, in a matrix with digits enough for that to be more than noise.
  DENSELP_RULE bool rests_on_last_digits(bool farkas) const {
    const BatchArray& matrix = job_.batch.matrix;
    const double* const ray = farkas ? small_.y : small_.x;
    const std::int64_t along = farkas ? matrix.row_stride : matrix.entry_stride;
    const std::int64_t across = farkas ? matrix.entry_stride : matrix.row_stride;
    double inexact = 0;
    double long_entries = 0;
    for (int k = team_.rank(); k < (farkas ? n_ : m_); k += team_.size()) {
      CompensatedSum<double> sum;
      for (int l = 0; l < (farkas ? m_ : n_); ++l) {
        if (ray[l] == 0) continue;
        const double entry = matrix.data[problem_ * matrix.problem_stride + k * across + l * along];
        sum.add_product(entry, ray[l]);
        if ((entry + kShortEntryShift) - kShortEntryShift != entry) long_entries = 1;
      }
      if (sum.value() != 0 && absolute(sum.value()) <= sum.magnitude * (kRayShare * job_.tolerance)) inexact = 1;
    }
    return team_.max(inexact) * team_.max(long_entries) > 0;
  }

  const Team& team_;
  const BatchJob& job_;
  const SmallTableau& small_;
  const TableauView& view_;
  std::int64_t problem_;
  int m_;
  int n_;
  double sign_;
};

}  // namespace denselp::rules
