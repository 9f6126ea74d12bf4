// The solve of one small problem with pivots in single precision.
//
// It is the primal simplex with exact steepest edge, as in small_simplex.hpp, with the same rules for the entering
// gain, the room of a variable and the artificial variables. Since it only guesses a basis, it keeps its state in
// registers, makes just the first of Harris's passes, and gives up at the first difficulty.
#pragma once

#include "rules/batch/single_answer.hpp"
#include "rules/batch/small_scaling.hpp"
#include "rules/primal_ratio_test.hpp"
#include "rules/variable_updates.hpp"

namespace denselp::rules {

template <SingleSimplexTeam Team>
class SingleSimplex {
  using Real = typename Team::Real;
  using Single = typename Team::Single;

 public:
  DENSELP_RULE SingleSimplex(const Team& team, const BatchJob& job, const SingleTableau& tableau)
      : team_(team), job_(job), tableau_(tableau), m_(job.batch.rows), n_(job.batch.columns) {}

  /// Writes the result, or the status kUnanswered.
  DENSELP_RULE void solve(std::int64_t problem) const {
    team_.sync();
    SingleOutcome outcome;
    if (load_matrix(problem) && scale_bounds(team_, job_.batch, tableau_, problem)) run_phases(problem, outcome);
    if (team_.rank() == 0) job_.output.iterations[problem] = outcome.iterations;
    const bool passes =
        outcome.status != kUnanswered && SingleAnswer<Team>(team_, job_, tableau_, problem).passes(outcome);
    if (team_.rank() == 0) job_.output.status[problem] = passes ? outcome.status : kUnanswered;
  }

 private:
  DENSELP_RULE float* body_row(int i) const { return tableau_.body + i * tableau_.stride; }

  DENSELP_RULE void run_phases(std::int64_t problem, SingleOutcome& outcome) const {
    const bool is_warm = has_basis(job_.batch);
    int artificials = is_warm ? start_from_basis(problem) : start();
    for (bool phase_one = artificials > 0;; phase_one = false) {
      const bool pivoted = is_warm || outcome.iterations > 0;
      if (!phase_one) outcome.cost_scale = load_costs(problem, pivoted);
      if (phase_one || pivoted) price_out(phase_one ? tableau_.row_cost : tableau_.rows.pivot_vector);
      const Event event = run_phase(phase_one, artificials, outcome);
      if (!phase_one && event != Event::kStalled && is_usable_cost_scale(outcome.cost_scale))
        outcome.status = event == Event::kFinished ? Status::kOptimal : Status::kUnbounded;
      if (!phase_one || event != Event::kFinished) return;
      if (artificials > 0 && !drop_artificials()) {
        outcome.status = Status::kInfeasible;
        return;
      }
    }
  }

  /// Scales the rows and then the columns by their largest entries, and sets the weights. Returns whether every factor
  /// is moderate.
  DENSELP_STEP bool load_matrix(std::int64_t problem) const {
    float* const body = tableau_.body;
    double* const row_scale = tableau_.row_scale;
    const int stride = tableau_.stride;
    const int n = n_;
    const int m = m_;
    Real widest = 1.0;
    for (int i = team_.first(); i < m; i += team_.step()) {
      ForEachLane<Team> largest;
      float* const rows = body + i * stride;  // The rows of the padding get copies of the last, until they are cleared.
      along_each(
          team_, job_, problem, i, m, [](int row) { return row; },
          [&](Real entries, int lane, int j) {
            team_.store_rounded(entries, rows + lane * stride + j);
            largest.of[lane] = larger(largest.of[lane], absolute(entries));
          });
      const Real scale = equilibrating_scale(team_.max_each(largest.of));
      team_.store(scale, row_scale + i);
      widest = larger(widest, where(is_moderate(scale), where(scale == 1.0, Real(1.0), Real(2.0)), Real(kUnlimited)));
    }
    for (int k = m * stride; k < round_up(m, Team::kWidth) * stride; k += Team::kSingleWidth)
      team_.store(Single(0.0), body + k);
    for (int j = team_.first(); j < n; j += team_.step()) team_.store(Real(1.0), tableau_.column_scale + j);
    const double scaled = team_.max(widest);  // 1 if no row is scaled, and 2 if all are moderate.
    if (scaled > 2) return false;
    for (int i = team_.rank(); i < m && scaled > 1; i += team_.size()) {
      along(team_, job_, problem, i, 0, Team::kWidth,
            [&](Real entries, int j) { team_.store_rounded(entries * row_scale[i], body + i * stride + j); });
    }
    weigh_columns();
    const double long_enough = weight_of_long_column(m_);
    Single short_columns = 0.0;
    for (int j = team_.first(); j < n; j += team_.single_step()) {
      const auto is_short =
          team_.load(tableau_.weight + j) < long_enough && team_.single_index(j) < static_cast<double>(n);
      short_columns = where(is_short, Single(1.0), short_columns);
    }
    return team_.max(short_columns) == 0 || scale_columns(problem);
  }

