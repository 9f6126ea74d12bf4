// The answer that a small tableau in double precision holds.
#pragma once

#include "rules/batch/small_check.hpp"
#include "rules/batch/small_tableau.hpp"
#include "rules/exchange.hpp"

namespace denselp::rules {

template <BatchSimplexTeam Team>
class SmallAnswer {
 public:
  DENSELP_RULE SmallAnswer(const Team& team, const BatchJob& job, const SmallTableau& small)
      : team_(team), job_(job), small_(small), view_(small.view), m_(job.batch.rows), n_(job.batch.columns) {}

  /// Checks what `status` claims, and writes all of the result but the status and the iterations.
  DENSELP_STEP bool passes(std::int64_t problem, Status status, double primal_limit) const {
    const SmallCheck<Team> check(team_, job_, small_, problem);
    const bool farkas = status == Status::kInfeasible;
    unscale_point(farkas ? 0 : 1 / *small_.cost_scale);
    for (bool may_spread = !farkas; !check.point_passes(status, primal_limit); may_spread = false) {
      if (!may_spread || !SmallRounding<Team>(team_, job_, small_, problem)
                              .spread(view_.body, view_.rows.stride, view_.rows.variable, view_.columns.variable))
        return false;
    }
    if (status == Status::kOptimal) return true;
    unscale_ray(farkas);
    return check.ray_passes(farkas);
  }

 private:
  /// Sets x, y and the basis from the tableau.
  DENSELP_RULE void unscale_point(double dual_unit) const {
    const auto place = [&](int k, double value, double reduced_cost, BasisStatus status) {
      small_.basis[k] = status;
      const double inside = smaller(larger(value, view_.model_lower[k]), view_.model_upper[k]);
      (k < n_ ? small_.x[k] : small_.y[k - n_]) =
          k < n_ ? inside * small_.column_scale[k] : reduced_cost * dual_unit * small_.row_scale[k - n_];
    };
    for (int i = team_.rank(); i < m_; i += team_.size())
      place(view_.rows.variable[i], without_noise(view_.rows.value[i], job_.tolerances.drop), 0, BasisStatus::kBasic);
    for (int j = team_.rank(); j < n_; j += team_.size()) {
      const int k = view_.columns.variable[j];
      const double value = view_.columns.value[j];
      place(k, value, view_.reduced_cost[j],
            nonbasic_status(value, view_.model_lower[k], view_.model_upper[k], view_.reduced_cost[j]));
    }
    list_priced_rows();
  }

  /// Sets y to Phase I's multipliers, or x to the edge along the unblocked column.
  DENSELP_RULE void unscale_ray(bool farkas) const {
    team_.sync();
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
    list_priced_rows();
  }

  DENSELP_RULE void list_priced_rows() const {
    team_.sync();
    if (team_.rank() == 0) {
      int* const rows = small_.priced_rows;
      const double* const y = small_.y;
      int count = 0;
      for (int i = 0, m = m_; i < m; ++i) {
        rows[count + 1] = i;
        count += y[i] != 0 ? 1 : 0;
      }
      rows[0] = count;
    }
    team_.sync();
  }

  const Team& team_;
  const BatchJob& job_;
  const SmallTableau& small_;
  const TableauView& view_;
  int m_;
  int n_;
};

}  // namespace denselp::rules
