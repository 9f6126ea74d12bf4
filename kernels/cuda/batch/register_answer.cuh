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
    list_nonzeros();
    const rules::SmallArrays arrays = memory_.arrays();
    const rules::Computed<double> activity = row_times_x<true>(simplex_.has_row() ? t : -1);
    const rules::Computed<double> priced = column_times_y<true>(simplex_.has_column() ? t : -1);
    team_.sync();  // The products take the place of the lists.
    arrays.ax[t] = activity.value, arrays.ax_terms[t] = activity.terms;
    arrays.aty[t] = priced.value, arrays.aty_terms[t] = priced.terms;
    return rules::SmallCheck<SizedTeam<Size>>(team_, simplex_.job, arrays, problem)
        .products_pass(Status::kOptimal, rules::unexcused_limit(simplex_.job));
  }

 private:
  /// About half of x and of y is zero, and a product with a zero costs a GPU with slow doubles as much as any other.
  __device__ void list_nonzeros() {
    constexpr int kShift = 16;  // One sum counts both vectors' nonzeros.
    const int t = team_.rank();
    const Term x = {memory_.x[t], simplex_.has_column() ? t * batch_.matrix.entry_stride : 0};
    const Term y = {memory_.y[t], simplex_.has_row() ? t * batch_.matrix.row_stride : 0};
    const auto [before, total] =
        team_.prefix_sum((rules::is_zero(x.factor) ? 0 : 1) + (rules::is_zero(y.factor) ? 0 : 1 << kShift));
    const auto place = [&](int vector, Term term, int earlier) {
      memory_.terms[vector][rules::is_zero(term.factor) ? nonzeros_[vector] + t - earlier : earlier] = term;
    };
    nonzeros_[0] = total & ((1 << kShift) - 1);
    nonzeros_[1] = total >> kShift;
    place(0, x, before & ((1 << kShift) - 1));
    place(1, y, before >> kShift);
    team_.sync();
  }

  /// A row of the caller's matrix times x, or a column times y, or nothing if `index` is negative. An entry that meets
  /// a zero need not be read: the tableau's first weights have shown that all are finite.
  template <bool Terms>
  __device__ rules::Computed<double> product(int vector, int index, std::int64_t stride) const {
    rules::Computed<double> sum = {0, 0};
    if (index < 0) return sum;
    with_matrix(batch_.matrix, simplex_.problem, [&](const auto* first) {
      constexpr int kGroup = 4;  // Loads that are under way at once.
      first += index * stride;
      DENSELP_SPARE_REGISTERS
      for (const Term* group = memory_.terms[vector]; group < memory_.terms[vector] + nonzeros_[vector];
           group += kGroup) {
        Factors factors[kGroup];
        DENSELP_UNROLL_ON_DEVICE
        for (int k = 0; k < kGroup; ++k) {
          const Term term = group[k];
          factors[k] = {first[term.offset], term.factor};
        }
        DENSELP_UNROLL_ON_DEVICE
        for (const auto [entry, factor] : factors) {
          sum.value = ::fma(entry, factor, sum.value);
          if (Terms) sum.terms = ::fma(::fabs(entry), ::fabs(factor), sum.terms);
        }
      }
    });
    return sum;
  }
  template <bool Terms>
  __device__ rules::Computed<double> row_times_x(int i) const {
    return product<Terms>(0, i, batch_.matrix.row_stride);
  }
  template <bool Terms>
  __device__ rules::Computed<double> column_times_y(int j) const {
    return product<Terms>(1, j, batch_.matrix.entry_stride);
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
    value_size_ = team_.max_single(size);
    price_size_ = team_.max_single(tight_row_ >= 0 ? ::fabsf(column.price) : 0);
  }

  /// Returns whether both x and y have converged.
  __device__ bool refine() {
    const double given = basic_column_ >= 0 ? rules::entry_of(batch_.cost, simplex_.problem, basic_column_) : 0;
    const double cost = batch_.sense == Sense::kMaximize ? -given : given;
    const double cost_unit = value_unit_ * simplex_.cost_scale;
    rules::Convergence<float> values = {value_size_};
    rules::Convergence<float> prices = {price_size_};
    DENSELP_SPARE_REGISTERS
    for (int round = 0; round < rules::kMostRefinements; ++round) {
      list_nonzeros();
      const double activity = row_times_x<false>(tight_row_).value;
      const float residual =
          tight_row_ >= 0 ? static_cast<float>(::fma(-activity, memory_.row_scale[tight_row_], bound_)) : 0;
      memory_.of_row(team_.rank()) =
          static_cast<float>((cost - column_times_y<false>(basic_column_).value) * cost_unit);
      team_.sync();
      const float value_change = simplex_.times(residual);
      const float price_change = simplex_.tableau.dot(memory_.by_row);
      // Only what the floats call dust can be that in doubles, which spares most entries the test.
      const auto correct = [](double& entry, float& rough, float change, double unit, float size) {
        entry = ::fma(static_cast<double>(change), unit, entry);
        rough += change;
        if (::fabsf(rough) <= static_cast<float>(rules::kSingleTolerance) * size)
          entry = rules::without_noise(entry, rules::kDustShare * size * unit);
      };
      if (basic_column_ >= 0)
        correct(memory_.x[basic_column_], simplex_.row.value, value_change, value_unit_, values.size);
      if (tight_row_ >= 0)
        correct(memory_.y[tight_row_], simplex_.column.price, price_change, price_unit_, prices.size);
      const bool values_hold = values.is_reached(team_.max_single(basic_column_ >= 0 ? ::fabsf(value_change) : 0));
      const bool prices_hold = prices.is_reached(team_.max_single(tight_row_ >= 0 ? ::fabsf(price_change) : 0));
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
  float value_size_ = 0;  ///< The largest of each kind, scaled.
  float price_size_ = 0;
  int nonzeros_[2] = {};
};

}  // namespace denselp::cuda
