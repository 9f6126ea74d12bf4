#include "verify/precise_simplex.hpp"

#include <algorithm>
#include <numeric>

#include "rules/check.hpp"
#include "verify/check.hpp"

namespace denselp {
namespace {

#ifdef __x86_64__
using Quad = __float128;
#else
using Quad = long double;
#endif

Quad size_of(Quad value) { return value < 0 ? -value : value; }

/// A sum, and the total size of its terms.
struct Sum {
  Quad value = 0;
  Quad terms = 0;

  void add(Quad term) {
    value += term;
    terms += size_of(term);
  }
  Quad without_noise() const { return size_of(value) > rules::kPreciseNoise * terms ? value : 0; }
};

/// It recomputes the values and the reduced costs at each iteration, so that only the tableau gathers rounding.
class PreciseSimplex {
 public:
  PreciseSimplex(const Problem& problem, const Basis& basis, const Limits& limits)
      : problem_(problem),
        variables_{problem.model},
        m_(problem.rows()),
        n_(problem.columns()),
        body_(static_cast<std::size_t>(m_) * n_),
        basic_(m_),
        nonbasic_(n_),
        status_(basis.columns),
        value_(m_ + n_),
        cost_(m_ + n_),
        reduced_cost_(n_) {
    status_.insert(status_.end(), basis.rows.begin(), basis.rows.end());
    std::iota(nonbasic_.begin(), nonbasic_.end(), 0);
    std::iota(basic_.begin(), basic_.end(), n_);
    problem.matrix->on_host()->for_each_nonzero([&](int i, int j, double entry) { at(i, j) = entry; });
    for (int j = 0; j < n_ && !limits.stopped(); ++j) {
      int r = -1;
      for (int i = 0; i < m_ && status_[j] == BasisStatus::kBasic; ++i) {
        if (status_[basic_[i]] != BasisStatus::kBasic && size_of(at(i, j)) > (r < 0 ? 0 : size_of(at(r, j)))) r = i;
      }
      if (r >= 0 && !limits.should_stop()) pivot(r, j);
    }
    for (const int k : basic_) status_[k] = BasisStatus::kBasic;
  }

  Status run(Limits& limits) {
    // Only cycling takes this many.
    constexpr std::int64_t kMostIterationsPerVariable = 50;
    int degenerate = 0;
    for (std::int64_t left = kMostIterationsPerVariable * (m_ + n_ + 1); left > 0; --left) {
      if (const std::optional<Status> stop = limits.should_stop()) return *stop;
      const bool feasible = compute_values();
      const bool bland = degenerate > rules::kStallLength;
      entering_ = price(feasible, bland);
      if (entering_ < 0) return feasible ? Status::kOptimal : Status::kInfeasible;
      if (limits.iterations_left() <= 0) return Status::kIterationLimit;
      const Quad step = move(bland);
      if (step == kInfinity) return feasible ? Status::kUnbounded : Status::kNumericalTrouble;
      limits.spend(1);
      degenerate = step > 0 ? 0 : degenerate + 1;
    }
    return Status::kNumericalTrouble;
  }

  void read(Result& result) {
    const bool infeasible = result.status == Status::kInfeasible;
    std::vector<Quad> multipliers(m_ + n_);
    std::vector<Quad> direction(m_ + n_);
    for (int j = 0; j < n_; ++j) multipliers[nonbasic_[j]] = reduced_cost_[j];
    for (int i = 0; i < m_; ++i) {
      multipliers[basic_[i]] = infeasible ? -cost_[basic_[i]] : 0;
      if (entering_ >= 0) direction[basic_[i]] = rate(i);
    }
    if (entering_ >= 0) direction[nonbasic_[entering_]] = reduced_cost_[entering_] < 0 ? 1 : -1;
    result.ray.clear();
    for (int k = 0; k < m_ + n_; ++k) {
      status_of(result.basis, k) = status_[k];
      if (k < n_)
        result.values[k] = std::clamp(static_cast<double>(value_[k]), variables_.lower(k), variables_.upper(k));
      if (k < n_ && result.status == Status::kUnbounded) result.ray.push_back(static_cast<double>(direction[k]));
      if (k >= n_)
        result.duals[k - n_] =
            infeasible ? 0 : static_cast<double>(multipliers[k] * sense_sign(problem_.model.sense)) + 0.0;
      if (k >= n_ && infeasible) result.ray.push_back(static_cast<double>(multipliers[k]));
    }
  }

 private:
  Quad& at(int i, int j) { return body_[static_cast<std::size_t>(i) * n_ + j]; }
  Quad rate(int i) { return reduced_cost_[entering_] < 0 ? at(i, entering_) : -at(i, entering_); }

  Quad bound(int k, bool upper) const { return upper ? variables_.upper(k) : variables_.lower(k); }

