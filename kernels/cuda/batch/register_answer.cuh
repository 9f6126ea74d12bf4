// The refinement of rules/batch/single_answer.hpp, and then the check, for a tableau in registers.
#pragma once

#include "cuda/batch/register_simplex.cuh"
#include "rules/batch/single_answer.hpp"

namespace denselp::cuda {

/// The thread whose tableau column holds a row of R computes that row's residual, and keeps its multiplier. The one
/// whose tableau row holds a column of C computes that column's reduced cost, and keeps its value.
template <int Size>
class RegisterAnswer {
 public:
  explicit __device__ RegisterAnswer(RegisterSimplex<Size>& simplex)
      : simplex_(simplex),
        team_(simplex.team),
        batch_(simplex.job.batch),
        memory_(simplex.memory),
        tight_row_(simplex.has_column() ? simplex.column.number - batch_.columns : -1),
        basic_column_(simplex.row.number < batch_.columns ? simplex.row.number : -1) {}

  /// Writes all of the result but the status and the iterations.
  __device__ bool passes() {
    seed();
    if (!refine()) return false;
    const int t = team_.rank();
    const std::int64_t problem = simplex_.problem;
    if (simplex_.has_column()) {
      memory_.x[t] = rules::smaller(rules::larger(memory_.x[t], rules::entry_of(batch_.column_lower, problem, t)),
                                    rules::entry_of(batch_.column_upper, problem, t));
    }
    team_.sync();
    const rules::SmallArrays arrays = memory_.arrays();
    const rules::Computed<double> activity = row_times_x<true>(simplex_.has_row() ? t : -1);
    const rules::Computed<double> priced = column_times_y<true>(simplex_.has_column() ? t : -1);
    arrays.ax[t] = activity.value, arrays.ax_terms[t] = activity.terms;
    arrays.aty[t] = priced.value, arrays.aty_terms[t] = priced.terms;
    return rules::SmallCheck<SizedTeam<Size>>(team_, simplex_.job, arrays, problem)
        .products_pass(Status::kOptimal, rules::unexcused_limit(simplex_.job));
  }

 private:
  /// A vector of the caller's matrix times `input`, or nothing if `index` is negative. An entry that meets a zero is
  /// not read: the tableau's first weights have shown that all are finite.
  template <bool Terms>
  __device__ rules::Computed<double> product(int index, std::int64_t across, std::int64_t along, int count,
                                             const double* input) const {
    rules::Computed<double> sum = {0, 0};
    if (index < 0) return sum;
    with_matrix(batch_.matrix, simplex_.problem, [&](const auto* entry) {
      // Loads that are under way at once, as far as the tableau leaves registers. The input has zeros up to a multiple.
      constexpr int kGroup = Size > 64 ? 4 : 8;
      entry += index * across;
      DENSELP_SPARE_REGISTERS
      for (const double* group = input; group < input + count; group += kGroup) {
        double entries[kGroup];
        DENSELP_UNROLL_ON_DEVICE
        for (int k = 0; k < kGroup; ++k, entry += along) entries[k] = group[k] != 0 ? *entry : 0;
        DENSELP_UNROLL_ON_DEVICE
        for (int k = 0; k < kGroup; ++k) {
          sum.value = ::fma(entries[k], group[k], sum.value);
          if (Terms) sum.terms = ::fma(::fabs(entries[k]), ::fabs(group[k]), sum.terms);
        }
      }
    });
    return sum;
  }
  template <bool Terms>
  __device__ rules::Computed<double> row_times_x(int i) const {
    return product<Terms>(i, batch_.matrix.row_stride, batch_.matrix.entry_stride, batch_.columns, memory_.x);
  }
  template <bool Terms>
  __device__ rules::Computed<double> column_times_y(int j) const {
    return product<Terms>(j, batch_.matrix.entry_stride, batch_.matrix.row_stride, batch_.rows, memory_.y);
  }

