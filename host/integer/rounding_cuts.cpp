// Mixed-integer rounding. If a't + c's <= b, with whole t >= 0 and continuous s >= 0, and f is the fraction of b, then
//
//     sum of (floor(a) + max(0, fraction(a) - f) / (1 - f)) t  +  sum of min(0, c) / (1 - f) s  <=  floor(b).
//
// The inequality comes from a sum of rows, each written as (its entries) x - (its activity) = 0. Every variable is
// measured from its nearest bound, and the whole is divided by a few numbers in turn (Marchand and Wolsey, 2001).
#include <cmath>

#include "integer/cuts.hpp"
#include "integer/tolerances.hpp"

namespace denselp::integer {
namespace {

/// Longer sums of rows seldom give a cut, and cost a rounding each.
constexpr int kMostSummedRows = 6;

/// A continuous column's bound, slope * (an integer column) + constant.
struct VariableBound {
  int column = -1;
  double slope = 0;
  double constant = 0;
};

/// A variable as bound + way * (something that is not negative).
struct Term {
  int variable;
  double way;
  VariableBound bound;
  double coefficient;  ///< Of that something.
  double value;
};

class Rounder {
 public:
  explicit Rounder(CutPool& pool)
      : pool_(pool),
        program_(pool.program),
        n_(program_.columns()),
        value_(pool.point),
        lower_(program_.domain.lower),
        upper_(program_.domain.upper),
        integer_(program_.integer),
        by_column_(program_.transposed()) {
    for (const Row& row : program_.rows) {
      value_.push_back(row.activity(pool.point));
      lower_.push_back(row.lower);
      upper_.push_back(row.upper);
      const auto is_whole = [](double number) { return number == std::round(number); };
      integer_.push_back(is_whole(row.lower) && is_whole(row.upper) &&
                         std::ranges::all_of(row.entries, [&](Entry entry) {
                           return program_.integer[entry.index] != 0 && is_whole(entry.value);
                         }));
    }
    find_variable_bounds();
  }

  void round_tableau_row(std::span<const Entry> multipliers) {
    sum_.assign(value_.size(), 0);
    for (const auto [i, multiplier] : multipliers) add_row(i, multiplier);
    round(1, false);
  }

  /// Starts from one row, and adds others to remove the continuous columns that are far from their bounds.
  void round_sums_from(int first) {
    if (program_.rows[first].is_cut || distance(n_ + first) > kLeastFraction * (1 + std::abs(value_[n_ + first])))
      return;
    sum_.assign(value_.size(), 0);
    add_row(first, 1);
    for (int rows = 1; !(round(1, true) | round(-1, true)) && rows < kMostSummedRows; ++rows) {
      double furthest = kIntegrality;
      Entry chosen = {-1, 0};
      int removed = -1;
      for (int j = 0; j < n_; ++j) {
        if (sum_[j] == 0 || integer_[j] != 0 || distance(j) <= furthest) continue;
        for (const auto [i, entry] : by_column_[j]) {
          const bool usable = sum_[n_ + i] == 0 && !program_.rows[i].is_cut && distance(n_ + i) <= kIntegrality;
          if (!usable ||
              (removed == j && program_.rows[i].entries.size() >= program_.rows[chosen.index].entries.size()))
            continue;
          chosen = {i, -sum_[j] / entry};
          removed = j;
          furthest = distance(j);
        }
      }
      if (removed < 0) return;
      add_row(chosen.index, chosen.value);
      sum_[removed] = 0;
    }
  }

 private:
  void add_row(int i, double multiplier) {
    for (const auto [j, value] : program_.rows[i].entries) {
      const double term = multiplier * value;
      sum_[j] = std::abs(sum_[j] + term) <= kSumRounding * std::abs(term) ? 0 : sum_[j] + term;
    }
    sum_[n_ + i] -= multiplier;
  }

  double at_point(const VariableBound& bound) const {
    return bound.constant + (bound.column < 0 ? 0 : bound.slope * value_[bound.column]);
  }

