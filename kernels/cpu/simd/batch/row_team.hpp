// The lanes of one vector as a team that works along the rows of a small tableau (see rules/team.hpp).
#pragma once

#include <utility>

#include "cpu/simd/batch/prefetcher.hpp"
#include "cpu/simd/batch/single.hpp"

namespace denselp::cpu::DENSELP_TARGET {

/// The rank-1 update of `Vectors` vectors of every row, with the squares summed while they are in registers.
template <int Vectors, class Number>
DENSELP_RULE void eliminate_panel(const rules::RankOneUpdate<Number>& update, int first) {
  using Vector = decltype(load(update.u));
  constexpr int kWidth = sizeof(Vector) / sizeof(Number);
  Vector across[Vectors];
  Vector squares[2][Vectors];
  for (int v = 0; v < Vectors; ++v) {
    across[v] = load(update.v + first + v * kWidth);
    squares[0][v] = squares[1][v] = 0.5;
  }
  const int m = update.rows;
  const std::int64_t direction = update.odd ? -1 : 1;
  const std::int64_t start = update.odd ? m - 1 : 0;
  const std::int64_t stride = direction * update.stride;
  const Number* down = update.u + start;
  Number* row = update.body + start * update.stride + first;
  const auto update_row = [&](Vector * sums) __attribute__((always_inline)) {
    const Vector scale = *down;
#pragma GCC unroll 8
    for (int v = 0; v < Vectors; ++v) {
      const Vector entry = multiply_subtract(scale, across[v], load(row + v * kWidth));
      store(entry, row + v * kWidth);
      sums[v] = multiply_add(entry, entry, sums[v]);
    }
    row += stride;
    down += direction;
  };
  for (int i = 0; i + 1 < m; i += 2) {
    update_row(squares[0]);
    update_row(squares[1]);
  }
  if (m % 2 == 1) update_row(squares[0]);
  for (int v = 0; v < Vectors; ++v) store(squares[0][v] + squares[1][v], update.weight + first + v * kWidth);
}

/// Folds the halves of a vector together until one lane is left.
template <class Shape, class Combine>
DENSELP_RULE auto fold_lanes(Shape shape, hn::Vec<Shape> vector, Combine combine) {
  if constexpr (hn::MaxLanes(Shape()) == 1) {
    return hn::GetLane(vector);
  } else {
#if HWY_TARGET != HWY_SCALAR
    const hn::Half<decltype(shape)> half;
    return fold_lanes(half, combine(hn::LowerHalf(half, vector), hn::UpperHalf(half, vector)), combine);
#endif
  }
}

/// Each step halves the vectors, and doubles the inputs that each of them speaks for.
template <int Count, class Combine>
DENSELP_RULE Real fold_each(const Real* vectors, Combine combine) {
  if constexpr (Count == 1) {
    return *vectors;
  } else {
#if HWY_TARGET != HWY_SCALAR
    const auto low = fold_each<Count / 2>(vectors, combine).raw;
    const auto high = fold_each<Count / 2>(vectors + Count / 2, combine).raw;
    if constexpr (Count == 2)
      return combine(hn::InterleaveLower(Tag(), low, high), hn::InterleaveUpper(Tag(), low, high));
    if constexpr (Count == kLanes)
      return combine(hn::ConcatLowerLower(Tag(), high, low), hn::ConcatUpperUpper(Tag(), high, low));
    return combine(hn::OddEvenBlocks(high, low), hn::SwapAdjacentBlocks(hn::OddEvenBlocks(low, high)));
#endif
  }
}

struct RowTeam : VectorTeam {
  using Single = DENSELP_TARGET::Single;
  using VectorTeam::load;
  using VectorTeam::store;

  static constexpr int kWidth = kLanes;
  static constexpr int kSingleWidth = kSingleLanes;
  static constexpr bool kSkipsZeroRows = true;