  DENSELP_STEP bool scale_columns(std::int64_t problem) const {
    Real widest = 1.0;
    for (int j = team_.first(); j < n_; j += team_.step()) {
      const auto entries = [&](int i) { return read_row(team_, job_, problem, i, j) * tableau_.row_scale[i]; };
      Real largest = 0.0;
      for (int i = 0; i < m_; ++i) largest = larger(largest, absolute(entries(i)));
      const Real scale = equilibrating_scale(largest);
      team_.store(scale, tableau_.column_scale + j);
      widest = larger(widest, scale);
      for (int i = 0; i < m_ && team_.max_lanes(scale) > 1; ++i)
        team_.store_rounded(entries(i) * scale, body_row(i) + j);
    }
    const double widest_scale = team_.max(widest);
    if (widest_scale > 1) weigh_columns();
    return is_moderate(widest_scale);
  }

  /// An elimination with a pivot column of zeros only computes the weights.
  DENSELP_STEP void weigh_columns() const {
    float* const u = tableau_.rows.pivot_vector;
    float* const v = tableau_.columns.pivot_vector;
    for (int i = team_.first(); i < m_; i += team_.single_step()) team_.store(Single(0.0), u + i);
    for (int j = team_.first(); j < n_; j += team_.single_step()) team_.store(Single(0.0), v + j);
    team_.sync();
    team_.eliminate(RankOneUpdate<float>{tableau_.body, tableau_.stride, m_, n_, u, v, tableau_.weight, false});
  }

  /// Sets the bounds and the starting point. Returns the number of artificial variables.
  DENSELP_STEP int start() const {
    const SingleTableau::Set rows = tableau_.rows;
    const SingleTableau::Set columns = tableau_.columns;
    const int m = m_;
    const int n = n_;
    Real sizes = 0.0;
    for (int j = team_.first(); j < n; j += team_.step()) {
      const auto real = team_.index(j) < static_cast<double>(n);
      const Real lower = where(real, team_.load(tableau_.model_lower + j), Real(0.0));
      const Real upper = where(real, team_.load(tableau_.model_upper + j), Real(0.0));
      const Real value = resting_value(Real(0.0), lower, upper);
      team_.store_rounded(lower, columns.lower + j);
      team_.store_rounded(upper, columns.upper + j);
      team_.store_rounded(value, columns.value + j);
      team_.store_rounded(Real(0.0), tableau_.reduced_cost + j);
      sizes = larger(sizes, absolute(value));
    }
    for (int j = team_.rank(); j < n; j += team_.size()) columns.variable[j] = j;
    for (int i = team_.rank(); i < m; i += team_.size()) rows.variable[i] = n + i;
    return mark_artificials(team_.max(sizes) == 0, tableau_.model_lower + n, tableau_.model_upper + n);
  }