  /// Keeps for each variable the bounds that are nearest at the point.
  void find_variable_bounds() {
    for (std::size_t k = 0; k < value_.size(); ++k) {
      below_.push_back({-1, 0, lower_[k]});
      above_.push_back({-1, 0, upper_[k]});
    }
    for (const Row& row : program_.rows) {
      if (row.entries.size() != 2 || (integer_[row.entries[0].index] == 0) == (integer_[row.entries[1].index] == 0))
        continue;
      const Entry own = row.entries[integer_[row.entries[0].index] == 0 ? 0 : 1];
      const Entry other = row.entries[integer_[row.entries[0].index] == 0 ? 1 : 0];
      const VariableBound lower = {other.index, -other.value / own.value,
                                   (own.value > 0 ? row.lower : row.upper) / own.value};
      const VariableBound upper = {other.index, lower.slope, (own.value > 0 ? row.upper : row.lower) / own.value};
      if (std::isfinite(lower.constant) && at_point(lower) >= at_point(below_[own.index]) - kCutTie)
        below_[own.index] = lower;
      if (std::isfinite(upper.constant) && at_point(upper) <= at_point(above_[own.index]) + kCutTie)
        above_[own.index] = upper;
    }
  }

  double distance(int k) const { return std::min(value_[k] - at_point(below_[k]), at_point(above_[k]) - value_[k]); }

  /// Measures one variable from a bound, and moves that bound's share to `side_`. Returns whether it has one.
  bool measure(int k, double coefficient, bool by_variable_bounds, std::vector<Term>& terms) {
    const VariableBound below = by_variable_bounds ? below_[k] : VariableBound{-1, 0, lower_[k]};
    const VariableBound above = by_variable_bounds ? above_[k] : VariableBound{-1, 0, upper_[k]};
    const double lead = (value_[k] - at_point(below)) - (at_point(above) - value_[k]);
    const bool from_above = std::abs(lead) <= kCutTie ? coefficient < 0 : lead > 0;
    const VariableBound bound = from_above ? above : below;
    if (!(std::abs(bound.constant) <= rules::kDistantBound)) return false;
    const double way = from_above ? -1 : 1;
    side_ -= coefficient * bound.constant;
    side_terms_ += std::abs(coefficient * bound.constant);
    if (bound.column >= 0) scratch_[bound.column] += coefficient * bound.slope;
    if (lower_[k] < upper_[k]) terms.push_back({k, way, bound, way * coefficient, way * (value_[k] - at_point(bound))});
    return true;
  }

  /// Sets `whole_`, `continuous_` and `side_` from sign * sum <= 0.
  bool transform(double sign, bool by_variable_bounds) {
    whole_.clear();
    continuous_.clear();
    side_ = side_terms_ = 0;
    scratch_.resize(sum_.size());
    std::ranges::transform(sum_, scratch_.begin(), [sign](double entry) { return sign * entry; });
    for (const bool integers : {false, true}) {
      for (int k = 0; k < std::ssize(sum_); ++k) {
        if (scratch_[k] == 0 || (integer_[k] != 0) != integers) continue;
        if (!measure(k, scratch_[k], by_variable_bounds && lower_[k] < upper_[k], integers ? whole_ : continuous_))
          return false;
      }
    }
    std::erase_if(continuous_, [](const Term& term) { return term.coefficient >= 0; });
    return !whole_.empty();
  }

  static double rounded(double coefficient, double fraction) {
    const double down = std::floor(coefficient);
    return down + std::max(0.0, coefficient - down - fraction) / (1 - fraction);
  }

  /// How far the point lies beyond the cut that this divisor gives, in the measured variables.
  double efficacy(double divisor) const {
    const double side = side_ / divisor;
    const double fraction = side - std::floor(side);
    if (fraction < kLeastFraction || fraction > 1 - kLeastFraction || side_terms_ > kCutDynamism * divisor) return 0;
    double violation = -std::floor(side);
    double squares = 0;
    const auto add = [&](double coefficient, double value) {
      violation += coefficient * value;
      squares += coefficient * coefficient;
    };
    for (const Term& term : whole_) add(rounded(term.coefficient / divisor, fraction), term.value);
    for (const Term& term : continuous_) add(term.coefficient / (divisor * (1 - fraction)), term.value);
    return squares > 0 ? violation / std::sqrt(squares) : 0;
  }

