// A plain primal simplex without tolerances. It shares no rules with the engines, since it exists for the models on
// which their fixed tolerances fail. Its `Algebra` is a ScaledModel with the linear algebra of a basis:
//
//     denominator                    every value and multiplier is a numerator over this
//     factorise(status)              makes a nonsingular basis of the basic variables, and says so in `status`
//     solve_basic(values, is_point)  given the nonbasic entries of a point or a direction, makes numerators of all
//     multipliers(costs)             each column's reduced cost and each row's dual, for costs of all the variables
//     log_size(number)               the binary logarithm of its size
//     fraction(numerator)            its value
#pragma once

#include "verify/exact/exact_simplex.hpp"

namespace denselp::exact {

template <class Algebra>
class Simplex {
  using Number = typename Algebra::Number;
  using enum BasisStatus;

 public:
  /// The contract is that of solve().
  static Fractions solve(const Problem& problem, const Basis& start, Budget& budget) try {
    Simplex simplex(problem, start, budget);
    return simplex.read(simplex.run());
  } catch (const Abandoned& abandoned) {
    return {abandoned.status};
  }

 private:
  Simplex(const Problem& problem, const Basis& start, Budget& budget)
      : model_(problem, budget), budget_(budget), count_(model_.columns + model_.rows), status_(start.columns) {
    status_.insert(status_.end(), start.rows.begin(), start.rows.end());
  }

  Status run() {
    for (int degenerate = 0;; budget_.limits.spend(1)) {
      if (const std::optional<Status> stop = budget_.limits.should_stop()) throw Abandoned{*stop};
      model_.factorise(status_);
      const bool feasible = compute_values();
      const bool bland = degenerate > rules::kStallLength;
      const int entering = price(feasible, bland);
      if (entering < 0) return feasible ? Status::kOptimal : Status::kInfeasible;
      if (budget_.limits.iterations_left() <= 0) throw Abandoned{Status::kIterationLimit};
      const std::optional<bool> progressed = move(entering, bland);
      if (!progressed) return feasible ? Status::kUnbounded : throw Abandoned{Status::kNumericalTrouble};
      degenerate = *progressed ? 0 : degenerate + 1;
    }
  }

  static Number size_of(const Number& number) { return number < 0 ? Number(-number) : number; }
  bool is_fixed(int k) const { return model_.lower[k] && model_.lower[k] == model_.upper[k]; }

  /// A nonbasic variable rests on the bound that its status names if it has that, and otherwise as near zero as it can.
  /// A basic one's violation is -1 below its bounds and 1 above them. Returns whether there is none.
  bool compute_values() {
    values_.assign(count_, 0);
    for (int k = 0; k < count_; ++k) {
      const auto& [lower, upper] = std::tie(model_.lower[k], model_.upper[k]);
      if (status_[k] != kBasic && !(status_[k] == kAtLower && lower) && !(status_[k] == kAtUpper && upper))
        status_[k] = lower && *lower >= 0 ? kAtLower : upper && *upper <= 0 ? kAtUpper : kFree;
      if (status_[k] == kAtLower || status_[k] == kAtUpper)
        values_[k] = (status_[k] == kAtLower ? lower : upper).value_or(0);
    }
    model_.solve_basic(values_, true);
    violations_.assign(count_, 0);
    for (int k = 0; k < count_; ++k) {
      const auto& [lower, upper] = std::tie(model_.lower[k], model_.upper[k]);
      if (status_[k] == kBasic && lower && values_[k] < *lower * model_.denominator) violations_[k] = -1;
      if (status_[k] == kBasic && upper && values_[k] > *upper * model_.denominator) violations_[k] = 1;
    }
    return std::ranges::count(violations_, 0) == count_;
  }

