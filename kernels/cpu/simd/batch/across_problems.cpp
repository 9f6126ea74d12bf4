// A batch with SIMD across problems: each lane solves its own, so nothing is reduced and no branch depends on one
// problem. It finds optima only, and leaves everything else to the solver along rows.
//
// It shares its decisions with the other engines: the entering gain, Harris's first pass, the small-pivot test, the
// artificial variables, the scaling and the check. It has its own loop and exchange, since masks stand in for their
// branches. It rejects no candidate, shifts no bound and does not perturb: a lane that would need to is given up.
#include "cpu/simd/batch/prefetcher.hpp"
#include "cpu/simd/target.hpp"
#include "rules/batch/small_scaling.hpp"
#include "rules/check.hpp"
#include "rules/primal_ratio_test.hpp"
#include "rules/rounding.hpp"
#include "rules/variable_updates.hpp"

namespace denselp::cpu::DENSELP_TARGET {
namespace {

constexpr int kMost = kLargestAcrossProblems;

constexpr double kNumbers[kMost] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

using Fraction = rules::BestFraction<Real>;

/// The largest of `candidate(k)` for k below `count`. Taking them in pairs halves the chain of comparisons, each of
/// which waits for the one before.
template <class Candidate>
DENSELP_RULE Fraction largest_fraction(int count, Candidate candidate) {
  Fraction best = {0.0, 1.0, 0.0};  // A lane without a candidate still gathers, so its index must be in range.
  int k = 0;
  for (; k + 2 <= count; k += 2) best = best.joined(candidate(k).joined(candidate(k + 1)));
  return k < count ? best.joined(candidate(k)) : best;
}

/// For each lane, its own element of an array of vectors.
struct Selector {
  std::int32_t offsets[kLanes];

  DENSELP_RULE explicit Selector(Real index) {
    const hn::Rebind<std::int32_t, Tag> narrow;
    hn::StoreU(hn::DemoteTo(narrow, multiply_add(index, static_cast<double>(kLanes), lane_numbers()).raw), narrow,
               offsets);
  }
  DENSELP_RULE Real from(const Real* array) const {
    return from_lanes(Tag(), [&](int lane) { return reinterpret_cast<const double*>(array)[offsets[lane]]; });
  }
  DENSELP_RULE void put(Real value, Real* array) const {
    double lanes[kLanes];
    store(value, lanes);
    for (int lane = 0; lane < kLanes; ++lane) reinterpret_cast<double*>(array)[offsets[lane]] = lanes[lane];
  }
};

/// Reads a vector every `stride` entries, and gives the lanes of each to one lane of the vectors `to`.
DENSELP_RULE void transpose(const double* from, std::int64_t stride, Real* to) {
  Real vectors[kLanes];
#pragma GCC unroll 8
  for (int k = 0; k < kLanes; ++k) vectors[k] = load(from + k * stride);
#if HWY_TARGET != HWY_SCALAR
#pragma GCC unroll 3
  for (int round = 1; round < kLanes; round *= 2) {
    Real dealt[kLanes];
#pragma GCC unroll 4
    for (int k = 0; k < kLanes / 2; ++k) {
      dealt[k] = hn::ConcatEven(Tag(), vectors[2 * k + 1].raw, vectors[2 * k].raw);
      dealt[kLanes / 2 + k] = hn::ConcatOdd(Tag(), vectors[2 * k + 1].raw, vectors[2 * k].raw);
    }
#pragma GCC unroll 8
    for (int k = 0; k < kLanes; ++k) vectors[k] = dealt[k];
  }
#endif
#pragma GCC unroll 8
  for (int k = 0; k < kLanes; ++k) to[k] = vectors[k];
}

class LaneSimplex {
 public:
  explicit LaneSimplex(const rules::BatchJob& job)
      : job_(job), m_(job.batch.rows), n_(job.batch.columns), sign_(job.batch.sense == Sense::kMaximize ? -1 : 1) {}