  /// Measures an integer variable from its other bound.
  void complement(Term& term) {
    const double range = upper_[term.variable] - lower_[term.variable];
    side_ -= term.coefficient * range;
    side_terms_ += std::abs(term.coefficient * range);
    term = {term.variable,
            -term.way,
            {-1, 0, term.bound.constant + term.way * range},
            -term.coefficient,
            range - term.value};
  }

  bool round(double sign, bool by_variable_bounds) {
    // Each divisor costs a pass over the row.
    constexpr std::size_t kMostDivisors = 8;
    if (!transform(sign, by_variable_bounds)) return false;
    std::vector<double> tried;
    double best = kLeastEfficacy;
    double divisor = 0;
    const auto attempt = [&](double candidate) {
      if (candidate < kIntegrality || std::ranges::find(tried, candidate) != tried.end()) return;
      tried.push_back(candidate);
      const double found = efficacy(candidate);
      if (found > best) divisor = candidate;
      best = std::max(best, found);
    };
    for (const Term& term : whole_) {
      if (term.value > kIntegrality && tried.size() < kMostDivisors) attempt(std::abs(term.coefficient));
    }
    if (divisor == 0) return false;
    for (const double first = divisor; const double share : {0.5, 0.25, 0.125}) attempt(first * share);
    for (Term& term : whole_) {
      if (term.value <= kIntegrality || upper_[term.variable] - lower_[term.variable] > kFarthestImpliedBound ||
          !by_variable_bounds)
        continue;
      complement(term);
      const double found = efficacy(divisor);
      if (found <= best) complement(term);
      best = std::max(best, found);
    }
    return offer(divisor);
  }

  /// Takes the cut back to the program's columns.
  bool offer(double divisor) {
    const double fraction = side_ / divisor - std::floor(side_ / divisor);
    double side = std::floor(side_ / divisor);
    double terms = 1 + side_terms_ / divisor;
    scratch_.assign(n_, 0);
    const auto add = [&](int j, double term) {
      scratch_[j] = std::abs(scratch_[j] + term) <= kSumRounding * std::abs(term) ? 0 : scratch_[j] + term;
    };
    const auto restore = [&](const Term& term, double measured) {
      const double coefficient = measured * term.way;
      side += coefficient * term.bound.constant;
      terms += std::abs(coefficient * term.bound.constant);
      if (term.bound.column >= 0) add(term.bound.column, -coefficient * term.bound.slope);
      if (term.variable < n_) return add(term.variable, coefficient);
      for (const auto [j, value] : program_.rows[term.variable - n_].entries) add(j, coefficient * value);
    };
    for (const Term& term : whole_) restore(term, rounded(term.coefficient / divisor, fraction));
    for (const Term& term : continuous_) restore(term, term.coefficient / (divisor * (1 - fraction)));
    return pool_.offer(scratch_, side, terms);
  }

  CutPool& pool_;
  const Program& program_;
  int n_;
  // By variable: the columns, then the rows' activities.
  std::vector<double> value_;
  std::vector<double> lower_;
  std::vector<double> upper_;
  std::vector<std::uint8_t> integer_;
  std::vector<VariableBound> below_;
  std::vector<VariableBound> above_;
  std::vector<double> sum_;
  std::vector<double> scratch_;

  std::vector<std::vector<Entry>> by_column_;
  std::vector<Term> whole_;
  std::vector<Term> continuous_;
  double side_ = 0;
  double side_terms_ = 0;
};

}  // namespace

void find_rounding_cuts(CutPool& pool, const Relaxation& relaxation) {
  Rounder rounder(pool);
  relaxation.for_each_basic([&](int position, int column, double value) {
    if (pool.program.integer[column] != 0 && std::abs(value - std::round(value)) >= kLeastFraction &&
        !pool.must_stop_after(pool.program.rows.size()))
      rounder.round_tableau_row(relaxation.row_multipliers(position));
  });
  for (int i = 0; i < std::ssize(pool.program.rows) && !pool.must_stop_after(kMostSummedRows); ++i)
    rounder.round_sums_from(i);
}

}  // namespace denselp::integer
