#include "verify/exact/exact_simplex.hpp"

#include <cmath>

#include "verify/exact/integer_lu.hpp"

namespace denselp::exact {
namespace {

using enum BasisStatus;

double log_of(const mpz_class& value) {
  long exponent = 0;
  const double fraction = mpz_get_d_2exp(&exponent, value.get_mpz_t());
  return static_cast<double>(exponent) + std::log2(std::abs(fraction));
}

mpq_class quotient(const mpz_class& numerator, const mpz_class& denominator) {
  return mpq_class(numerator) / denominator;
}

/// The revised primal simplex in integer arithmetic. Every value is a numerator over the determinant of the basis.
///
/// It factorises afresh at each iteration, since it starts from a floating-point basis and expects to take few.
class Simplex {
 public:
  /// A basis that is singular, or has the wrong count, is repaired.
  Simplex(const IntegerModel& model, const Basis& basis, Budget& budget);

  /// Returns an answer, or throws Abandoned.
  Status run();
  /// After that has found an answer.
  Fractions read(Status status) const;

 private:
  using Numerators = std::vector<mpz_class>;

  void factorise();
  void rest(int k);
  void solve_basic(Numerators& values);
  int violation(int k) const;
  bool compute_values();
  void price(bool feasible, bool bland);
  std::optional<bool> move();

