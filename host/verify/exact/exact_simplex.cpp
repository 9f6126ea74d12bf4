#include "verify/exact/integer_lu.hpp"
#include "verify/exact/simplex.hpp"

namespace denselp::exact {
namespace {

/// The revised simplex's algebra in whole numbers, over the determinant of the basis. It factorises afresh at each
/// iteration, since it starts from a floating-point basis and expects to take few.
class IntegerBasis : public IntegerModel {
 public:
  IntegerBasis(const Problem& problem, Budget& budget) : IntegerModel(problem, budget), budget_(budget) {}

  /// Only the block where the basic columns cross the nonbasic rows needs factorising.
  void factorise(std::vector<BasisStatus>& status) {
    basic_columns_.clear();
    tight_rows_.clear();
    std::vector<int> position(rows, -1);
    for (int k = 0; k < columns + rows; ++k) {
      if (k < columns && status[k] == BasisStatus::kBasic) basic_columns_.push_back(k);
      if (k < columns || status[k] == BasisStatus::kBasic) continue;
      position[k - columns] = static_cast<int>(tight_rows_.size());
      tight_rows_.push_back(k);
    }
    const auto height = static_cast<int>(tight_rows_.size());
    const auto width = static_cast<int>(basic_columns_.size());
    if (std::max(height, width) > kMostBasicColumns) throw Abandoned{Status::kNumericalTrouble};
    budget_.spend(10.0 * height * width);
    lu_ = IntegerLu(height, width);
    for (int c = 0, nonzeros = 0; c < width; ++c) {
      for (const Entry& entry : entries[basic_columns_[c]]) {
        if (position[entry.row] < 0) continue;
        lu_.set(position[entry.row], c, entry.value);
        if (++nonzeros > kMostBasisNonzeros) throw Abandoned{Status::kNumericalTrouble};
      }
    }
    while (lu_.eliminate_next(budget_)) continue;
    denominator = lu_.denominator();
    for (int r = 0; r < height; ++r) {
      if (!lu_.is_pivot_row(r)) status[tight_rows_[r]] = BasisStatus::kBasic;
    }
    for (int c = 0; c < width; ++c) {
      if (!lu_.is_pivot_column(c)) status[basic_columns_[c]] = BasisStatus::kFree;
    }
  }

  void solve_basic(std::vector<mpz_class>& values, bool /*is_point*/) {
    std::vector<mpz_class> activities(rows);
    const auto add_column = [&](int j) {
      if (values[j] == 0) return;
      for (const Entry& entry : entries[j]) {
        budget_.spend_on_product(entry.value, values[j]);
        activities[entry.row] += entry.value * values[j];
      }
    };
    for (int j = 0; j < columns; ++j) add_column(j);
    std::vector<mpz_class> side;
    for (const int k : tight_rows_) side.emplace_back(values[k] - activities[k - columns]);
    std::vector<mpz_class> solution = lu_.solve(side, false, budget_);
    std::ranges::move(activities, values.begin() + columns);
    for (mpz_class& value : values) value *= denominator;
    activities.assign(rows, 0);
    for (int c = 0; c < std::ssize(solution); ++c) {
      if (!lu_.is_pivot_column(c)) continue;
      values[basic_columns_[c]] = std::move(solution[c]);
      add_column(basic_columns_[c]);
    }
    for (int i = 0; i < rows; ++i) values[columns + i] += activities[i];
  }

  std::vector<mpz_class> multipliers(const std::vector<mpz_class>& costs) {
    std::vector<mpz_class> all(columns + rows);
    const auto reduced_cost = [&](int j, mpz_class sum) {
      for (const Entry& entry : entries[j]) {
        if (all[columns + entry.row] == 0) continue;
        budget_.spend_on_product(entry.value, all[columns + entry.row]);
        sum -= entry.value * all[columns + entry.row];
      }
      return sum;
    };
    for (int k = columns; k < columns + rows; ++k) all[k] = -costs[k];
    std::vector<mpz_class> side;
    for (const int j : basic_columns_) side.push_back(reduced_cost(j, costs[j]));
    std::vector<mpz_class> duals = lu_.solve(side, true, budget_);
    for (mpz_class& multiplier : all) multiplier *= denominator;
    for (int r = 0; r < std::ssize(duals); ++r) {
      if (lu_.is_pivot_row(r)) all[tight_rows_[r]] = std::move(duals[r]);
    }
    for (int j = 0; j < columns; ++j) all[j] = reduced_cost(j, costs[j] * denominator);
    return all;
  }

  static double log_size(const mpz_class& number) { return log_of(number); }
  mpq_class fraction(const mpz_class& numerator) const { return mpq_class(numerator) / denominator; }

 private:
  Budget& budget_;
  std::vector<int> basic_columns_;
  std::vector<int> tight_rows_;  ///< As variables.
  IntegerLu lu_ = {0, 0};
};

}  // namespace

Fractions solve(const Problem& problem, const Basis& start, Budget& budget) {
  const InStage stage(Stage::kExact);
  return Simplex<IntegerBasis>::solve(problem, start, budget);
}

}  // namespace denselp::exact
