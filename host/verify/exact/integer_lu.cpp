#include "verify/exact/integer_lu.hpp"

namespace denselp::exact {
namespace {

/// Where the least positive count is among those that `is_eligible`, or -1.
template <class IsEligible>
int sparsest(const std::vector<int>& counts, IsEligible is_eligible) {
  int best = -1;
  for (int k = 0; k < std::ssize(counts); ++k) {
    if (counts[k] > 0 && (best < 0 || counts[k] < counts[best]) && is_eligible(k)) best = k;
  }
  return best;
}

void divide_exactly(mpz_class& value, const mpz_class& divisor) {
  mpz_divexact(value.get_mpz_t(), value.get_mpz_t(), divisor.get_mpz_t());
}

}  // namespace

/// The sparsest row or column, and within it the sparsest of the other kind. False if only zeros are left.
bool IntegerLu::choose_pivot(Step& step) const {
  step.row = sparsest(row_counts_, [](int) { return true; });
  step.column = sparsest(column_counts_, [](int) { return true; });
  if (step.row < 0) return false;
  if (row_counts_[step.row] < column_counts_[step.column]) {
    step.column = sparsest(column_counts_, [&](int j) { return at(step.row, j).value != 0; });
  } else {
    step.row = sparsest(row_counts_, [&](int i) { return at(i, step.column).value != 0; });
  }
  return true;
}

bool IntegerLu::eliminate_next(Budget& budget) {
  Step step = {};
  if (!choose_pivot(step)) return false;
  const int t = static_cast<int>(steps_.size());
  budget.spend(4.0 * (rows_ + columns_));
  row_done_[step.row] = column_done_[step.column] = true;
  row_counts_[step.row] = column_counts_[step.column] = 0;
  catch_up(at(step.row, step.column), t, budget);
  pivots_.push_back(at(step.row, step.column).value);
  for (int i = 0; i < rows_; ++i) {
    if (row_done_[i] || at(i, step.column).value == 0) continue;
    catch_up(at(i, step.column), t, budget);
    step.rows.push_back(i);
    --row_counts_[i];
  }
  for (int j = 0; j < columns_; ++j) {
    if (column_done_[j] || at(step.row, j).value == 0) continue;
    catch_up(at(step.row, j), t, budget);
    step.columns.push_back(j);
    --column_counts_[j];
  }
  for (const int i : step.rows) {
    for (const int j : step.columns) {
      Entry& entry = at(i, j);
      const int before = entry.value != 0 ? 1 : 0;
      update(entry, at(i, step.column).value, at(step.row, j).value, t, budget);
      const int change = (entry.value != 0 ? 1 : 0) - before;
      row_counts_[i] += change;
      column_counts_[j] += change;
    }
  }
  steps_.push_back(std::move(step));
  return true;
}

/// Applies the steps before `step` that the entry has missed. Together they multiply it by a ratio of pivots.
void IntegerLu::catch_up(Entry& entry, int step, Budget& budget) const {
  if (entry.step < step && entry.value != 0) {
    budget.spend_on_product(entry.value, pivots_[step]);
    entry.value *= pivots_[step];
    divide_exactly(entry.value, pivots_[entry.step]);
  }
  entry.step = step;
}

void IntegerLu::update(Entry& entry, const mpz_class& down, const mpz_class& across, int step, Budget& budget) const {
  catch_up(entry, step, budget);
  budget.spend_on_product(down, across);
  entry.value *= pivots_[step + 1];
  mpz_submul(entry.value.get_mpz_t(), down.get_mpz_t(), across.get_mpz_t());
  divide_exactly(entry.value, pivots_[step]);
  entry.step = step + 1;
}

// The right-hand side goes through the same steps as one more column. Back substitution then gives the determinant
// times x, which by Cramer's rule is whole.
std::vector<mpz_class> IntegerLu::solve(const std::vector<mpz_class>& b, bool transposed, Budget& budget) const {
  const auto factor = [&](int equation, int unknown) -> const mpz_class& {
    return (transposed ? at(unknown, equation) : at(equation, unknown)).value;
  };
  const auto equation_of = [&](const Step& step) { return transposed ? step.column : step.row; };
  const auto unknown_of = [&](const Step& step) { return transposed ? step.row : step.column; };
  std::vector<Entry> side(b.size());
  for (std::size_t k = 0; k < b.size(); ++k) side[k].value = b[k];
  for (int t = 0; t < std::ssize(steps_); ++t) {
    const Step& step = steps_[t];
    Entry& own = side[equation_of(step)];
    catch_up(own, t, budget);
    if (own.value == 0) continue;
    for (const int k : transposed ? step.columns : step.rows)
      update(side[k], factor(k, unknown_of(step)), own.value, t, budget);
  }
  std::vector<mpz_class> x(transposed ? rows_ : columns_);
  const mpz_class determinant = denominator();
  for (int t = static_cast<int>(steps_.size()) - 1; t >= 0; --t) {
    const Step& step = steps_[t];
    mpz_class sum = determinant * side[equation_of(step)].value;
    for (const int k : transposed ? step.rows : step.columns) {
      budget.spend_on_product(factor(equation_of(step), k), x[k]);
      mpz_submul(sum.get_mpz_t(), factor(equation_of(step), k).get_mpz_t(), x[k].get_mpz_t());
    }
    divide_exactly(sum, pivots_[t + 1]);
    x[unknown_of(step)] = std::move(sum);
  }
  return x;
}

}  // namespace denselp::exact
