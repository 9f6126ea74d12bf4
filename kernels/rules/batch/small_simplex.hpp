// The whole solve of one small problem by one team, in double precision: scaling, both phases and the check.
//
// It is the primal simplex with exact steepest edge and the immediate update, or the dual simplex where the job gives
// it a start. A first try ignores what may be the rounding of the data (small_rounding.hpp), and if its answer fails
// the check, a second takes the data as it is written. Whatever needs more (a stall, a small pivot, a failed check) is
// left to the fallback.
#pragma once

#include "rules/batch/small_answer.hpp"
#include "rules/batch/small_dual.hpp"
#include "rules/batch/small_scaling.hpp"
#include "rules/primal_ratio_test.hpp"
#include "rules/variable_updates.hpp"

namespace denselp::rules {

template <BatchSimplexTeam Team>
class SmallSimplex {
  using Real = typename Team::Real;

 public:
  DENSELP_RULE SmallSimplex(const Team& team, const BatchJob& job, const SmallTableau& small)
      : team_(team), job_(job), small_(small), m_(job.batch.rows), n_(job.batch.columns) {}

  /// With `prepares`, it writes no result, and leaves what the batch shares in this team's memory. The state's event is
  /// then kFinished if that is of use.
  DENSELP_RULE void solve(std::int64_t problem, bool prepares = false) const {
    Status status = kUnanswered;
    for (double noise = kDataNoise; status == kUnanswered; noise = 0) {
      status = pivot(problem, prepares, noise);
      if (prepares) return;
      if (status != kUnanswered && !SmallAnswer<Team>(team_, job_, small_)
                                        .passes(problem, status, noise > 0 ? unexcused_limit(job_) : job_.tolerance))
        status = kUnanswered;
      if (noise == 0) break;
    }
    if (team_.rank() != 0) return;
    job_.output.status[problem] = status;
    job_.output.iterations[problem] = state().iterations;
  }

 private:
  /// Makes one try, whose answer is still to be checked. Only the first try, which ignores some `noise`, takes the
  /// batch's shared start or a given basis.
  DENSELP_RULE Status pivot(std::int64_t problem, bool prepares, double noise) const {
    bool started = job_.start != nullptr && !prepares && noise > 0;
    team_.sync();
    if (started) team_.copy(job_.start, view().body, small_.state_size);
    team_.sync();
    Status status = kUnanswered;
    const bool resumes = job_.sharing == Sharing::kOptimum;
    // Where the dual simplex has a start, it goes first. If it fails, the primal simplex starts afresh.
    for (bool dual = started ? resumes : job_.starts_dual;; dual = started = false) {
      if (!started) start(problem, dual, noise);
      if (!dual) break;
      status = resume(problem, noise);
      if (status != kUnanswered) break;
    }
    if (started && status == Status::kOptimal && job_.batch.cost.problem_stride != 0) {
      weigh_columns();
      status = kUnanswered;
    }
    if (prepares && !resumes) return status;
    if (status == kUnanswered) status = finish(problem, prepares, noise);
    team_.sync();
    if (prepares && status != Status::kOptimal && team_.rank() == 0) state().event = Event::kPaused;
    return status;
  }

  /// The violation that a share of `noise` in the data could leave in a basic variable.
  DENSELP_RULE double leeway(double noise) const {
    double largest = 0;
    for (int i = team_.rank(); i < m_; i += team_.size()) largest = larger(largest, absolute(view().rows.value[i]));
    return noise * (1 + team_.max(largest));
  }

  /// The dual simplex from the tableau as it is, with the costs that it has. kUnanswered asks for a cold start.
  DENSELP_STEP Status resume(std::int64_t problem, double noise) const {
    const SmallDual<Team> dual(team_, view());
    if (state().event != Event::kFinished) return kUnanswered;
    if (!(load_model_bounds(team_, job_.batch, small_, problem) < kUnlimited) || !dual.take_bounds())
      return kUnanswered;
    if (team_.rank() == 0) {
      state().mode = Mode::kDual;
      state().event = Event::kRunning;
      state().iterations = state().degenerate = state().artificials = 0;
    }
    for (bool moved = true;; moved = false) {
      dual.run(moved);
      if (state().event != Event::kUnblocked) return state().event == Event::kFinished ? Status::kOptimal : kUnanswered;
      if (!dual.give_way(leeway(noise))) break;
    }
    dual.mark_conflict();
    return Status::kInfeasible;
  }