  /// Starts from the problem's given basis instead, and also returns that number. Each of its basic columns takes the
  /// tight row in which its entry is the largest. One that has no such entry stays nonbasic, and a row that is left
  /// over stays basic, which is the repair.
  DENSELP_STEP int start_from_basis(std::int64_t problem) const {
    const SingleTableau::Set rows = tableau_.rows;
    const SingleTableau::Set columns = tableau_.columns;
    float* const is_tight = tableau_.row_cost;
    const int m = m_;
    const int n = n_;
    const auto status_of = [&](int variable) { return given_status(job_.batch, problem, variable); };
    for (int j = team_.rank(); j < n; j += team_.size()) columns.variable[j] = j;
    for (int i = team_.rank(); i < m; i += team_.size()) {
      rows.variable[i] = n + i;
      is_tight[i] = status_of(n + i) != BasisStatus::kBasic ? 1 : 0;
    }
    const int row_mask = key_mask(m);
    bool odd = false;
    for (int q = 0; q < n; ++q) {
      if (status_of(q) != BasisStatus::kBasic) continue;
      team_.sync();
      Single keys = 0.0;
      for (int i = team_.first(); i < m; i += team_.single_step()) {
        const Single entry = without_noise(team_.gather(body_row(i) + q, tableau_.stride), kSingleDrop);
        keys = larger(keys, team_.key(absolute(entry) * team_.load(is_tight + i), i, row_mask));
        team_.store(entry, rows.pivot_vector + i);
      }
      const int r = team_.best_key(keys, row_mask);
      const float element = r < 0 ? 0 : body_row(r)[q];
      if (!is_sound(element, tableau_.weight[q])) continue;
      team_.sync();
      for (int j = team_.first(); j < n; j += team_.single_step())
        split_pivot_row(body_row(r), j, q, 1 / element, columns.pivot_vector);
      if (team_.owns(r)) {
        rows.pivot_vector[r] = 1;
        rows.variable[r] = q;
        is_tight[r] = 0;
      }
      if (team_.owns(q)) columns.variable[q] = n + r;
      team_.sync();
      odd = !odd;
      team_.eliminate(RankOneUpdate<float>{tableau_.body, tableau_.stride, m, n, rows.pivot_vector,
                                           columns.pivot_vector, tableau_.weight, odd});
    }
    team_.sync();
    for (int j = team_.rank(); j < n; j += team_.size()) {
      const double lower = tableau_.model_lower[columns.variable[j]];
      const double upper = tableau_.model_upper[columns.variable[j]];
      columns.lower[j] = static_cast<float>(lower);
      columns.upper[j] = static_cast<float>(upper);
      columns.value[j] = static_cast<float>(given_value(status_of(columns.variable[j]), lower, upper));
      tableau_.reduced_cost[j] = 0;
    }
    // The answer's arrays are not in use yet.
    for (int i = team_.rank(); i < round_up(m, Team::kWidth); i += team_.size()) {
      tableau_.ax[i] = i < m ? tableau_.model_lower[rows.variable[i]] : 0;
      tableau_.ax_terms[i] = i < m ? tableau_.model_upper[rows.variable[i]] : 0;
    }
    team_.sync();
    return mark_artificials(false, tableau_.ax, tableau_.ax_terms);
  }

  /// Computes the basic values, which have these bounds. Returns how many are out of them, and so artificial.
  DENSELP_RULE int mark_artificials(bool at_origin, const double* lowers, const double* uppers) const {
    const SingleTableau::Set rows = tableau_.rows;
    const SingleTableau::Set columns = tableau_.columns;
    const int m = m_;
    const int n = n_;
    Real count = 0.0;
    for (int i = team_.first(); i < m; i += team_.step()) {
      Real lower = team_.load(lowers + i);
      Real upper = team_.load(uppers + i);
      const Real value = at_origin ? Real(0.0)
                                   : times_rows(
                                         team_, i, m, [&](int row) { return body_row(row); }, columns.value, n);
      const Real cost = make_artificial(value, lower, upper, at_origin ? 0 : kSingleTolerance);
      team_.store_rounded(value, rows.value + i);
      team_.store_rounded(lower, rows.lower + i);
      team_.store_rounded(upper, rows.upper + i);
      team_.store_rounded(cost, tableau_.row_cost + i);
      count = count + absolute(cost);
    }
    return static_cast<int>(team_.sum(count));
  }

  /// Ends Phase I. Returns whether the artificial variables that are still basic are at zero.
  DENSELP_RULE bool drop_artificials() const {
    const SingleTableau::Set& rows = tableau_.rows;
    double violation = 0;
    for (int i = team_.rank(); i < m_; i += team_.size()) {
      if (tableau_.row_cost[i] == 0) continue;
      const double lower = tableau_.model_lower[rows.variable[i]];
      const double upper = tableau_.model_upper[rows.variable[i]];
      const double value = rows.value[i];
      violation = larger(violation, bound_violation(value, lower, upper, kSingleTolerance * (1 + absolute(value))));
      rows.lower[i] = static_cast<float>(lower);
      rows.upper[i] = static_cast<float>(upper);
    }
    return team_.max(violation) == 0;
  }