  /// Spare lanes repeat the last problem.
  void solve(std::int64_t first, int problems) {
    first_ = first;
    problems_ = problems;
    ahead_ = Prefetcher(job_.batch, first + kLanes, kLanes);
    load_matrix();
    load_vectors();
    scale_bounds();
    start();
    if (any(artificials_ > 0.0)) run_phase_one();
    load_costs();
    iterate(false);
    report();
  }

 private:
  void read(const BatchArray& array, int row, int count, Real* to) const {
    const double* const from = array.data + first_ * array.problem_stride + row * array.row_stride;
    const std::int64_t stride = array.entry_stride;
    int k = 0;
    if (array.problem_stride == 0) {
      for (; k < count; ++k) to[k] = from[k * stride];
    } else if (stride == 1 && problems_ == kLanes) {
      for (; k + kLanes <= count; k += kLanes) transpose(from + k, array.problem_stride, to + k);
    }
    if (k == count) return;
    const double* own[kLanes];
    for (int lane = 0; lane < kLanes; ++lane)
      own[lane] = from + (lane < problems_ ? lane : problems_ - 1) * array.problem_stride;
    for (; k < count; ++k) to[k] = from_lanes(Tag(), [&](int lane) { return own[lane][k * stride]; });
  }

  /// Reads the matrix, and in the same pass copies it to the tableau with each row scaled. Few problems need more.
  void load_matrix() {
    const int n = n_;
    for (int j = 0; j < n; ++j) weight_[j] = 1.0;
    for (int i = 0; i < m_; ++i) {
      ahead_.fetch(1);
      Real* const given = matrix_ + i * n;
      Real* const row = body_ + i * n;
      read(job_.batch.matrix, i, n, given);
      Real size = 0.0;
      for (int j = 0; j < n; ++j) size = larger(size, absolute(given[j]));
      const Real factor = scale_[n + i] = rules::equilibrating_scale(size);
      for (int j = 0; j < n; ++j) {
        const Real entry = row[j] = given[j] * factor;
        weight_[j] = multiply_add(entry, entry, weight_[j]);
      }
    }
    for (int j = 0; j < n; ++j) {
      scale_[j] = 1.0;
      if (any(weight_[j] < rules::weight_of_long_column(m_))) scale_column(j);
    }
  }

  void scale_column(int j) {
    Real largest = 0.0;
    for (int i = 0; i < m_; ++i) largest = larger(largest, absolute(body_[i * n_ + j]));
    const Real factor = scale_[j] = rules::equilibrating_scale(largest);
    Real weight = 1.0;
    for (int i = 0; i < m_; ++i) {
      const Real entry = body_[i * n_ + j] = body_[i * n_ + j] * factor;
      weight = multiply_add(entry, entry, weight);
    }
    weight_[j] = weight;
  }

  void load_vectors() {
    read(job_.batch.cost, 0, n_, given_cost_);
    read(job_.batch.column_lower, 0, n_, given_lower_);
    read(job_.batch.column_upper, 0, n_, given_upper_);
    read(job_.batch.row_lower, 0, m_, given_lower_ + n_);
    read(job_.batch.row_upper, 0, m_, given_upper_ + n_);
  }

  void scale_bounds() {
    const int n = n_;
    sound_ = Real(0.0) == 0.0;
    Real largest_bound = 0.0;
    for (int k = 0; k < n + m_; ++k) {
      const Real factor = k < n ? inverse_power_of_two(scale_[k]) : scale_[k];
      model_lower_[k] = lower_[k] = given_lower_[k] * factor;
      model_upper_[k] = upper_[k] = given_upper_[k] * factor;
      sound_ = sound_ && rules::is_moderate(factor) && lower_[k] <= upper_[k];
      largest_bound = larger(largest_bound, rules::telling_size(lower_[k], upper_[k]));
      variable_[k] = static_cast<double>(k);
    }
    const Real factor = rules::value_scale(largest_bound);
    for (int k = 0; k < n + m_ && any(factor > 1.0); ++k) {
      scale_[k] = scale_[k] * (k < n ? inverse_power_of_two(factor) : factor);
      model_lower_[k] = lower_[k] = lower_[k] * factor;
      model_upper_[k] = upper_[k] = upper_[k] * factor;
    }
  }