  /// An elimination with a pivot column of zeros only computes the weights.
  DENSELP_STEP void weigh_columns() const {
    for (int i = team_.first(); i < m_; i += team_.step()) team_.store(0.0, view().rows.pivot_vector + i);
    for (int j = team_.first(); j < n_; j += team_.step()) team_.store(0.0, view().columns.pivot_vector + j);
    if (team_.rank() == 0) state().mode = Mode::kPhaseTwo;
    team_.sync();
    eliminate_small(team_, view());
  }

  /// Loads a problem, and runs Phase I or else loads the costs `for_dual`. The state's event is then kFinished, unless
  /// the problem needs the fallback.
  DENSELP_RULE void start(std::int64_t problem, bool for_dual, double noise) const {
    team_.sync();
    const bool moderate = load_matrix(problem);
    const bool sound = load_bounds(problem);
    const bool priced = !for_dual || is_usable_cost_scale(load_costs(problem));
    if (team_.rank() == 0) {
      SolveState fresh;
      fresh.event = moderate && sound && priced ? Event::kFinished : Event::kPaused;
      fresh.pause_at = small_iteration_limit(job_);
      fresh.stall_length = small_stall_length(job_);
      fresh.tolerances = job_.tolerances;
      fresh.tolerances.pivot = larger(fresh.tolerances.pivot, noise);
      state() = fresh;
    }
    if (for_dual) {
      team_.sync();
      for (int j = team_.rank(); j < n_; j += team_.size()) view().reduced_cost[j] = view().cost[j];
    }
    if (!moderate || !sound || for_dual) return;
    if (has_basis(job_.batch) && noise > 0) install_basis(problem);
    const int artificials = mark_artificials();
    if (team_.rank() == 0) state().artificials = artificials;
    weigh_columns();
    if (artificials > 0) run_phase(Mode::kPhaseOne);
  }

  /// Pivots from the slack basis to the problem's given basis, and repairs it as SingleSimplex does.
  DENSELP_STEP void install_basis(std::int64_t problem) const {
    const VariableSet& rows = view().rows;
    const VariableSet& columns = view().columns;
    const auto status_of = [&](int variable) { return given_status(job_.batch, problem, variable); };
    const auto size_of_pivot = [&](int i) {
      return status_of(rows.variable[i]) == BasisStatus::kBasic ? 0 : absolute(rows.pivot_vector[i]);
    };
    for (int q = 0; q < n_; ++q) {
      if (status_of(q) != BasisStatus::kBasic) continue;
      team_.sync();
      read_small_column(team_, view(), q);
      double largest = 0;
      for (int i = team_.rank(); i < m_; i += team_.size()) largest = larger(largest, size_of_pivot(i));
      largest = team_.max(largest);
      if (!(largest > state().tolerances.pivot)) continue;
      double row = 0;
      for (int i = team_.rank(); i < m_; i += team_.size()) row = size_of_pivot(i) == largest ? i : row;
      const int r = static_cast<int>(team_.max(row));
      if (team_.rank() == 0) {
        state().mode = Mode::kDual;  // The elimination then leaves the weights alone.
        state().pivot = {Move::kPivot, r, q, 0, body_row(r)[q]};
        columns.variable[q] = rows.variable[r];
        rows.variable[r] = q;
      }
      team_.sync();
      apply_small_move(team_, view());
    }
    team_.sync();
    for (int j = team_.rank(); j < n_; j += team_.size()) {
      const Slot slot(view(), columns, false, j);
      slot.take_model_bounds();
      slot.value = given_value(status_of(slot.variable), slot.lower, slot.upper);
      slot.cost() = 0;
    }
    for (int i = team_.rank(); i < m_; i += team_.size()) Slot(view(), rows, true, i).take_model_bounds();
    team_.sync();
    SmallDual<Team>(team_, view()).compute_values();
  }

