// A tableau in single precision that lies in its team's registers: thread j has column j.
#pragma once

#include "cuda/batch/batch_team.cuh"

namespace denselp::cuda {

/// Four floats, which shared memory moves in one instruction.
struct alignas(16) Four {
  float at[4];
};

/// Every loop over the rows is unrolled, since a register has no address. A vector by row is in shared memory, where
/// all the threads read the same entries at once.
template <int Size>
class RegisterTableau {
 public:
  static constexpr int kWarps = (Size + kWarpSize - 1) / kWarpSize;
  using ByRow = Four[Size / 4];

  template <class EntryOf>
  __device__ void load(EntryOf entry_of) {
    DENSELP_UNROLL_ON_DEVICE
    for (int i = 0; i < Size; ++i) {
      column_[i] = entry_of(i);
      if (Size > 64 && i % 32 == 31) __syncwarp();  // Or ptxas starts more loads than it has registers for.
    }
  }

  __device__ void write_column(ByRow& to) const {
    DENSELP_UNROLL_ON_DEVICE
    for (int i = 0; i < Size; i += 4) to[i / 4] = {{column_[i], column_[i + 1], column_[i + 2], column_[i + 3]}};
  }

  /// Calls `visit(entry, the vector's entry, i)` for each row.
  template <class Visit>
  __device__ void for_each_row(const ByRow& vector, Visit visit) {
    DENSELP_UNROLL_ON_DEVICE
    for (int i = 0; i < Size; i += 4) {
      const Four entries = vector[i / 4];
      DENSELP_UNROLL_ON_DEVICE
      for (int k = 0; k < 4; ++k) visit(column_[i + k], entries.at[k], i + k);
    }
  }

  __device__ float dot(const ByRow& vector) {
    float sums[2] = {0, 0};
    for_each_row(vector, [&](float entry, float other, int i) { sums[i % 2] = ::fmaf(entry, other, sums[i % 2]); });
    return sums[0] + sums[1];
  }

  /// Sets each entry to `update(entry, the vector's entry)`, and returns 1 plus the column's squared length.
  template <class Update>
  __device__ float update(const ByRow& vector, Update update) {
    float squares[2] = {1, 0};
    for_each_row(vector, [&](float& entry, float other, int i) {
      entry = update(entry, other);
      squares[i % 2] = ::fmaf(entry, entry, squares[i % 2]);
    });
    return squares[0] + squares[1];
  }

  /// A branch finds the group of rows, which a whole warp takes alike, and a tree of selections the row within it.
  template <int First = 0, int Count = Size>
  __device__ float in_row(int i) const {
    if constexpr (Count == 1) {
      return column_[First];
    } else if constexpr (Count > kLongestSelection) {
      if ((i & Count / 2) != 0) return in_row<First + Count / 2, Count / 2>(i);
      return in_row<First, Count / 2>(i);
    } else {
      const float low = in_row<First, Count / 2>(i);
      const float high = in_row<First + Count / 2, Count / 2>(i);
      return (i & Count / 2) != 0 ? high : low;
    }
  }

  /// Combines `term(entry)` over each row, and gives thread i the result for row i. Eight rows are reduced at a time:
  /// in each of the first three steps a thread hands half of its terms to its partner, and so has half as many.
  template <class Term, class Combine>
  __device__ float reduce_rows(const SizedTeam<Size>& team, float (&partials)[kWarps][Size], Term term,
                               Combine combine) const {
    constexpr int kGroup = 8;
    const int lane = team.rank() % kWarpSize;
    float own = 0;
    DENSELP_UNROLL_ON_DEVICE
    for (int first = 0; first < Size; first += kGroup) {
      float terms[kGroup];
      DENSELP_UNROLL_ON_DEVICE
      for (int k = 0; k < kGroup; ++k) terms[k] = term(column_[first + k]);
      DENSELP_UNROLL_ON_DEVICE
      for (int half = kGroup / 2; half > 0; half /= 2) {
        const bool upper = (lane & half) != 0;
        DENSELP_UNROLL_ON_DEVICE
        for (int k = 0; k < half; ++k) {
          const float low = terms[k];
          const float high = terms[k + half];
          terms[k] = combine(upper ? high : low, team.shuffled(upper ? low : high, half));
        }
      }
      DENSELP_UNROLL_ON_DEVICE
      for (int distance = kGroup; distance < Size / kWarps; distance *= 2)
        terms[0] = combine(terms[0], team.shuffled(terms[0], distance));
      if (kWarps == 1 && lane / kGroup == first / kGroup) own = terms[0];
      if (kWarps > 1 && lane < kGroup) partials[warp_in_block()][first + lane] = terms[0];
    }
    if constexpr (kWarps > 1) {
      team.sync();
      own = partials[0][team.rank()];
      for (int warp = 1; warp < kWarps; ++warp) own = combine(own, partials[warp][team.rank()]);
    }
    return own;
  }

 private:
  static constexpr int kLongestSelection = 16;

  float column_[Size];
};

}  // namespace denselp::cuda