  static DENSELP_RULE double sum(Real value) { return sum_lanes(value); }
  static DENSELP_RULE double max(double value) { return value; }
  static DENSELP_RULE double max(Real value) { return max_lanes(value); }
  static DENSELP_RULE double sum_lanes(Real value) { return fold_lanes(Tag(), value.raw, Add()); }
  static DENSELP_RULE double max_lanes(Real value) { return fold_lanes(Tag(), value.raw, Max()); }
  static DENSELP_RULE rules::RowSharing share_rows(int /*rows*/) { return {0, 1, 0, kLanes}; }
  static DENSELP_RULE double sum_along(rules::RowSharing /*sharing*/, Real value) { return sum_lanes(value); }
  static DENSELP_RULE double max_along(rules::RowSharing /*sharing*/, Real value) { return max_lanes(value); }
  static DENSELP_RULE Real sum_each(const Real* vectors) { return fold_each<kLanes>(vectors, Add()); }
  static DENSELP_RULE Real max_each(const Real* vectors) { return fold_each<kLanes>(vectors, Max()); }
  static DENSELP_RULE void store_up_to(Real value, double* to, int available) {
    DENSELP_TARGET::store_up_to(value, to, available);
  }

  static DENSELP_RULE Real gather(const double* from, std::int64_t stride, int available) {
    if (stride == 1) return load_up_to(from, available);
    if (available >= kLanes) return from_lanes(Tag(), [&](int lane) { return from[lane * stride]; });
    return from_lanes(Tag(), [&](int lane) { return lane < available ? from[lane * stride] : 0.0; });
  }

  static DENSELP_RULE void copy(const double* from, double* to, std::int64_t count) {
    memcpy(to, from, count * sizeof(double));
  }

  /// The sweep turns round at each pivot, and so starts with what is still in the L1 cache.
  template <class Number>
  DENSELP_RULE void eliminate(const rules::RankOneUpdate<Number> update) const {
    constexpr int kEach = std::is_same_v<Number, float> ? kSingleLanes : kLanes;
    constexpr int kWidest = kLanes == 8 ? 8 : 4;
    constexpr int kPanel = kWidest * kEach;
    const int n = update.columns;
    ahead.fetch(1 + n / 16);
    if constexpr (std::is_same_v<Number, double>) {
      if (update.weight == nullptr) return eliminate_nonzero_rows(update);
      if (eliminates_sparsely(update)) return;
    }
    const int panels = (n + kEach - 1) / kPanel;
    for (int k = 0; k < panels; ++k) eliminate_panel<kWidest>(update, (update.odd ? panels - 1 - k : k) * kPanel);
    int j = panels * kPanel;
    for (; kWidest > 4 && n - j > 3 * kEach; j += 4 * kEach) eliminate_panel<4>(update, j);
    for (; n - j > kEach; j += 2 * kEach) eliminate_panel<2>(update, j);
    if (j < n) eliminate_panel<1>(update, j);
  }

  static DENSELP_RULE int single_step() { return kSingleLanes; }
  static DENSELP_RULE bool owns(int /*index*/) { return true; }
  static DENSELP_RULE Single single_index(int first) { return hn::ConvertTo(SingleTag(), indices(first)); }
  static DENSELP_RULE Single load(const float* from) { return DENSELP_TARGET::load(from); }
  static DENSELP_RULE void store(Single value, float* to) { DENSELP_TARGET::store(value, to); }
  static DENSELP_RULE void store_rounded(Real value, float* to) {
    const hn::Rebind<float, Tag> narrow;
    hn::StoreU(hn::DemoteTo(narrow, value.raw), narrow, to);
  }
  static DENSELP_RULE Real widen(Single value) {
#if HWY_TARGET == HWY_SCALAR
    return hn::PromoteTo(Tag(), value.raw);
#else
    const hn::Half<SingleTag> half;
    return hn::PromoteTo(Tag(), hn::Add(hn::LowerHalf(half, value.raw), hn::UpperHalf(half, value.raw)));
#endif
  }
  static DENSELP_RULE double max(Single value) { return fold_lanes(SingleTag(), value.raw, Max()); }