  void start() {
    const int n = n_;
    artificials_ = iterations_ = 0.0;
    Real farthest = 0.0;
    for (int j = 0; j < n; ++j) {
      value_[j] = rules::resting_value(Real(0.0), lower_[j], upper_[j]);
      farthest = larger(farthest, absolute(value_[j]));
      cost_[j] = 0.0;
    }
    const bool at_origin = !any(farthest > 0.0);
    for (int i = 0; i < m_; ++i) {
      Real sum = 0.0;
      for (int j = 0; j < n && !at_origin; ++j) sum = multiply_add(body_[i * n + j], value_[j], sum);
      value_[n + i] = sum;
      cost_[n + i] = rules::make_artificial(sum, lower_[n + i], upper_[n + i], job_.tolerances.primal);
      artificials_ = artificials_ + absolute(cost_[n + i]);
    }
  }

  /// Adds the basic variables' share, from `cost_` by slot, to the reduced costs in its first entries.
  void price_out() {
    for (int i = 0; i < m_; ++i) {
      const Real cost = cost_[n_ + i];
      if (!any(absolute(cost) > 0.0)) continue;
      for (int j = 0; j < n_; ++j) cost_[j] = multiply_add(cost, body_[i * n_ + j], cost_[j]);
    }
  }

  void run_phase_one() {
    price_out();
    iterate(true);
    Real largest = 0.0;
    for (int k = n_; k < n_ + m_; ++k) largest = larger(largest, absolute(value_[k]));
    const Real leeway = (largest + 1.0) * rules::kDataNoise;
    for (int k = n_; k < n_ + m_; ++k) {
      const Selector variable(variable_[k]);
      lower_[k] = variable.from(model_lower_);
      upper_[k] = variable.from(model_upper_);
      sound_ = sound_ && rules::bound_violation(value_[k], lower_[k], upper_[k], job_.tolerances.primal) <= leeway;
    }
  }

  void load_costs() {
    Real largest = 0.0;
    for (int j = 0; j < n_; ++j) largest = larger(largest, absolute(given_cost_[j] * scale_[j]));
    cost_scale_ = rules::equilibrating_scale(largest);
    sound_ = sound_ && rules::is_usable_cost_scale(cost_scale_);
    const bool pivoted = any(iterations_ > 0.0);
    Real* const by_variable = pivoted ? answer_ : cost_;
    for (int k = 0; k < n_ + m_; ++k) by_variable[k] = k < n_ ? given_cost_[k] * scale_[k] * cost_scale_ * sign_ : 0.0;
    if (!pivoted) return;
    for (int k = 0; k < n_ + m_; ++k) cost_[k] = Selector(variable_[k]).from(by_variable);
    price_out();
  }

  /// The square of the rate at which column j improves the objective; 0 if it does not.
  DENSELP_RULE Real squared_gain(int j, double tolerance) const {
    const Real gain = rules::entering_gain(cost_[j], value_[j], lower_[j], upper_[j], tolerance);
    return gain * gain;
  }