  /// Runs Phase II, if Phase I found a point. `anyway` lets the violated bounds give way: the basis that this ends in
  /// suits the dual simplex all the same.
  DENSELP_RULE Status finish(std::int64_t problem, bool anyway, double noise) const {
    team_.sync();
    Status status = state().event == Event::kFinished ? Status::kInfeasible : kUnanswered;
    if (status != kUnanswered && (is_feasible(noise) || anyway)) {
      const bool moderate = is_usable_cost_scale(load_costs(problem));
      run_phase(Mode::kPhaseTwo);
      status = state().event == Event::kUnblocked ? Status::kUnbounded : Status::kOptimal;
      if (!moderate || (status == Status::kOptimal && state().event != Event::kFinished)) status = kUnanswered;
    }
    return status;
  }

  DENSELP_RULE const TableauView& view() const { return small_.view; }
  DENSELP_RULE SolveState& state() const { return *small_.view.state; }
  DENSELP_RULE double* body_row(int i) const { return view().body + i * view().rows.stride; }

  /// Scales the rows and then the columns by their largest entries. Returns whether every factor is moderate.
  DENSELP_STEP bool load_matrix(std::int64_t problem) const {
    const int n = n_;
    const RowSharing own = team_.share_rows(m_);
    double immoderate = 0;
    for (int i = own.row; i < m_; i += own.row_step) {
      double* const row = body_row(i);
      Real largest = 0.0;
      along(team_, job_, problem, i, own.first, own.step, [&](Real entries, int j) {
        team_.store(entries, row + j);
        largest = larger(largest, absolute(entries));
      });
      const double scale = equilibrating_scale(team_.max_along(own, largest));
      if (own.first == 0) small_.row_scale[i] = scale;
      if (scale == 1) continue;
      if (!is_moderate(scale)) immoderate = 1;
      for (int j = own.first; j < n; j += own.step) team_.store(team_.load(row + j) * scale, row + j);
    }
    const bool moderate = team_.max(immoderate) == 0;
    Real widest = 1.0;  // No entry is above kWellScaled now, so columns are only ever scaled up.
    for (int j = team_.first(); j < n; j += team_.step()) {
      Real largest = 0.0;
      for (int i = 0; i < m_; ++i) largest = larger(largest, absolute(team_.load(body_row(i) + j)));
      const Real scale = equilibrating_scale(largest);
      team_.store(scale, small_.column_scale + j);
      widest = larger(widest, scale);
    }
    const double widest_scale = team_.max(widest);
    for (int i = 0; i < m_ && widest_scale > 1; ++i) {
      for (int j = team_.first(); j < n_; j += team_.step())
        team_.store(team_.load(body_row(i) + j) * team_.load(small_.column_scale + j), body_row(i) + j);
    }
    team_.sync();
    return moderate && is_moderate(widest_scale);
  }

  /// Sets the bounds and the starting point. Returns whether each pair of bounds admits a value.
  DENSELP_STEP bool load_bounds(std::int64_t problem) const {
    const VariableSet& rows = view().rows;
    const VariableSet& columns = view().columns;
    const bool sound = scale_bounds(team_, job_.batch, small_, problem);
    Real sizes = 0.0;
    for (int j = team_.first(); j < n_; j += team_.step()) {
      const auto real = team_.index(j) < static_cast<double>(n_);  // The rows' bounds follow without padding.
      const Real lower = where(real, team_.load(view().model_lower + j), Real(0.0));
      const Real upper = where(real, team_.load(view().model_upper + j), Real(0.0));
      const Real value = resting_value(Real(0.0), lower, upper);
      team_.store(lower, columns.lower + j);
      team_.store(upper, columns.upper + j);
      team_.store(value, columns.value + j);
      team_.store(0.0, view().cost + j);
      sizes = larger(sizes, absolute(value));
    }
    for (int i = team_.first(); i < m_; i += team_.step()) {
      team_.store(team_.load(view().model_lower + n_ + i), rows.lower + i);
      team_.store(team_.load(view().model_upper + n_ + i), rows.upper + i);
      team_.store(0.0, rows.value + i);
    }
    for (int j = team_.rank(); j < n_; j += team_.size()) columns.variable[j] = j;
    for (int i = team_.rank(); i < m_; i += team_.size()) rows.variable[i] = n_ + i;
    const bool at_origin = team_.max(sizes) == 0;
    team_.sync();
    if (!at_origin) SmallDual<Team>(team_, view()).compute_values();
    return sound;
  }