  static DENSELP_RULE Single gather(const float* from, std::int64_t stride) {
    return from_lanes(SingleTag(), [&](int lane) { return from[lane * stride]; });
  }

  static DENSELP_RULE Single key(Single score, int first, int mask) {
    return hn::BitCast(SingleTag(),
                       hn::Xor(hn::Or(hn::BitCast(Keys(), score.raw), hn::Set(Keys(), mask)), indices(first)));
  }
  static DENSELP_RULE int best_key(Single keys, int mask) {
    const int top = fold_lanes(Keys(), hn::BitCast(Keys(), keys.raw), Max());
    return top > mask ? ~top & mask : -1;
  }

  mutable Prefetcher ahead;

 private:
  using Keys = hn::RebindToSigned<SingleTag>;

  struct Add {
    template <class Vector>
    DENSELP_RULE Vector operator()(Vector a, Vector b) const {
      return hn::Add(a, b);
    }
  };
  struct Max {
    template <class Vector>
    DENSELP_RULE Vector operator()(Vector a, Vector b) const {
      return hn::Max(a, b);
    }
  };

  static DENSELP_RULE hn::Vec<Keys> indices(int first) {
    static constexpr std::int32_t kNumbers[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return hn::Add(hn::LoadU(Keys(), kNumbers), hn::Set(Keys(), first));
  }

  /// Updates only the rows where u is nonzero and the vectors where v is, if those rows are few. Each weight gains
  /// their new squares and loses the old ones. Rounding could take it below 1, which is the least that it can be.
  static DENSELP_RULE bool eliminates_sparsely(const rules::RankOneUpdate<double>& update) {
    constexpr int kMostRows = 128;
    constexpr int kFewestRows = 24;  // Of a tableau on which looking for zeros pays.
    if (update.rows < kFewestRows || !any(load(update.u) == 0.0)) return false;
    const int most = update.rows / 2 < kMostRows ? update.rows / 2 : kMostRows;
    double* rows[kMostRows + 1];
    double scales[kMostRows + 1];
    int count = 0;
    for (int i = 0; i < update.rows; ++i) {
      rows[count] = update.body + std::int64_t{i} * update.stride;
      scales[count] = update.u[i];
      count += update.u[i] != 0 ? 1 : 0;
      if (count > most) return false;
    }
    if (count == 0) return false;  // A column of zeros asks for all the weights afresh.
    for (int j = 0; j < update.columns; j += kLanes) {
      const Real v = load(update.v + j);
      if (!any(absolute(v) > 0.0)) continue;
      Real gained = load(update.weight + j);
      Real lost = 0.0;
      for (int k = 0; k < count; ++k) {
        const Real old = load(rows[k] + j);
        const Real entry = multiply_subtract(Real(scales[k]), v, old);
        store(entry, rows[k] + j);
        gained = multiply_add(entry, entry, gained);
        lost = multiply_add(old, old, lost);
      }
      store(larger(gained - lost, Real(1.0)), update.weight + j);
    }
    return true;
  }

  static DENSELP_RULE void eliminate_nonzero_rows(const rules::RankOneUpdate<double>& update) {
    const int n = update.columns;
    const double* const v = update.v;
    for (int k = 0; k < update.rows; ++k) {
      const int i = update.odd ? update.rows - 1 - k : k;
      if (update.u[i] == 0) continue;
      const Real scale = update.u[i];
      double* const row = update.body + std::int64_t{i} * update.stride;
#pragma GCC unroll 2
      for (int j = 0; j < n; j += kLanes) store(multiply_subtract(scale, load(v + j), load(row + j)), row + j);
    }
  }
};

}  // namespace denselp::cpu::DENSELP_TARGET