  /// The iterations of rules/batch/single_simplex.hpp, with masks for its branches. An idle lane changes nothing.
  DENSELP_RULE void iterate(bool phase_one) {
    const int m = m_;
    const int n = n_;
    const rules::Tolerances tolerances = job_.tolerances;
    const auto limit = static_cast<double>(rules::small_iteration_limit(job_));
    Real gains[kMost];
    for (int j = 0; j < n; ++j) gains[j] = squared_gain(j, tolerances.dual);
    for (;;) {
      // q = argmax d[j]^2 / w[j], over the columns that improve the objective
      const Fraction entering = largest_fraction(n, [&](int j) { return Fraction{gains[j], weight_[j], kNumbers[j]}; });
      Mask active = sound_ && entering.numerator > 0.0;
      if (phase_one) active = active && artificials_ > 0.0;
      if (!any(active)) return;
      const Real q = entering.index;
      const Selector column(q);
      const Real reduced_cost = column.from(cost_);
      const Real direction = where(reduced_cost < 0.0, 1.0, -1.0);
      const Real own_value = column.from(value_);
      const Real own_lower = column.from(lower_);
      const Real own_upper = column.from(upper_);

      // r = argmax |T[i][q]| / (room[i] + tolerance)
      Real u[kMost];
      Real largest = 0.0;
      const Fraction blocking = largest_fraction(
          m, [&](int i) __attribute__((always_inline)) {
            u[i] = column.from(body_ + i * n);
            largest = larger(largest, absolute(u[i]));
            const Real slack = rules::room(u[i] * direction, value_[n + i], lower_[n + i], upper_[n + i]);
            return Fraction{rules::without_noise(absolute(u[i]), rules::kDataNoise),
                            rules::relaxed_room(slack, tolerances.primal), kNumbers[i]};
          });
      const Real r = blocking.index;
      const Selector row(r);
      const Real element = row.from(u);
      const Real own_room = rules::room(direction, own_value, own_lower, own_upper);
      const Mask flips = active && own_room * blocking.numerator <= blocking.denominator;
      const Mask pivots = active && !flips && blocking.numerator > 0.0 && rules::is_sound_pivot(element, largest);
      sound_ = sound_ && (!active || ((flips || pivots) && iterations_ < limit));
      iterations_ = iterations_ + where(active, 1.0, 0.0);

      const Real inverse = where(pivots, 1.0 / where(pivots, element, 1.0), 0.0);
      const Real row_lower = row.from(lower_ + n);
      const Real row_upper = row.from(upper_ + n);
      const Real target = where(element * direction > 0.0, row_upper, row_lower);
      const Real step =
          where(pivots, (target - row.from(value_ + n)) * inverse, where(flips, direction * own_room, 0.0));
      const Real leaving = row.from(variable_ + n);
      const Real own_variable = column.from(variable_);
      Real new_lower = row_lower;
      Real new_upper = row_upper;
      Real leaving_cost = 0.0;
      if (phase_one) {
        leaving_cost = where(pivots, row.from(cost_ + n), 0.0);
        artificials_ = artificials_ - absolute(leaving_cost);
        new_lower = Selector(leaving).from(model_lower_);
        new_upper = Selector(leaving).from(model_upper_);
      }

      const Real pivot_row = where(pivots, r, -1.0);
      for (int i = 0; i < m; ++i) {
        const Mask here = pivot_row == kNumbers[i];
        value_[n + i] = where(here, own_value + step, multiply_add(step, u[i], value_[n + i]));
        assign_where(here, own_lower, lower_[n + i]);
        assign_where(here, own_upper, upper_[n + i]);
        assign_where(here, own_variable, variable_[n + i]);
        assign_where(here, element + 1.0, u[i]);
        if (phase_one) assign_where(here, 0.0, cost_[n + i]);
      }
      // A flip exchanges the entering variable for itself, at its other bound.
      const Real moved = where(pivots || flips, q, -1.0);
      const Real rest = where(pivots, target, where(direction > 0.0, own_upper, own_lower));
      const Real rest_lower = where(pivots, new_lower, own_lower);
      const Real rest_upper = where(pivots, new_upper, own_upper);
      const Real resting = where(pivots, leaving, own_variable);
      const Real rest_cost = where(pivots, reduced_cost * inverse - leaving_cost, reduced_cost);
      const Real own_factor = where(pivots, 1.0 - inverse, 0.0);
      const Selector row_start(r * static_cast<double>(n));
      Real v[kMost];
      Real best_gain = 0.0;
      for (int j = 0; j < n; ++j) {
        const Mask here = moved == kNumbers[j];
        v[j] = where(here, own_factor, row_start.from(body_ + j) * inverse);
        value_[j] = where(here, rest, value_[j]);
        lower_[j] = where(here, rest_lower, lower_[j]);
        upper_[j] = where(here, rest_upper, upper_[j]);
        if (j % 2 == 0) ahead_.fetch(1);
        cost_[j] = where(here, rest_cost, multiply_subtract(reduced_cost, v[j], cost_[j]));
        best_gain = larger(best_gain, gains[j] = squared_gain(j, tolerances.dual));
        assign_where(here, resting, variable_[j]);
      }
      if (!phase_one && !any(sound_ && best_gain > 0.0)) return;  // The answer does not need the tableau.
      int j = 0;
      for (; kLanes == 8 && j + 8 <= n; j += 8) eliminate<8>(u, v, j);
      for (; j + 4 <= n; j += 4) eliminate<4>(u, v, j);
      for (; j < n; ++j) eliminate<1>(u, v, j);
    }
  }

