// The batches' peer: GLPK, called for one problem after another.
#pragma once

#include <glpk.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <vector>

#include "batch_arrays.hpp"

namespace denselp::bench {

/// Maximises over rows with upper bounds, and columns that are non-negative or free.
class GlpkLoop {
 public:
  explicit GlpkLoop(const BatchView& batch) : batch_(batch), indices_(batch.columns + 1), row_(batch.columns + 1) {
    std::iota(indices_.begin(), indices_.end(), 0);
    glp_init_smcp(&settings_);
    settings_.msg_lev = GLP_MSG_OFF;
  }

  /// If only the costs differ, it keeps its model and its basis.
  double solve(std::int64_t k) {
    if (!lp_ || !shares_matrix(batch_)) build(k);
    for (int j = 0; j < batch_.columns; ++j)
      glp_set_obj_coef(lp_.get(), j + 1, batch_.cost.data[k * batch_.cost.problem_stride + j]);
    glp_simplex(lp_.get(), &settings_);
    return glp_get_status(lp_.get()) == GLP_OPT ? glp_get_obj_val(lp_.get()) : NAN;
  }

 private:
  void build(std::int64_t k) {
    lp_.reset(glp_create_prob());
    glp_set_obj_dir(lp_.get(), GLP_MAX);
    glp_add_rows(lp_.get(), batch_.rows);
    glp_add_cols(lp_.get(), batch_.columns);
    for (int j = 0; j < batch_.columns; ++j)
      glp_set_col_bnds(lp_.get(), j + 1, batch_.column_lower.data[j] == 0 ? GLP_LO : GLP_FR, 0, 0);
    for (int i = 0; i < batch_.rows; ++i) {
      std::copy_n(batch_.matrix.data + k * batch_.matrix.problem_stride + i * batch_.matrix.row_stride, batch_.columns,
                  row_.begin() + 1);
      glp_set_mat_row(lp_.get(), i + 1, batch_.columns, indices_.data(), row_.data());
      glp_set_row_bnds(lp_.get(), i + 1, GLP_UP, 0, batch_.row_upper.data[k * batch_.row_upper.problem_stride + i]);
    }
  }

  const BatchView& batch_;
  std::unique_ptr<glp_prob, decltype(&glp_delete_prob)> lp_{nullptr, glp_delete_prob};
  glp_smcp settings_ = {};
  std::vector<int> indices_;
  std::vector<double> row_;
};

}  // namespace denselp::bench
