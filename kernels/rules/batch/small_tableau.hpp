// One problem of a batch, in a team's own memory.
#pragma once

#include "denselp/batch.hpp"
#include "rules/team.hpp"

namespace denselp::rules {

/// What a batch engine leaves as the status of a problem that the single-problem engine must solve again. It is none
/// of the public statuses, and never reaches the caller.
inline constexpr auto kNeedsFallback = static_cast<Status>(100);

struct BatchJob {
  BatchView batch;
  BatchOutput output;
  double tolerance;  ///< Of the check, with its margin taken off.
  Tolerances tolerances;
  std::int64_t iteration_limit;
  /// If the batch shares a start: the memory of a SmallTableau, as problem `reference` leaves it.
  double* start = nullptr;
  std::int64_t reference = 0;
};

/// Where every problem of a batch can start from.
enum class Sharing {
  kNothing,
  kPhaseOne,  ///< Only the costs differ.
  kOptimum,   ///< Only the bounds differ.
};

DENSELP_RULE Sharing sharing(const BatchView& batch) {
  if (batch.matrix.problem_stride != 0) return Sharing::kNothing;
  if (batch.column_lower.problem_stride == 0 && batch.column_upper.problem_stride == 0 &&
      batch.row_lower.problem_stride == 0 && batch.row_upper.problem_stride == 0)
    return Sharing::kPhaseOne;
  return batch.cost.problem_stride == 0 ? Sharing::kOptimum : Sharing::kNothing;
}

/// A shared optimum is that of the problem whose bounds have the lowest hash, wherever in the batch it stands.
struct ReferenceRank {
  std::uint64_t hash = ~std::uint64_t{0};
  std::int64_t problem = 0;

  ReferenceRank() = default;
  DENSELP_RULE ReferenceRank(const BatchView& batch, std::int64_t index) : hash(1), problem(index) {
    mix(batch.column_lower, batch.columns);
    mix(batch.column_upper, batch.columns);
    mix(batch.row_lower, batch.rows);
    mix(batch.row_upper, batch.rows);
  }
  DENSELP_RULE bool operator<(const ReferenceRank& other) const {
    return hash < other.hash || (hash == other.hash && problem < other.problem);
  }

 private:
  DENSELP_RULE void mix(const BatchArray& array, int count) {
    for (int k = 0; k < count && array.problem_stride != 0; ++k) {
      std::uint64_t bits = 0;
      memcpy(&bits, array.data + problem * array.problem_stride + k * array.entry_stride, sizeof bits);
      hash = (hash ^ (hash >> 29U) ^ bits ^ (bits >> 32U)) * 0x9E3779B97F4A7C15U;
    }
  }
};

/// The power of two for a row, a column or the costs with this largest size.
template <class Real>
DENSELP_RULE Real equilibrating_scale(Real largest) {
  const auto fine = largest == 0.0 || (largest >= 1 / kWellScaled && largest <= kWellScaled);
  return where(fine, Real(1.0), inverse_power_of_two(largest));
}

template <class Real>
DENSELP_RULE auto is_moderate(Real scale) {
  return scale <= kWidestBatchScale && scale >= 1 / kWidestBatchScale;
}

/// The size of a bound that the values can be expected to have.
template <class Real>
DENSELP_RULE Real telling_size(Real lower, Real upper) {
  return larger(where(absolute(lower) <= kDistantBound, absolute(lower), Real(0.0)),
                where(absolute(upper) <= kDistantBound, absolute(upper), Real(0.0)));
}

/// The factor on all the values of a problem whose `largest` bound is so small that the tolerances would swamp it.
template <class Real>
DENSELP_RULE Real value_scale(Real largest) {
  return where(largest > kSmallestUnit && largest < 1 / kWellScaled, inverse_power_of_two(largest), Real(1.0));
}

/// The costs may have any unit that keeps their scale factor in range.
template <class Real>
DENSELP_RULE auto is_usable_cost_scale(Real scale) {
  return scale >= kSmallestUnit && scale <= 1 / kSmallestUnit;
}

/// The arrays of one problem, cut from a block of doubles. The body is row-major.
struct SmallTableau {
  TableauView view;
  double* row_scale;
  double* column_scale;
  double* cost_scale;
  double* x;  ///< The unscaled answer, and its products with the matrix.
  double* y;
  double* ax;
  double* ax_terms;
  double* aty;
  double* aty_terms;
  std::int64_t state_size;  ///< The doubles that a shared start copies.
  std::int64_t size;