  /// T -= u v' on some columns, with their weights.
  template <int Columns>
  DENSELP_RULE void eliminate(const Real* u, const Real* v, int first) {
    Real across[Columns];
    Real squares[Columns];
    for (int k = 0; k < Columns; ++k) {
      across[k] = v[first + k];
      squares[k] = 1.0;
    }
    Real* row = body_ + first;
    for (int i = 0, m = m_, n = n_; i < m; ++i, row += n) {
      const Real down = u[i];
      for (int k = 0; k < Columns; ++k) {
        const Real entry = row[k] = multiply_subtract(down, across[k], row[k]);
        squares[k] = multiply_add(entry, entry, squares[k]);
      }
    }
    for (int k = 0; k < Columns; ++k) weight_[first + k] = squares[k];
  }

  /// Puts x and y, unscaled, in `answer_`, and each variable's BasisStatus in `basis`.
  void unscale(Real* basis) {
    const int n = n_;
    for (int k = 0; k < n + m_; ++k) basis[k] = static_cast<double>(BasisStatus::kBasic);
    for (int k = 0; k < n + m_; ++k) {
      const Selector variable(variable_[k]);
      const Real value = k < n ? value_[k] : rules::without_noise(value_[k], job_.tolerances.drop);
      variable.put(where(variable_[k] < static_cast<double>(n), value, k < n ? cost_[k] : Real(0.0)), answer_);
      if (k < n) variable.put(rules::nonbasic_code(value_[k], lower_[k], upper_[k], cost_[k]), basis);
    }
    for (int j = 0; j < n; ++j) answer_[j] = smaller(larger(answer_[j] * scale_[j], given_lower_[j]), given_upper_[j]);
    for (int k = n; k < n + m_; ++k) answer_[k] = answer_[k] * scale_[k] * inverse_power_of_two(cost_scale_);
  }

