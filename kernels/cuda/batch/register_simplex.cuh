// The pivots of rules/batch/single_simplex.hpp, for a team with a thread for every row and every column.
//
// Thread t keeps column t of the tableau in registers, with the variables of column t and of row t. Shared memory holds
// only what the threads tell each other, so many more teams are resident, and a pivot waits for it four times.
#pragma once

#include "cuda/batch/register_tableau.cuh"
#include "rules/batch/small_scaling.hpp"
#include "rules/primal_ratio_test.hpp"
#include "rules/variable_updates.hpp"

namespace denselp::cuda {

/// The variable of a row or a column of the tableau. Beyond the problem's own, all is zero.
struct alignas(16) HeldVariable {
  float value;
  float lower;
  float upper;
  float price;  ///< A column's reduced cost, or a row's cost in Phase I.
  float size;   ///< A column's weight, or a row's entry of the pivot column.
  int number;
};

/// An entry of a vector, and where the entry that it multiplies lies along a row or a column of the caller's matrix.
struct alignas(16) Term {
  double factor;
  std::int64_t offset;
};

template <int Size>
struct TeamMemory {
  typename RegisterTableau<Size>::ByRow by_row;
  HeldVariable entering;
  HeldVariable leaving;
  union {  // The two are never in use at once.
    float partials[RegisterTableau<Size>::kWarps][Size];
    float costs[Size];
  };
  double row_scale[Size];
  double column_scale[Size];
  double x[Size];
  double y[Size];
  union {
    double products[4][Size];  ///< Until the answer is read, they hold the scaled bounds.
    Term terms[2][Size];       ///< The nonzeros of x and of y, and then their zeros.
  };
  BasisStatus basis[2 * Size];

  __device__ float& of_row(int i) { return by_row[i / 4].at[i % 4]; }
  __device__ rules::SmallArrays arrays() {
    return {row_scale,   column_scale, products[0], products[2], x,     y,
            products[0], products[1],  products[2], products[3], basis, nullptr};
  }
};

/// Calls `use(entries)` with the top of a problem's matrix, in the precision that it has.
template <class Use>
__device__ void with_matrix(const BatchArray& matrix, std::int64_t problem, Use use) {
  matrix.singles != nullptr ? use(matrix.singles + problem * matrix.problem_stride)
                            : use(matrix.data + problem * matrix.problem_stride);
}

template <int Size>
struct RegisterSimplex {
  const SizedTeam<Size>& team;
  const rules::BatchJob& job;
  TeamMemory<Size>& memory;
  std::int64_t problem;
  RegisterTableau<Size> tableau;
  HeldVariable row = {};
  HeldVariable column = {};
  double cost_scale = 1;
  int iterations = 0;

  __device__ RegisterSimplex(const SizedTeam<Size>& own_team, const rules::BatchJob& own_job,
                             TeamMemory<Size>& own_memory, std::int64_t own_problem)
      : team(own_team), job(own_job), memory(own_memory), problem(own_problem) {}

  __device__ bool has_row() const { return team.rank() < job.batch.rows; }
  __device__ bool has_column() const { return team.rank() < job.batch.columns; }

  /// The tableau times a vector of which each thread has its column's entry.
  __device__ float times(float entry) {
    return tableau.reduce_rows(
        team, memory.partials, [=](float own) { return own * entry; }, [](float a, float b) { return a + b; });
  }

  /// Returns whether it has reached an optimum.
  __device__ bool solve() {
    if (!load_matrix() || !rules::scale_bounds(team, job.batch, memory.arrays(), problem)) return false;
    int artificials = start();
    for (bool phase_one = artificials > 0;; phase_one = false) {
      team.sync();
      memory.of_row(team.rank()) = phase_one ? row.price : load_costs();
      team.sync();
      column.price += tableau.dot(memory.by_row);
      if (!iterate(phase_one, artificials)) return false;
      if (!phase_one) return rules::is_usable_cost_scale(cost_scale);
      if (artificials > 0 && !drop_artificials()) return false;
    }
  }

 private:
  /// Of a column's weight, for the square of its pivot.
  static constexpr auto kLeastShare = static_cast<float>(rules::kSinglePivotShare * rules::kSinglePivotShare);