  /// Puts the nonbasic costs in `reduced_cost`, and if there has been a pivot the basic ones in `rows.pivot_vector`.
  /// Returns their scale factor.
  DENSELP_RULE double load_costs(std::int64_t problem, bool pivoted) const {
    float* const cost = pivoted ? tableau_.columns.pivot_vector : tableau_.reduced_cost;
    const double scale = scale_costs(team_, job_.batch, tableau_, problem,
                                     [&](Real costs, int j) { team_.store_rounded(costs, cost + j); });
    if (!pivoted) return scale;
    const int n = n_;
    const auto cost_of = [&](int variable) {
      return cost[variable < n ? variable : 0] * static_cast<float>(variable < n);
    };
    team_.sync();
    for (int j = team_.rank(); j < n; j += team_.size())
      tableau_.reduced_cost[j] = cost_of(tableau_.columns.variable[j]);
    for (int i = team_.rank(); i < m_; i += team_.size())
      tableau_.rows.pivot_vector[i] = cost_of(tableau_.rows.variable[i]);
    team_.sync();
    return scale;
  }

  /// Prices out the basic costs: reduced costs += basic costs * T.
  DENSELP_RULE void price_out(const float* basic_costs) const {
    for (int j = team_.first(); j < n_; j += team_.single_step()) {
      Single sums = team_.load(tableau_.reduced_cost + j);
      for (int i = 0; i < m_; ++i) sums = multiply_add(Single(basic_costs[i]), team_.load(body_row(i) + j), sums);
      team_.store(sums, tableau_.reduced_cost + j);
    }
  }

  /// Whether a pivot is large enough beside the length of its column, whose square is the `weight`.
  static DENSELP_RULE bool is_sound(float element, float weight) {
    return element * element >= static_cast<float>(kSinglePivotShare * kSinglePivotShare) * weight;
  }

  /// Prepares the pivot row's entries from j on for T -= u v', as small_pivot.hpp does, and returns those of v.
  DENSELP_RULE Single split_pivot_row(float* pivot_row, int j, int q, float inverse, float* factor) const {
    const auto own = team_.single_index(j) == Single(static_cast<float>(q));
    const Single v = where(own, Single(-1.0), without_noise(team_.load(pivot_row + j), kSingleDrop)) * inverse;
    const Single unit = where(own, Single(1.0), Single(0.0));
    team_.store(v + unit, factor + j);
    team_.store(unit, pivot_row + j);
    return v;
  }

  static DENSELP_RULE int key_mask(int count) {
    int mask = Team::kSingleWidth - 1;
    while (mask < count - 1) mask = 2 * mask + 1;
    return mask;
  }

  /// Runs a phase to kFinished or kUnblocked. kStalled stands for every difficulty. With rows of a few vectors, loops
  /// and addresses would take as long as the arithmetic, so those strides have code of their own.
  DENSELP_RULE Event run_phase(bool phase_one, int& artificials, SingleOutcome& outcome) const {
    if constexpr (Team::kSingleWidth >= 8) {
      if (tableau_.stride == 16) return iterate<16>(phase_one, artificials, outcome);
      if (tableau_.stride == 32) return iterate<32>(phase_one, artificials, outcome);
      if (tableau_.stride == 48) return iterate<48>(phase_one, artificials, outcome);
      if (tableau_.stride == 64) return iterate<64>(phase_one, artificials, outcome);
    }
    return iterate<0>(phase_one, artificials, outcome);
  }