  /// The lanes that pass the check. `derived` gets the reduced costs, then the slacks.
  Mask check(Real& objective, Real* derived) const {
    const int n = n_;
    rules::OptimalityCheck<Real, rules::Allowance::kLessRounding> optimality;
    rules::Doubts<Real> doubts;
    rules::Conditioning<Real> conditioning;
    for (int i = 0; i < m_; ++i) {
      const rules::Computed<Real> activity = dot(matrix_ + i * n, 1, answer_, n);
      derived[n + i] = given_upper_[n + i] - activity.value;
      const Real unbacked = optimality.add(activity, given_lower_[n + i], given_upper_[n + i], {answer_[n + i], 0.0},
                                           0.0, job_.tolerance);
      doubts.add_row(activity, given_lower_[n + i], given_upper_[n + i], answer_[n + i], unbacked, scale_[n + i]);
      conditioning.add_price(activity.value, answer_[n + i]);
    }
    objective = 0.0;
    for (int j = 0; j < n; ++j) {
      const rules::Computed<Real> priced = dot(matrix_ + j, n, answer_ + n, m_);
      const Real cost = given_cost_[j] * sign_;
      derived[j] = given_cost_[j] - priced.value * sign_;
      objective = multiply_add(given_cost_[j], answer_[j], objective);
      const Real unbacked = optimality.add({answer_[j], 0.0}, given_lower_[j], given_upper_[j],
                                           {cost - priced.value, priced.terms}, cost, job_.tolerance);
      doubts.add_column(answer_[j], given_lower_[j], given_upper_[j], priced.terms, unbacked, scale_[j]);
    }
    const Mask has_high_price = conditioning.has_high_price(objective);
    for (int k = 0, count = any(has_high_price) ? n + m_ : 0; k < count; ++k) {
      k < n ? conditioning.add_column(given_cost_[k], derived[k], scale_[k])
            : conditioning.add_row(answer_[k], inverse_power_of_two(scale_[k]));
    }
    const auto is_suspect = [&]() __attribute__((always_inline)) {
      return doubts.doubts_point(job_.tolerance) ||
             doubts.doubts_optimum(objective, optimality.gap_terms, {rules::kBatchPriceNoise, rules::kRounding},
                                   job_.tolerance);
    };
    const Real gap =
        rules::gap_error(optimality.gap, optimality.gap_terms, objective, rules::data_rounding(job_.batch.precision))
            .relative();
    const Mask optimal = sound_ && optimality.dual.relative() <= job_.tolerance && gap <= job_.tolerance &&
                         !(has_high_price && conditioning.magnifies_costs());
    const Mask as_written = optimality.primal.relative() <= rules::unexcused_limit(job_) && !is_suspect();
    if (!any(optimal && !as_written)) return optimal;
    doubts.violation = 0.0;
    return optimal && (as_written || (!is_suspect() && excuses_violations()));
  }

  /// The lanes in which every row that is missed is within its allowance, as in rules/batch/small_rounding.hpp.
  __attribute__((noinline)) Mask excuses_violations() const {
    const int n = n_;
    const Precision precision = job_.batch.precision;
    Real size = 0.0;
    for (int j = 0; j < n; ++j) size = size + absolute(answer_[j]);
    Mask excused = sound_;
    for (int i = 0; i < m_; ++i) {
      const rules::Computed<Real> activity = dot(matrix_ + i * n, 1, answer_, n);
      const Real bound = smaller(larger(activity.value, given_lower_[n + i]), given_upper_[n + i]);
      const Real miss = absolute(activity.value - bound);
      const Mask is_noise = rules::is_noise(miss, activity.terms, bound, job_.tolerance);
      if (!any(excused && !is_noise)) continue;
      rules::RowAllowance<Real> row = {precision};
      for (int j = 0; j < n; ++j)
        row.add(matrix_[i * n + j], answer_[j], rules::has_rounded_bound(given_lower_[j], given_upper_[j], precision));
      const Real allowance = row.explained(bound, size, job_.tolerance / rules::kCheckMargin);
      excused = excused && (is_noise || miss + activity.terms * rules::kTypicalRounding <= allowance);
    }
    return excused;
  }

  static DENSELP_RULE rules::Computed<Real> dot(const Real* entries, int stride, const Real* vector, int count) {
    rules::Computed<Real> sum = {0.0, 0.0};
    for (int k = 0; k < count; ++k) {
      const Real entry = entries[k * stride];
      sum = {multiply_add(entry, vector[k], sum.value), multiply_add(absolute(entry), absolute(vector[k]), sum.terms)};
    }
    return sum;
  }