  /// Sets x, y and the basis from the tableau. Each nonbasic variable is exactly on its bound.
  __device__ void seed() {
    const HeldVariable& row = simplex_.row;
    const HeldVariable& column = simplex_.column;
    const rules::SmallArrays arrays = memory_.arrays();
    memory_.x[team_.rank()] = memory_.y[team_.rank()] = 0;
    team_.sync();
    if (simplex_.has_row()) memory_.basis[row.number] = BasisStatus::kBasic;
    if (basic_column_ >= 0) memory_.x[basic_column_] = row.value * (value_unit_ = memory_.column_scale[basic_column_]);
    float size = basic_column_ >= 0 ? ::fabsf(row.value) : 0;
    if (simplex_.has_column()) {
      const Single code = rules::nonbasic_code<Single>(column.value, column.lower, column.upper, column.price);
      const auto status = memory_.basis[column.number] = static_cast<BasisStatus>(static_cast<int>(code.raw));
      bound_ = status == BasisStatus::kFree
                   ? 0
                   : (status == BasisStatus::kAtUpper ? arrays.model_upper : arrays.model_lower)[column.number];
      if (tight_row_ < 0) {
        memory_.x[column.number] = bound_ * memory_.column_scale[column.number];
        size = ::fmaxf(size, ::fabsf(column.value));
      } else {
        price_unit_ = memory_.row_scale[tight_row_] * rules::inverse_power_of_two(simplex_.cost_scale);
        memory_.y[tight_row_] = column.price * price_unit_;
      }
    }
    value_size_ = team_.max(Single(size));
    price_size_ = team_.max(Single(tight_row_ >= 0 ? ::fabsf(column.price) : 0));
  }

  /// Returns whether both x and y have converged.
  __device__ bool refine() {
    const double sign = batch_.sense == Sense::kMaximize ? -1 : 1;
    const double cost = basic_column_ >= 0 ? sign * rules::entry_of(batch_.cost, simplex_.problem, basic_column_) : 0;
    rules::Convergence values = {value_size_};
    rules::Convergence prices = {price_size_};
    DENSELP_SPARE_REGISTERS
    for (int round = 0; round < rules::kMostRefinements; ++round) {
      const double activity = row_times_x<false>(tight_row_).value;
      const auto residual = static_cast<float>(tight_row_ >= 0 ? bound_ - activity * memory_.row_scale[tight_row_] : 0);
      memory_.of_row(team_.rank()) =
          static_cast<float>((cost - column_times_y<false>(basic_column_).value) * value_unit_ * simplex_.cost_scale);
      team_.sync();
      const float value_change = simplex_.times(residual);
      const float price_change = simplex_.tableau.dot(memory_.by_row);
      const auto correct = [](double& entry, double change, double unit, double size) {
        entry = rules::without_noise(entry + change * unit, rules::kDustShare * size * unit);
      };
      if (basic_column_ >= 0) correct(memory_.x[basic_column_], value_change, value_unit_, values.size);
      if (tight_row_ >= 0) correct(memory_.y[tight_row_], price_change, price_unit_, prices.size);
      const bool values_hold = values.is_reached(team_.max(Single(basic_column_ >= 0 ? ::fabsf(value_change) : 0)));
      const bool prices_hold = prices.is_reached(team_.max(Single(tight_row_ >= 0 ? ::fabsf(price_change) : 0)));
      if (values_hold && prices_hold) return true;
    }
    return false;
  }

  RegisterSimplex<Size>& simplex_;
  const SizedTeam<Size>& team_;
  const BatchView& batch_;
  TeamMemory<Size>& memory_;
  int tight_row_;     ///< Of the model, in this thread's column of the tableau; negative if there is none.
  int basic_column_;  ///< Likewise, in its row.
  double bound_ = 0;  ///< Where the variable of this thread's column rests, scaled.
  double value_unit_ = 0;
  double price_unit_ = 0;
  double value_size_ = 0;  ///< The largest of each kind, scaled.
  double price_size_ = 0;
};

}  // namespace denselp::cuda