  /// Dantzig's rule in the model's own units, for its costs or for the sum of the violations. Returns -1 at an optimum.
  int price(bool feasible, bool bland) {
    multipliers_ =
        model_.multipliers(feasible ? model_.cost : std::vector<Number>(violations_.begin(), violations_.end()));
    int entering = -1;
    double best = -kInfinity;
    for (int k = 0; k < count_; ++k) {
      if (status_[k] == kBasic || multipliers_[k] == 0 || is_fixed(k)) continue;
      if (status_[k] == (multipliers_[k] < 0 ? kAtUpper : kAtLower)) continue;
      const double gain = bland ? -k : Algebra::log_size(multipliers_[k]) - log_of(model_.unit[k]);
      if (gain > best) best = gain, entering = k;
    }
    return entering;
  }

  /// The ratio test and its pivot or flip. A violated variable blocks where it becomes feasible. A tie goes to the
  /// largest pivot, or under Bland's rule to the lowest variable. Returns whether the step was positive, or nothing if
  /// no variable blocks it.
  std::optional<bool> move(int entering, bool bland) {
    direction_.assign(count_, 0);
    direction_[entering] = multipliers_[entering] < 0 ? 1 : -1;
    model_.solve_basic(direction_, false);
    int leaving = -1;
    bool to_upper = false;
    Number room = 0;
    Number rate = 0;
    for (int k = 0; k < count_; ++k) {
      const int sign = direction_[k] > 0 ? 1 : -1;
      const bool upper = violations_[k] == 0 ? sign > 0 : violations_[k] > 0;
      const std::optional<Number>& bound = upper ? model_.upper[k] : model_.lower[k];
      if (direction_[k] == 0 || violations_[k] == sign || !bound) continue;
      const Number own_room = size_of(*bound * model_.denominator - values_[k]);
      const Number own_rate = size_of(direction_[k]);
      if constexpr (std::is_same_v<Number, mpz_class>) budget_.spend_on_product(own_room, rate);
      const Number excess = own_room * rate - room * own_rate;
      if (leaving >= 0 && (excess > 0 || (excess == 0 && (bland || own_rate <= rate)))) continue;
      std::tie(leaving, to_upper, room, rate) = std::tie(k, upper, own_room, own_rate);
    }
    if (leaving < 0) return std::nullopt;
    status_[entering] = kBasic;
    status_[leaving] = to_upper ? kAtUpper : kAtLower;
    return room > 0;
  }

  Fractions read(Status status) const {
    const int n = model_.columns;
    Fractions answer = {status, model_.offset};
    answer.basis = {{status_.begin(), status_.begin() + n}, {status_.begin() + n, status_.end()}};
    Number objective = 0;
    for (int k = 0; k < count_; ++k) {
      if (is_fixed(k) && status_[k] != kBasic) status_of(answer.basis, k) = multipliers_[k] < 0 ? kAtUpper : kAtLower;
      if (k < n) {
        objective += model_.cost[k] * values_[k];
        answer.values.emplace_back(model_.fraction(values_[k]) * model_.unit[k]);
        if (status == Status::kUnbounded) answer.ray.emplace_back(model_.fraction(direction_[k]) * model_.unit[k]);
      } else {
        const mpq_class multiplier = model_.fraction(multipliers_[k]) / model_.unit[k];
        answer.duals.emplace_back(multiplier * (status == Status::kInfeasible ? 0 : model_.objective_unit));
        if (status == Status::kInfeasible) answer.ray.push_back(multiplier);
      }
    }
    answer.objective += model_.fraction(objective) * model_.objective_unit;
    mpq_class largest = 0;
    for (const mpq_class& entry : answer.ray) largest = std::max<mpq_class>(largest, abs(entry));
    for (mpq_class& entry : answer.ray) entry /= largest == 0 ? 1 : largest;
    return answer;
  }

  Algebra model_;
  Budget& budget_;
  int count_;
  std::vector<BasisStatus> status_;  ///< By variable, like the rest.
  std::vector<int> violations_;
  std::vector<Number> values_;
  std::vector<Number> multipliers_;
  std::vector<Number> direction_;
};

}  // namespace denselp::exact