  void report() {
    const int m = m_;
    const int n = n_;
    Real basis[2 * kMost];
    unscale(basis);
    Real objective = 0.0;
    Real derived[2 * kMost];
    const Mask passed = check(objective, derived);
    for (int k = n; k < n + m; ++k) answer_[k] = answer_[k] * sign_ + 0.0;
    const BatchOutput output = job_.output;
    const Real status = where(passed, static_cast<double>(Status::kOptimal), static_cast<double>(rules::kUnanswered));
    write(&status, 1, output.status);
    const Real checked = static_cast<double>(Confirmation::kChecked);
    write(&checked, 1, output.confirmations);
    write(&objective, 1, output.objective);
    write(&iterations_, 1, output.iterations);
    write(answer_, n, output.values);
    write(answer_ + n, m, output.duals);
    write(derived, n, output.reduced_costs);
    write(derived + n, m, output.slacks);
    write(basis, n, output.column_basis);
    write(basis + n, m, output.row_basis);
  }

  /// Writes `count` entries for each problem.
  template <class T>
  DENSELP_RULE void write(const Real* vectors, int count, T* array) const {
    using Number = std::conditional_t<std::is_enum_v<T>, int, T>;
    if (array == nullptr) return;
    const auto* const entries = reinterpret_cast<const double*>(vectors);
    T* const to = array + first_ * count;
    const int problems = problems_;
    int k = 0;
    for (; k + kLanes <= count; k += kLanes) {
      Real by_problem[kLanes];
      transpose(entries + k * kLanes, kLanes, by_problem);
      for (int lane = 0; lane < problems; ++lane) {
        if constexpr (std::is_enum_v<T>) {
          const hn::Rebind<std::int8_t, Tag> bytes;
          hn::StoreU(hn::DemoteTo(bytes, hn::DemoteTo(hn::Rebind<std::int32_t, Tag>(), by_problem[lane].raw)), bytes,
                     reinterpret_cast<std::int8_t*>(to + lane * count + k));
        } else if constexpr (std::is_same_v<T, double>) {
          store(by_problem[lane], to + lane * count + k);
        } else {
          for (int l = 0; l < kLanes; ++l) to[lane * count + k + l] = static_cast<T>(entries[(k + l) * kLanes + lane]);
        }
      }
    }
    for (; k < count; ++k) {
      double lanes[kLanes];
      store(vectors[k], lanes);
      for (int lane = 0; lane < problems; ++lane)
        to[lane * count + k] = static_cast<T>(static_cast<Number>(lanes[lane]));
    }
  }

  const rules::BatchJob& job_;
  int m_;
  int n_;
  double sign_;
  std::int64_t first_ = 0;
  int problems_ = 0;
  Prefetcher ahead_;
  Mask sound_;  ///< The lanes that have not been given up.
  Real artificials_;
  Real iterations_;
  Real cost_scale_;
  Real matrix_[kMost * kMost];
  Real body_[kMost * kMost];
  Real weight_[kMost];
  Real given_cost_[kMost];
  // By variable.
  Real given_lower_[2 * kMost];
  Real given_upper_[2 * kMost];
  Real model_lower_[2 * kMost];
  Real model_upper_[2 * kMost];
  Real scale_[2 * kMost];
  Real answer_[2 * kMost];
  // By slot: the tableau's columns, then its rows.
  Real variable_[2 * kMost];
  Real value_[2 * kMost];
  Real lower_[2 * kMost];
  Real upper_[2 * kMost];
  Real cost_[2 * kMost];  ///< A column's reduced cost; a row's cost.
};

}  // namespace

void solve_across_problems(const rules::BatchJob& job, std::int64_t begin, std::int64_t end) {
  LaneSimplex simplex(job);
  for (std::int64_t first = begin; first < end; first += kLanes)
    simplex.solve(first, static_cast<int>(end - first < kLanes ? end - first : kLanes));
}

}  // namespace denselp::cpu::DENSELP_TARGET
