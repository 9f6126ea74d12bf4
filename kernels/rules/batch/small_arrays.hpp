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
  // The scaled bounds of each variable: the columns, and then the rows without a gap.
  double* model_lower;
  double* model_upper;
  // The unscaled answer, and its products with the matrix.
  double* x;
  double* y;
  double* ax;
  double* ax_terms;
  double* aty;
  double* aty_terms;
  BasisStatus* basis;  ///< The status of each variable.
  int* priced_rows;    ///< The number of rows that may have a multiplier, followed by their indices.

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

// A team whose members take one entry at a time, as a GPU's threads do, reads the caller's arrays as they are, in
// either precision and with their varying columns and rows. A wider one needs plain doubles.

/// Entries from `first` on of one problem's vector. Lanes past `count` are zero.
template <BatchSimplexTeam Team>
DENSELP_RULE typename Team::Real read(const Team& team, const BatchArray& array, std::int64_t problem, int first,
                                      int count) {
  if constexpr (Team::kWidth == 1) return entry_of(array, problem, first);
  return team.gather(row_of(array, problem) + first * array.entry_stride, array.entry_stride, count - first);
}

/// The same for row `i` of its matrix.
template <BatchSimplexTeam Team>
DENSELP_RULE typename Team::Real read_row(const Team& team, const BatchJob& job, std::int64_t problem, int i,
                                          int first) {
  if constexpr (Team::kWidth == 1) return matrix_entry(job, problem, i, first);
  const BatchArray& matrix = job.batch.matrix;
  return team.gather(row_of(matrix, problem, i) + first * matrix.entry_stride, matrix.entry_stride,
                     job.batch.columns - first);
}

/// One member goes along that row, from `first` on in steps of `step`, and calls `visit(entries, first entry)`.
template <BatchSimplexTeam Team, class Visit>
DENSELP_RULE void along(const Team& team, const BatchJob& job, std::int64_t problem, int i, int first, int step,
                        Visit visit) {
  const int count = job.batch.columns;
  if (Team::kWidth > 1 && job.batch.matrix.entry_stride == 1) {
    const double* const row = row_of(job.batch.matrix, problem, i);
    for (; first + Team::kWidth <= count; first += step) visit(team.load(row + first), first);
  }
  for (; first < count; first += step) visit(read_row(team, job, problem, i, first), first);
}

/// One member goes along the rows `row_at(k)`, for kWidth values of k from `first` on, and calls
/// `visit(entries, lane, first entry)`. The last row before `end` stands in for those after it.
template <BatchSimplexTeam Team, class RowAt, class Visit>
DENSELP_RULE void along_each(const Team& team, const BatchJob& job, std::int64_t problem, int first, int end,
                             RowAt row_at, Visit visit) {
  const int count = job.batch.columns;
  if constexpr (Team::kWidth == 1) {
    const int i = row_at(first);
    DENSELP_SPARE_REGISTERS
    for (int k = 0; k < count; ++k) visit(matrix_entry(job, problem, i, k), 0, k);
  } else {
    const std::int64_t stride = job.batch.matrix.entry_stride;
    const double* rows[Team::kWidth];
    DENSELP_UNROLL
    for (int lane = 0; lane < Team::kWidth; ++lane)
      rows[lane] = row_of(job.batch.matrix, problem, row_at(first + lane < end ? first + lane : end - 1));
    int k = 0;
    for (; stride == 1 && k + Team::kWidth <= count; k += Team::kWidth) {
      DENSELP_UNROLL
      for (int lane = 0; lane < Team::kWidth; ++lane) visit(team.load(rows[lane] + k), lane, k);
    }
    for (; k < count; k += Team::kWidth) {
      DENSELP_UNROLL
      for (int lane = 0; lane < Team::kWidth; ++lane)
        visit(team.gather(rows[lane] + k * stride, stride, count - k), lane, k);
    }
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