  const IntegerModel& model_;
  Budget& budget_;
  int n_;
  int count_;
  std::vector<BasisStatus> status_;  ///< By variable, like the numerators.
  std::vector<int> basic_columns_;
  std::vector<int> tight_rows_;
  std::optional<IntegerLu> lu_;
  mpz_class denominator_;
  Numerators values_;
  Numerators multipliers_;  ///< A column's reduced cost, and a row's dual.
  Numerators direction_;
  int entering_ = -1;
};

Simplex::Simplex(const IntegerModel& model, const Basis& basis, Budget& budget)
    : model_(model), budget_(budget), n_(model.columns), count_(n_ + model.rows), status_(basis.columns) {
  status_.insert(status_.end(), basis.rows.begin(), basis.rows.end());
  for (int k = 0; k < count_; ++k) {
    if (status_[k] != kBasic) rest(k);
  }
}

/// Makes a variable nonbasic: on the bound that its status names if it has that, and otherwise on the one nearest zero.
void Simplex::rest(int k) {
  const IntegerModel::Bound& lower = model_.lower[k];
  const IntegerModel::Bound& upper = model_.upper[k];
  if ((status_[k] == kAtLower && lower) || (status_[k] == kAtUpper && upper)) return;
  status_[k] = lower && *lower >= 0 ? kAtLower : upper && *upper <= 0 ? kAtUpper : kFree;
}

/// Only the block where the basic columns cross the nonbasic rows needs factorising.
void Simplex::factorise() {
  basic_columns_.clear();
  tight_rows_.clear();
  std::vector<int> place(model_.rows, -1);
  for (int k = 0; k < count_; ++k) {
    if (k < n_ && status_[k] == kBasic) basic_columns_.push_back(k);
    if (k < n_ || status_[k] == kBasic) continue;
    place[k - n_] = static_cast<int>(tight_rows_.size());
    tight_rows_.push_back(k - n_);
  }
  const auto rows = static_cast<int>(tight_rows_.size());
  const auto columns = static_cast<int>(basic_columns_.size());
  if (std::max(rows, columns) > kMostBasicColumns) throw Abandoned{Status::kNumericalTrouble};
  IntegerLu& lu = lu_.emplace(rows, columns);
  budget_.spend(10.0 * rows * columns);
  int nonzeros = 0;
  for (int c = 0; c < columns; ++c) {
    for (const IntegerModel::Entry& entry : model_.entries[basic_columns_[c]]) {
      if (place[entry.row] < 0) continue;
      lu.set(place[entry.row], c, entry.value);
      if (++nonzeros > kMostBasisNonzeros) throw Abandoned{Status::kNumericalTrouble};
    }
  }
  lu.factorise(budget_);
  denominator_ = lu.denominator();
  for (int r = 0; r < rows; ++r) {
    if (!lu.is_pivot_row(r)) status_[n_ + tight_rows_[r]] = kBasic;
  }
  for (int c = 0; c < columns; ++c) {
    if (!lu.is_pivot_column(c)) rest(basic_columns_[c]);
  }
}

/// Given whole values of the nonbasic variables, and zeros for the rest, makes numerators of them all.
void Simplex::solve_basic(Numerators& values) {
  if (!lu_) return;
  Numerators activities(model_.rows);
  const auto add_column = [&](int j) {
    if (values[j] == 0) return;
    for (const IntegerModel::Entry& entry : model_.entries[j]) {
      budget_.spend_on_product(entry.value, values[j]);
      activities[entry.row] += entry.value * values[j];
    }
  };
  for (int j = 0; j < n_; ++j) add_column(j);
  Numerators side;
  for (const int i : tight_rows_) side.emplace_back(values[n_ + i] - activities[i]);
  Numerators solution = lu_->solve(side, false, budget_);
  for (int j = 0; j < n_; ++j) values[j] *= denominator_;
  for (mpz_class& activity : activities) activity *= denominator_;
  for (std::size_t c = 0; c < solution.size(); ++c) {
    if (status_[basic_columns_[c]] != kBasic) continue;
    values[basic_columns_[c]] = std::move(solution[c]);
    add_column(basic_columns_[c]);
  }
  std::move(activities.begin(), activities.end(), values.begin() + n_);
}

/// -1 below the bounds, 1 above them, and 0 within.
int Simplex::violation(int k) const {
  if (status_[k] != kBasic) return 0;
  if (model_.lower[k] && values_[k] < *model_.lower[k] * denominator_) return -1;
  return model_.upper[k] && values_[k] > *model_.upper[k] * denominator_ ? 1 : 0;
}

/// Returns whether they are feasible.
bool Simplex::compute_values() {
  values_.assign(count_, 0);
  for (int k = 0; k < count_; ++k) {
    if (status_[k] == kAtLower) values_[k] = model_.lower[k].value_or(0);
    if (status_[k] == kAtUpper) values_[k] = model_.upper[k].value_or(0);
  }
  solve_basic(values_);
  for (int k = 0; k < count_; ++k) {
    if (violation(k) != 0) return false;
  }
  return true;
}

/// Computes the multipliers, for the model's costs or for the sum of the violations, and chooses the entering variable.
void Simplex::price(bool feasible, bool bland) {
  if (!lu_) return;
  const auto cost_of = [&](int j) { return feasible ? model_.cost[j] : mpz_class(violation(j)); };
  const auto priced = [&](int j) {
    mpz_class sum = 0;
    for (const IntegerModel::Entry& entry : model_.entries[j]) {
      if (multipliers_[n_ + entry.row] == 0) continue;
      budget_.spend_on_product(entry.value, multipliers_[n_ + entry.row]);
      sum += entry.value * multipliers_[n_ + entry.row];
    }
    return sum;
  };
  multipliers_.assign(count_, 0);
  for (int k = n_; k < count_ && !feasible; ++k) multipliers_[k] = -violation(k);
  Numerators side;
  for (const int j : basic_columns_) side.emplace_back(cost_of(j) - priced(j));
  Numerators duals = lu_->solve(side, true, budget_);
  for (int k = n_; k < count_; ++k) multipliers_[k] *= denominator_;
  for (std::size_t r = 0; r < duals.size(); ++r) {
    if (status_[n_ + tight_rows_[r]] != kBasic) multipliers_[n_ + tight_rows_[r]] = std::move(duals[r]);
  }

  entering_ = -1;
  double best = -kInfinity;
  for (int k = 0; k < count_; ++k) {
    if (status_[k] == kBasic) continue;
    if (k < n_) multipliers_[k] = cost_of(k) * denominator_ - priced(k);
    const bool fixed = model_.lower[k] && model_.lower[k] == model_.upper[k];
    if (multipliers_[k] == 0 || fixed || status_[k] == (multipliers_[k] < 0 ? kAtUpper : kAtLower)) continue;
    // Dantzig's rule, in the model's own units.
    const double gain =
        bland ? -k : log_of(multipliers_[k]) + log_of(model_.unit[k].get_den()) - log_of(model_.unit[k].get_num());
    if (gain > best) best = gain, entering_ = k;
  }
}

/// The ratio test and its pivot or flip. A violated variable blocks where it becomes feasible, and ties go to the
/// lowest variable. Returns whether the step was positive, or nothing if no variable blocks it.
std::optional<bool> Simplex::move() {
  direction_.assign(count_, 0);
  direction_[entering_] = multipliers_[entering_] < 0 ? 1 : -1;
  solve_basic(direction_);
  int leaving = -1;
  bool to_upper = false;
  mpz_class room;
  mpz_class rate;
  for (int k = 0; k < count_; ++k) {
    const int sign = sgn(direction_[k]);
    if (sign == 0 || violation(k) == sign) continue;
    const bool upper = violation(k) == 0 ? sign > 0 : violation(k) > 0;
    const IntegerModel::Bound& bound = upper ? model_.upper[k] : model_.lower[k];
    if (!bound) continue;
    const mpz_class own_room = abs(*bound * denominator_ - values_[k]);
    budget_.spend_on_product(own_room, rate);
    if (leaving >= 0 && own_room * rate >= room * abs(direction_[k])) continue;
    leaving = k;
    to_upper = upper;
    room = own_room;
    rate = abs(direction_[k]);
  }
  if (leaving < 0) return std::nullopt;
  status_[entering_] = kBasic;
  status_[leaving] = to_upper ? kAtUpper : kAtLower;
  return room > 0;
}

Status Simplex::run() {
  for (int degenerate = 0;; budget_.limits.spend(1)) {
    if (const std::optional<Status> stop = budget_.limits.should_stop()) throw Abandoned{*stop};
    factorise();
    const bool feasible = compute_values();
    price(feasible, degenerate > rules::kStallLength);
    if (entering_ < 0) return feasible ? Status::kOptimal : Status::kInfeasible;
    if (budget_.limits.iterations_left() <= 0) throw Abandoned{Status::kIterationLimit};
    const std::optional<bool> progressed = move();
    if (!progressed) return Status::kUnbounded;
    degenerate = *progressed ? 0 : degenerate + 1;
  }
}

Fractions Simplex::read(Status status) const {
  Fractions answer;
  answer.status = status;
  answer.basis = {{status_.begin(), status_.begin() + n_}, {status_.begin() + n_, status_.end()}};
  mpz_class objective = 0;
  for (int k = 0; k < count_; ++k) {
    const bool fixed = model_.lower[k] && model_.lower[k] == model_.upper[k];
    if (fixed && status_[k] != kBasic) status_of(answer.basis, k) = multipliers_[k] < 0 ? kAtUpper : kAtLower;
    if (k < n_) {
      objective += model_.cost[k] * values_[k];
      answer.values.emplace_back(quotient(values_[k], denominator_) * model_.unit[k]);
      if (status == Status::kUnbounded) answer.ray.emplace_back(direction_[k] * model_.unit[k]);
    } else {
      const mpq_class multiplier = quotient(multipliers_[k], denominator_) / model_.unit[k];
      answer.duals.emplace_back(multiplier * (status == Status::kInfeasible ? 0 : model_.objective_unit));
      if (status == Status::kInfeasible) answer.ray.push_back(multiplier);
    }
  }
  answer.objective = quotient(objective, denominator_) * model_.objective_unit + model_.offset;
  mpq_class largest = 0;
  for (const mpq_class& entry : answer.ray) largest = std::max<mpq_class>(largest, abs(entry));
  for (mpq_class& entry : answer.ray) entry /= largest == 0 ? 1 : largest;
  return answer;
}

}  // namespace

Fractions solve(const Problem& problem, const Basis& start, Budget& budget) {
  const InStage stage(Stage::kExact);
  try {
    budget.spend(Budget::kEntryCost * static_cast<double>(problem.matrix->nonzeros()));
    const Options& options = budget.limits.options();
    const IntegerModel model(
        problem, options.decimal_data || (options.exact && problem.model.precision == Precision::kDecimal), budget);
    Simplex simplex(model, start, budget);
    return simplex.read(simplex.run());
  } catch (const Abandoned& abandoned) {
    Fractions none;
    none.status = abandoned.status;
    return none;
  }
}

}  // namespace denselp::exact