  /// Scales the rows and then the columns by their largest entries. Returns whether every factor is moderate, and every
  /// entry finite.
  __device__ bool load_matrix() {
    const BatchArray& matrix = job.batch.matrix;
    const int t = team.rank();
    const int m = has_column() ? job.batch.rows : 0;
    with_matrix(matrix, problem, [&](const auto* top) {
      top += has_column() ? t * matrix.entry_stride : 0;
      // A branch for each row would cost more than its load, so beyond the problem the last entry is read again.
      const std::int64_t stride = matrix.row_stride;
      tableau.load([&](int i) {
        const auto entry = static_cast<float>(*top);
        if (i + 1 < m) top += stride;
        return i < m ? entry : 0;
      });
    });
    const float largest = tableau.reduce_rows(
        team, memory.partials, [](float entry) { return ::fabsf(entry); },
        [](float a, float b) { return ::fmaxf(a, b); });
    bool sound = true;
    DENSELP_SPARE_REGISTERS
    for (int j = 0; largest == 0 && has_row() && j < job.batch.columns; ++j)  // The row may be too small for floats.
      sound = sound && rules::is_zero(rules::entry_of(matrix, problem, j, t));
    const double row_scale = memory.row_scale[t] = rules::equilibrating_scale<double>(largest);
    memory.of_row(t) = static_cast<float>(row_scale);
    team.sync();
    float column_largest = 0;
    tableau.for_each_row(memory.by_row, [&](float entry, float scale, int) {
      column_largest = ::fmaxf(column_largest, ::fabsf(entry * scale));
    });
    DENSELP_SPARE_REGISTERS
    for (int i = 0; column_largest == 0 && i < m; ++i)
      sound = sound && rules::is_zero(rules::entry_of(matrix, problem, t, i));
    const double column_scale = memory.column_scale[t] = rules::equilibrating_scale<double>(column_largest);
    column.size = tableau.update(memory.by_row, [own = static_cast<float>(column_scale)](float entry, float scale) {
      return entry * scale * own;
    });
    return !team.any(
        !(sound && rules::is_moderate(row_scale) && rules::is_moderate(column_scale) && column.size < HUGE_VALF));
  }

  __device__ void take_model_bounds(HeldVariable& variable) const {
    variable.lower = static_cast<float>(memory.arrays().model_lower[variable.number]);
    variable.upper = static_cast<float>(memory.arrays().model_upper[variable.number]);
  }

  __device__ BasisStatus status_of(int variable) const { return rules::given_status(job.batch, problem, variable); }

  /// The installation of SingleSimplex::start_from_basis().
  __device__ void install_basis() {
    const int t = team.rank();
    bool is_tight = has_row() && status_of(row.number) != BasisStatus::kBasic;
    memory.basis[t] = has_column() ? status_of(t) : BasisStatus::kFree;
    team.sync();
    DENSELP_SPARE_REGISTERS
    for (int q = 0; q < job.batch.columns; ++q) {
      if (memory.basis[q] != BasisStatus::kBasic) continue;
      team.sync();
      if (t == q) {
        tableau.write_column(memory.by_row);
        memory.entering.size = column.size;
      }
      team.sync();
      const float entry = rules::without_noise<Single>(memory.of_row(t), rules::kSingleDrop).raw;
      const int r = team.best_key(team.key(is_tight ? ::fabsf(entry) : 0.0F, t, Size - 1), Size - 1);
      if (t == r) memory.leaving.size = entry;
      memory.of_row(t) = t == r ? entry + 1 : entry;
      team.sync();
      if (r < 0 || !(memory.leaving.size * memory.leaving.size >= kLeastShare * memory.entering.size)) continue;
      eliminate(factor_for(q, r, 1 / memory.leaving.size));
      if (t == q) column.number = job.batch.columns + r;
      if (t == r) row.number = q;
      is_tight = is_tight && t != r;
    }
    team.sync();
  }

  /// T -= (u + e[r]) (v - e[q] / pivot)', which leaves the pivot's own row and column as the exchange needs them. This
  /// is the thread's entry of the second factor, and the first is in `memory.by_row`.
  __device__ float factor_for(int q, int r, float inverse) const {
    return team.rank() == q ? 1 - inverse
                            : rules::without_noise<Single>(tableau.in_row(r), rules::kSingleDrop).raw * inverse;
  }
  __device__ void eliminate(float v) {
    column.size =
        tableau.update(memory.by_row, [minus_v = -v](float entry, float u) { return ::fmaf(u, minus_v, entry); });
  }

  /// Sets the bounds and the starting point. Returns the number of artificial variables.
  __device__ int start() {
    column.number = team.rank();
    row.number = job.batch.columns + team.rank();
    const bool is_warm = rules::has_basis(job.batch);
    if (is_warm) install_basis();
    if (has_column()) take_model_bounds(column);
    if (has_row()) take_model_bounds(row);
    column.value = rules::resting_value<Single>(0.0F, column.lower, column.upper).raw;
    if (is_warm && has_column())
      column.value = static_cast<float>(rules::given_value(status_of(column.number), column.lower, column.upper));
    const bool at_origin = !team.any(column.value != 0);
    if (!at_origin) row.value = times(column.value);
    Single lower = row.lower;
    Single upper = row.upper;
    row.price = rules::make_artificial<Single>(row.value, lower, upper, at_origin ? 0 : rules::kSingleTolerance).raw;
    row.lower = lower.raw;
    row.upper = upper.raw;
    return team.count(row.price != 0);
  }

