// What one problem of a batch keeps in double precision, whichever precision its tableau has.
#pragma once

#include "rules/batch/batch_job.hpp"
#include "rules/team.hpp"

#ifdef __CUDACC__
#define DENSELP_UNROLL
#define DENSELP_SPARE_REGISTERS _Pragma("unroll 1")
#else
#define DENSELP_UNROLL _Pragma("GCC unroll 8")
#define DENSELP_SPARE_REGISTERS
#endif

namespace denselp::rules {

/// Cuts arrays from a block of doubles, each in whole vectors of `lanes`. Without a block it only measures.
struct Cutter {
  double* block;
  int lanes;
  std::int64_t size = 0;

  template <class T>
  DENSELP_RULE void operator()(T*& array, std::int64_t count) {
    const std::int64_t bytes = lanes * std::int64_t{sizeof(double)};
    array = block != nullptr ? reinterpret_cast<T*>(block + size) : nullptr;
    size += (count * std::int64_t{sizeof(T)} + bytes - 1) / bytes * lanes;
  }
};

struct SmallArrays {
  double* row_scale;
  double* column_scale;
  // Scaled, by variable: the columns, and then the rows without a gap.
  double* model_lower;
  double* model_upper;
  // The unscaled answer, and its products with the matrix.
  double* x;
  double* y;
  double* ax;
  double* ax_terms;
  double* aty;
  double* aty_terms;
  BasisStatus* basis;  ///< By variable.
  int* priced_rows;    ///< How many rows may have a multiplier, and then which.

 protected:
  /// `m` and `n` are padded to whole vectors.
  DENSELP_RULE void cut_model(Cutter& take, int m, int n) {
    take(row_scale, m);
    take(column_scale, n);
    take(model_lower, m + n);
    take(model_upper, m + n);
  }
  DENSELP_RULE void cut_answer(Cutter& take, int m, int n) {
    take(x, n);
    take(y, m);
    take(ax, m);
    take(ax_terms, m);
    take(aty, n);
    take(aty_terms, n);
    take(basis, m + n);
    take(priced_rows, m + 2);
  }
};

/// Entries from `first` on of one problem's vector, or of row `row` of its matrix. Lanes past `count` are zero.
template <BatchSimplexTeam Team>
DENSELP_RULE typename Team::Real read(const Team& team, const BatchArray& array, std::int64_t problem, int first,
                                      int count, int row = 0) {
  return team.gather(row_of(array, problem, row) + first * array.entry_stride, array.entry_stride, count - first);
}

/// One member goes along such a vector, and calls `visit(entries, first)`.
template <BatchSimplexTeam Team, class Visit>
DENSELP_RULE void along(const Team& team, const double* vector, std::int64_t stride, int count, Visit visit) {
  int k = 0;
  if (Team::kWidth > 1 && stride == 1) {
    for (; k + Team::kWidth <= count; k += Team::kWidth) visit(team.load(vector + k), k);
  }
  for (; k < count; k += Team::kWidth) visit(team.gather(vector + k * stride, stride, count - k), k);
}

/// One member goes along the vectors `start_of(k)`, for kWidth values of k from `first` on, and calls
/// `visit(entries, lane, first entry)`. The last vector before `end` stands in for those after it.
template <BatchSimplexTeam Team, class StartOf, class Visit>
DENSELP_RULE void along_each(const Team& team, int first, int end, StartOf start_of, std::int64_t stride, int count,
                             Visit visit) {
  const double* vectors[Team::kWidth];
  DENSELP_UNROLL
  for (int lane = 0; lane < Team::kWidth; ++lane) vectors[lane] = start_of(first + lane < end ? first + lane : end - 1);
  int k = 0;
  if (Team::kWidth > 1 && stride == 1) {
    for (; k + Team::kWidth <= count; k += Team::kWidth) {
      DENSELP_UNROLL
      for (int lane = 0; lane < Team::kWidth; ++lane) visit(team.load(vectors[lane] + k), lane, k);
    }
  }
  DENSELP_SPARE_REGISTERS
  for (; k < count; k += Team::kWidth) {
    DENSELP_UNROLL
    for (int lane = 0; lane < Team::kWidth; ++lane)
      visit(team.gather(vectors[lane] + k * stride, stride, count - k), lane, k);
  }
}

/// kWidth Reals, all zero at first.
template <BatchSimplexTeam Team>
struct ForEachLane {
  typename Team::Real of[Team::kWidth];

  DENSELP_RULE ForEachLane() {
    DENSELP_UNROLL
    for (int lane = 0; lane < Team::kWidth; ++lane) of[lane] = 0.0;
  }
};

}  // namespace denselp::rules