  /// Each member of the team takes the same decisions from the same numbers, and writes only the entries that it owns.
  /// A `Stride` of 0 stands for any.
  template <int Stride>
  DENSELP_STEP Event iterate(bool phase_one, int& artificials, SingleOutcome& outcome) const {
    const SingleTableau::Set rows = tableau_.rows;
    const SingleTableau::Set columns = tableau_.columns;
    float* const body = tableau_.body;
    float* const reduced_cost = tableau_.reduced_cost;
    float* const weight = tableau_.weight;
    const int stride = Stride > 0 ? Stride : tableau_.stride;
    const int m = m_;
    const int n = Stride > 0 ? Stride : n_;
    const int row_mask = key_mask(m);
    const int column_mask = key_mask(n);
    const auto limit = static_cast<int>(small_iteration_limit(job_));
    for (int degenerate = 0; !phase_one || artificials > 0; ++outcome.iterations) {
      // q = argmax d[j]^2 / w[j], over the columns that improve the objective
      Single keys = 0.0;
      for (int j = team_.first(); j < n; j += team_.single_step()) {
        const Single gain =
            entering_gain(team_.load(reduced_cost + j), team_.load(columns.value + j), team_.load(columns.lower + j),
                          team_.load(columns.upper + j), kSingleTolerance);
        keys = larger(keys, team_.key(gain * gain / team_.load(weight + j), j, column_mask));
      }
      const int q = team_.best_key(keys, column_mask);
      if (q < 0) break;
      if (outcome.iterations >= limit || degenerate >= small_stall_length(job_)) return Event::kStalled;
      const float price = reduced_cost[q];
      const float direction = ::copysignf(1, -price);
      const float own_value = columns.value[q];
      const float own_lower = columns.lower[q];
      const float own_upper = columns.upper[q];
      const float own_bound = price < 0 ? own_upper : own_lower;

      // r = argmax |T[i][q]| / (room[i] + tolerance)
      keys = 0.0;
      for (int i = team_.first(); i < m; i += team_.single_step()) {
        const Single entry = team_.gather(body + i * stride + q, stride);
        const Single slack =
            room(entry * direction, team_.load(rows.value + i), team_.load(rows.lower + i), team_.load(rows.upper + i));
        const Single size = without_noise(absolute(entry), kSingleTolerance);
        keys = larger(keys, team_.key(size / relaxed_room(slack, kSingleTolerance), i, row_mask));
        team_.store(without_noise(entry, kSingleDrop), rows.pivot_vector + i);
      }
      const int blocking = team_.best_key(keys, row_mask);
      const int r = blocking < 0 ? 0 : blocking;
      const float element = body[r * stride + q];
      const float inverse = 1 / element;
      const float row_lower = rows.lower[r];
      const float row_upper = rows.upper[r];
      const float target = element * direction > 0 ? row_upper : row_lower;
      const float distance = target - rows.value[r];
      const bool flips = blocking < 0 || (own_bound - own_value) * direction <= distance * inverse * direction;
      const float step = flips ? own_bound - own_value : distance * inverse;
      if (!(::fabsf(step) < HUGE_VALF)) {
        outcome.entering = q;
        return Event::kUnblocked;
      }
      if (!flips && !is_sound(element, weight[q])) return Event::kStalled;
      const float leaving_cost = phase_one ? tableau_.row_cost[r] : 0;
      const int entering = columns.variable[q];
      const int leaving = rows.variable[r];
      team_.sync();

      for (int i = team_.first(); i < m; i += team_.single_step())
        team_.store(multiply_add(Single(step), team_.load(rows.pivot_vector + i), team_.load(rows.value + i)),
                    rows.value + i);
      if (flips) {
        if (team_.owns(q)) columns.value[q] = own_bound;
        degenerate = 0;
        continue;
      }
      // T -= u v'
      float* const pivot_row = body + r * stride;
      for (int j = team_.first(); j < n; j += team_.single_step()) {
        const auto own = team_.single_index(j) == Single(static_cast<float>(q));
        const Single v = split_pivot_row(pivot_row, j, q, inverse, columns.pivot_vector);
        const Single rest = where(own, Single(-leaving_cost), team_.load(reduced_cost + j));
        team_.store(multiply_add(Single(-price), v, rest), reduced_cost + j);
      }
      const bool artificial = leaving_cost != 0;  // It has reached zero, and the row's own variable takes its place.
      if (team_.owns(r)) {
        rows.pivot_vector[r] = 1;
        rows.variable[r] = entering;
        rows.value[r] = own_value + step;
        rows.lower[r] = own_lower;
        rows.upper[r] = own_upper;
        if (artificial) tableau_.row_cost[r] = 0;
      }
      if (team_.owns(q)) {
        columns.variable[q] = leaving;
        columns.value[q] = target;
        columns.lower[q] = artificial ? static_cast<float>(tableau_.model_lower[leaving]) : row_lower;
        columns.upper[q] = artificial ? static_cast<float>(tableau_.model_upper[leaving]) : row_upper;
      }
      artificials -= artificial ? 1 : 0;
      const bool progressed =
          artificial || row_lower == row_upper || ::fabsf(distance) > static_cast<float>(kSingleTolerance);
      degenerate = progressed ? 0 : degenerate + 1;
      team_.sync();
      team_.eliminate(RankOneUpdate<float>{body, stride, m, n, rows.pivot_vector, columns.pivot_vector, weight,
                                           outcome.iterations % 2 == 0});
    }
    team_.sync();
    return Event::kFinished;
  }

  const Team& team_;
  const BatchJob& job_;
  const SingleTableau& tableau_;
  int m_;
  int n_;
};

}  // namespace denselp::rules