  /// Sets each basic variable's cost to the sign of its violation. Returns whether there is none.
  bool compute_values() {
    for (const int k : nonbasic_) {
      const bool bounded = status_[k] == BasisStatus::kAtLower || status_[k] == BasisStatus::kAtUpper;
      value_[k] = bound(k, status_[k] == BasisStatus::kAtUpper);
      cost_[k] = 0;
      if (bounded && size_of(value_[k]) < kInfinity) continue;
      value_[k] = std::clamp<Quad>(0, bound(k, false), bound(k, true));
      status_[k] = value_[k] == bound(k, false)  ? BasisStatus::kAtLower
                   : value_[k] == bound(k, true) ? BasisStatus::kAtUpper
                                                 : BasisStatus::kFree;
    }
    bool feasible = true;
    for (int i = 0; i < m_; ++i) {
      Sum sum;
      for (int j = 0; j < n_; ++j) sum.add(at(i, j) * value_[nonbasic_[j]]);
      const int k = basic_[i];
      const Quad inside = std::clamp(sum.value, bound(k, false), bound(k, true));
      value_[k] = size_of(sum.value - inside) > rules::kPreciseNoise * sum.terms ? sum.value : inside;
      cost_[k] = value_[k] < inside ? -1 : value_[k] > inside ? 1 : 0;
      feasible = feasible && cost_[k] == 0;
    }
    return feasible;
  }

  int price(bool feasible, bool bland) {
    for (int j = 0; j < n_ && feasible; ++j) cost_[j] = variables_.cost(j);
    int best = -1;
    for (int j = 0; j < n_; ++j) {
      const int k = nonbasic_[j];
      Sum sum;
      sum.add(cost_[k]);
      for (int i = 0; i < m_; ++i) sum.add(cost_[basic_[i]] * at(i, j));
      const Quad price = reduced_cost_[j] = sum.without_noise();
      const bool improves = price < 0 ? value_[k] < bound(k, true) : price > 0 && value_[k] > bound(k, false);
      if (!improves) continue;
      if (best < 0 || (bland ? k < nonbasic_[best] : size_of(price) > size_of(reduced_cost_[best]))) best = j;
    }
    return best;
  }

  /// The ratio test and its pivot or flip. A violated variable blocks where it becomes feasible. Returns the step.
  Quad move(bool bland) {
    int leaving = nonbasic_[entering_];
    bool to_upper = reduced_cost_[entering_] < 0;
    Quad step = size_of(bound(leaving, to_upper) - value_[leaving]);
    int r = -1;
    for (int i = 0; i < m_; ++i) {
      const int k = basic_[i];
      const bool below = value_[k] < bound(k, false);
      const bool above = value_[k] > bound(k, true);
      if (rate(i) == 0 || (rate(i) > 0 ? above : below)) continue;
      const bool upper = rate(i) > 0 ? !below : above;
      const Quad ratio = (bound(k, upper) - value_[k]) / rate(i);
      const bool wins_tie = r >= 0 && (bland ? k < leaving : size_of(rate(i)) > size_of(rate(r)));
      if (ratio > step || (ratio == step && !wins_tie)) continue;
      step = ratio;
      r = i;
      leaving = k;
      to_upper = upper;
    }
    if (step == kInfinity) return step;
    status_[nonbasic_[entering_]] = BasisStatus::kBasic;
    status_[leaving] = to_upper ? BasisStatus::kAtUpper : BasisStatus::kAtLower;
    if (r >= 0) pivot(r, entering_);
    return step;
  }

  void pivot(int r, int q) {
    const Quad element = std::exchange(at(r, q), -1);
    for (int j = 0; j < n_; ++j) at(r, j) /= -element;
    for (int i = 0; i < m_; ++i) {
      if (i == r || at(i, q) == 0) continue;
      const Quad multiple = std::exchange(at(i, q), 0);
      for (int j = 0; j < n_; ++j) {
        const Quad updated = at(i, j) + multiple * at(r, j);
        at(i, j) = size_of(updated) > rules::kPreciseNoise * size_of(at(i, j)) ? updated : 0;
      }
    }
    std::swap(basic_[r], nonbasic_[q]);
  }

  const Problem& problem_;
  Variables variables_;
  int m_;
  int n_;
  std::vector<Quad> body_;
  std::vector<int> basic_;
  std::vector<int> nonbasic_;
  std::vector<BasisStatus> status_;  ///< By variable, like the next two.
  std::vector<Quad> value_;
  std::vector<Quad> cost_;
  std::vector<Quad> reduced_cost_;
  int entering_ = -1;
};

}  // namespace

bool suits_precise_solve(const Problem& problem) {
  constexpr double kMostWork = 2e8;  // Operations in software quadruple precision, which take a few seconds.
  constexpr int kFewestPivots = 20;
  const int pivots = std::max(kFewestPivots, std::min(problem.rows(), problem.columns()));
  return static_cast<double>(problem.matrix->entries()) * pivots <= kMostWork;
}

Status solve_precisely(const Problem& problem, Limits& limits, Result& result) {
  const double tolerance = limits.options().tolerance * rules::kCheckMargin;
  const InStage stage(Stage::kQuadruple);
  // Where the engine stopped may be the worst place to go on from, so the slack basis gets a turn too.
  for (const Basis& start : {result.basis, slack_basis(problem.model)}) {
    PreciseSimplex simplex(problem, start, limits);
    Result answer = result;
    answer.status = simplex.run(limits);
    if (is_stopped(answer.status)) return answer.status;
    if (!is_answer(answer.status)) continue;
    simplex.read(answer);
    normalise_ray(answer.ray);
    if (complete_and_check(problem, answer, tolerance).passed) return (result = std::move(answer)).status;
  }
  return Status::kNumericalTrouble;
}

}  // namespace denselp