  /// Ends Phase I. Returns whether the artificial variables that are still basic are at zero.
  __device__ bool drop_artificials() {
    const bool artificial = row.price != 0;
    if (artificial) take_model_bounds(row);
    row.price = 0;
    const float tolerance = static_cast<float>(rules::kSingleTolerance) * (1 + ::fabsf(row.value));
    return !team.any(artificial && ::fmaxf(row.lower - row.value, row.value - row.upper) > tolerance);
  }

  /// Gives the column its cost, and returns the row's.
  __device__ float load_costs() {
    cost_scale = rules::scale_costs(team, job.batch, memory.arrays(), problem,
                                    [&](double cost, int j) { memory.costs[j] = static_cast<float>(cost); });
    team.sync();
    const int n = job.batch.columns;
    column.price = has_column() && column.number < n ? memory.costs[column.number] : 0;
    return row.number < n ? memory.costs[row.number] : 0;
  }

  /// Returns whether the phase has reached its optimum.
  __device__ bool iterate(bool phase_one, int& artificials) {
    constexpr auto kTolerance = static_cast<float>(rules::kSingleTolerance);
    const int t = team.rank();
    const auto limit = static_cast<int>(rules::small_iteration_limit(job));
    for (int degenerate = 0; !phase_one || artificials > 0; ++iterations) {
      // q = argmax d[j]^2 / w[j], over the columns that improve the objective
      const Single gain =
          rules::entering_gain<Single>(column.price, column.value, column.lower, column.upper, kTolerance);
      const int q = team.best_key(team.key(gain * gain / column.size, t, Size - 1), Size - 1);
      if (q < 0) break;
      if (iterations >= limit || degenerate >= rules::small_stall_length(job)) return false;
      if (t == q) {
        tableau.write_column(memory.by_row);
        memory.entering = column;
      }
      team.sync();
      const HeldVariable entering = memory.entering;
      const float direction = entering.price < 0 ? 1 : -1;

      // r = argmax |T[i][q]| / (room[i] + tolerance)
      row.size = rules::without_noise<Single>(memory.of_row(t), rules::kSingleDrop).raw;
      const Single slack = rules::room<Single>(row.size * direction, row.value, row.lower, row.upper);
      const Single size = rules::without_noise<Single>(::fabsf(row.size), kTolerance);
      const int blocking =
          team.best_key(team.key(size / rules::relaxed_room(slack, kTolerance), t, Size - 1), Size - 1);
      const int r = blocking < 0 ? 0 : blocking;
      if (t == r) memory.leaving = row;
      memory.of_row(t) = t == r ? row.size + 1 : row.size;
      team.sync();
      const HeldVariable leaving = memory.leaving;
      const float inverse = 1 / leaving.size;
      const float own_bound = direction > 0 ? entering.upper : entering.lower;
      const float target = leaving.size * direction > 0 ? leaving.upper : leaving.lower;
      const float distance = target - leaving.value;
      const bool flips = blocking < 0 || (own_bound - entering.value) * direction <= distance * inverse * direction;
      const float step = flips ? own_bound - entering.value : distance * inverse;
      if (!(::fabsf(step) < HUGE_VALF) || !(flips || leaving.size * leaving.size >= kLeastShare * entering.size))
        return false;
      row.value = ::fmaf(step, row.size, row.value);
      if (flips) {
        if (t == q) column.value = own_bound;
        degenerate = 0;
        continue;
      }

      const float v = factor_for(q, r, inverse);
      column.price = ::fmaf(-entering.price, v, column.price);
      if (t == r) row = {entering.value + step, entering.lower, entering.upper, 0, 0, entering.number};
      if (t == q) {
        column = {target, leaving.lower, leaving.upper, entering.price * inverse - leaving.price, 0, leaving.number};
        if (leaving.price != 0) take_model_bounds(column);  // An artificial variable has reached zero.
      }
      eliminate(v);
      artificials -= leaving.price != 0 ? 1 : 0;
      degenerate =
          leaving.price != 0 || leaving.lower == leaving.upper || ::fabsf(distance) > kTolerance ? 0 : degenerate + 1;
    }
    return true;
  }
};

}  // namespace denselp::cuda