  DENSELP_RULE int mark_artificials() const {
    const VariableSet& rows = view().rows;
    Real count = 0.0;
    for (int i = team_.first(); i < m_; i += team_.step()) {
      Real lower = team_.load(rows.lower + i);
      Real upper = team_.load(rows.upper + i);
      const Real cost = make_artificial(team_.load(rows.value + i), lower, upper, job_.tolerances.primal);
      team_.store(lower, rows.lower + i);
      team_.store(upper, rows.upper + i);
      team_.store(cost, rows.pivot_vector + i);
      count = count + absolute(cost);
    }
    for (int i = team_.rank(); i < m_; i += team_.size()) view().cost[rows.variable[i]] = rows.pivot_vector[i];
    return static_cast<int>(team_.sum(count));
  }

  /// Ends Phase I. Returns whether the artificial variables that are still basic are at zero.
  DENSELP_RULE bool is_feasible(double noise) const {
    if (state().artificials == 0) return true;
    double violation = 0;
    for (int i = team_.rank(); i < m_; i += team_.size()) {
      const Slot slot(view(), view().rows, true, i);
      if (slot.cost() == 0) continue;
      slot.take_model_bounds();
      violation = larger(violation, slot.model_violation());
    }
    return team_.max(violation) <= leeway(noise);
  }

  /// Loads the scaled costs of Phase II, and returns their scale factor.
  DENSELP_STEP double load_costs(std::int64_t problem) const {
    const double scale = scale_costs(team_, job_.batch, small_, problem,
                                     [&](Real costs, int j) { team_.store(costs, view().cost + j); });
    if (team_.rank() == 0) *small_.cost_scale = scale;
    for (int i = team_.first(); i < m_; i += team_.step()) team_.store(0.0, view().cost + n_ + i);
    return scale;
  }

  DENSELP_STEP void run_phase(Mode mode) const {
    double* const reduced_cost = view().reduced_cost;
    team_.sync();
    for (int j = team_.rank(); j < n_; j += team_.size()) reduced_cost[j] = view().cost[view().columns.variable[j]];
    for (int i = 0; i < m_; ++i) {
      const double cost = view().cost[view().rows.variable[i]];
      for (int j = team_.first(); j < n_ && cost != 0; j += team_.step()) {
        team_.store(multiply_add(Real(cost), team_.load(body_row(i) + j), team_.load(reduced_cost + j)),
                    reduced_cost + j);
      }
    }
    if (team_.rank() == 0) {
      state().mode = mode;
      state().event = Event::kRunning;
      state().degenerate = 0;
    }
    for (;;) {
      team_.sync();
      const int entering = best_candidate<Axis::kColumns>(team_, view(), 0, n_).index;
      if (team_.rank() == 0) open_iteration(view(), entering);
      if (entering >= 0) read_small_column(team_, view(), entering);
      team_.sync();
      if (state().event != Event::kRunning) return;
      primal_ratio_test(team_, view());
      if (state().event != Event::kRunning) return;
      if (state().pivot.move != Move::kNone) apply_small_move(team_, view());
    }
  }

  const Team& team_;
  const BatchJob& job_;
  const SmallTableau& small_;
  int m_;
  int n_;
};

}  // namespace denselp::rules