  /// `lanes` is the team's vector width. With one lane the stride is odd, which keeps a column off a single bank of
  /// shared memory. Padding must start as zeros.
  DENSELP_RULE SmallTableau(double* block, int rows, int columns, int lanes) {
    cut(rows, columns, lanes, [block](std::int64_t offset) { return block + offset; });
  }

  /// The doubles that a block needs.
  static DENSELP_RULE std::int64_t size_for(int rows, int columns, int lanes) {
    SmallTableau measured;
    measured.cut(rows, columns, lanes, [](std::int64_t) -> double* { return nullptr; });
    return measured.size;
  }

 private:
  SmallTableau() = default;

  template <class Address>
  DENSELP_RULE void cut(int rows, int columns, int lanes, Address address) {
    size = 0;
    const auto take = [&](std::int64_t count) {
      size += count;
      return address(size - count);
    };
    const auto take_set = [&](VariableSet& set, int count) {
      set.variable = reinterpret_cast<int*>(take(count));
      set.value = take(count);
      set.lower = take(count);
      set.upper = take(count);
      set.weight = take(count);
      set.pivot_vector = take(count);
    };
    const int m = round_up(rows, lanes);
    const int n = round_up(columns, lanes);
    const int variables = round_up(columns + m, lanes) + lanes;
    view.rows.count = rows;
    view.rows.stride = lanes == 1 ? n | 1 : n;
    view.columns.count = columns;
    view.columns.stride = 1;
    view.body = take(rows * view.rows.stride);
    take_set(view.rows, m);
    take_set(view.columns, n);
    view.state = reinterpret_cast<SolveState*>(take(round_up(sizeof(SolveState) / sizeof(double), lanes)));
    view.reduced_cost = take(n);
    view.cost = take(variables);
    view.model_lower = take(variables);
    view.model_upper = take(variables);
    row_scale = take(m);
    column_scale = take(n);
    cost_scale = take(lanes);
    state_size = size;
    x = take(n);
    view.breakpoint = aty = take(n);  // The ratio test is over before the check begins.
    view.flip = aty_terms = take(n);
    y = take(m);
    ax = take(m);
    ax_terms = take(m);
  }
};

/// Entries from `first` on of one problem's vector, or of row `row` of its matrix. Lanes past `count` are zero.
template <BatchSimplexTeam Team>
DENSELP_RULE typename Team::Real read(const Team& team, const BatchArray& array, std::int64_t problem, int first,
                                      int count, int row = 0) {
  return team.gather(array.data + problem * array.problem_stride + row * array.row_stride + first * array.entry_stride,
                     array.entry_stride, count - first);
}

/// Scales one problem's bounds into `model_lower` and `model_upper`. Returns their largest telling size, or
/// infinity if some pair admits no value.
template <BatchSimplexTeam Team>
DENSELP_RULE double load_model_bounds(const Team& team, const BatchView& batch, const SmallTableau& small,
                                      std::int64_t problem) {
  using Real = typename Team::Real;
  const int m = batch.rows;
  const int n = batch.columns;
  Real largest = 0.0;
  const auto set = [&](int variable, Real lower, Real upper) {
    const auto admits_value = lower <= upper && lower < kUnlimited && upper > -kUnlimited;
    largest = larger(largest, where(admits_value, telling_size(lower, upper), Real(kUnlimited)));
    team.store(lower, small.view.model_lower + variable);
    team.store(upper, small.view.model_upper + variable);
  };
  for (int j = team.first(); j < n; j += team.step()) {
    const Real inverse = inverse_power_of_two(team.load(small.column_scale + j));
    set(j, read(team, batch.column_lower, problem, j, n) * inverse,
        read(team, batch.column_upper, problem, j, n) * inverse);
  }
  for (int i = team.first(); i < m; i += team.step()) {
    const Real scale = team.load(small.row_scale + i);
    set(n + i, read(team, batch.row_lower, problem, i, m) * scale, read(team, batch.row_upper, problem, i, m) * scale);
  }
  return team.max(largest);
}

}  // namespace denselp::rules
