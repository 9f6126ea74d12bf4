// A batch with SIMD along the rows of one problem at a time.
#include "cpu/simd/target.hpp"
#include "rules/small_simplex.hpp"

namespace denselp::cpu::DENSELP_TARGET {
namespace {

/// The rank-1 update of `Vectors` vectors of every row, with the squares summed while they are in registers.
template <int Vectors>
DENSELP_RULE void eliminate_panel(const TableauView& tableau, int first) {
  Real across[Vectors];
  Real squares[2][Vectors];
  for (int v = 0; v < Vectors; ++v) {
    across[v] = load(tableau.columns.line + first + v * kLanes);
    squares[0][v] = squares[1][v] = 0.5;
  }
  const double* const down = tableau.rows.line;
  const std::int64_t stride = tableau.rows.stride;
  const int m = tableau.rows.count;
  double* row = tableau.body + first;
  const auto update = [&](int i, Real* sums) __attribute__((always_inline)) {
    const Real scale = down[i];
#pragma GCC unroll 8
    for (int v = 0; v < Vectors; ++v) {
      const Real entry = multiply_subtract(scale, across[v], load(row + v * kLanes));
      store(entry, row + v * kLanes);
      sums[v] = multiply_add(entry, entry, sums[v]);
    }
    row += stride;
  };
  for (int i = 0; i + 1 < m; i += 2) {
    update(i, squares[0]);
    update(i + 1, squares[1]);
  }
  if (m % 2 == 1) update(m - 1, squares[0]);
  for (int v = 0; v < Vectors; ++v) store(squares[0][v] + squares[1][v], tableau.columns.weight + first + v * kLanes);
}

struct RowTeam : VectorTeam {
  static DENSELP_RULE Real gather(const double* from, std::int64_t stride, int available) {
    if (stride == 1) return load_up_to(from, available);
    if (stride == 0) return where(lane_numbers() < static_cast<double>(available), Real(*from), 0.0);
    double lanes[kLanes];
    for (int lane = 0; lane < kLanes; ++lane) lanes[lane] = lane < available ? from[lane * stride] : 0;
    return load(lanes);
  }

  static DENSELP_RULE void copy(const double* from, double* to, std::int64_t count) {
    memcpy(to, from, count * sizeof(double));
  }

  /// T -= rows.line * columns.line', and each column's weight becomes 1 plus its squared length.
  static void eliminate(const TableauView& tableau) {
    const int n = tableau.columns.count;
    int j = 0;
    for (; kLanes == 8 && n - j > 7 * kLanes; j += 8 * kLanes) eliminate_panel<8>(tableau, j);
    for (; n - j > 3 * kLanes; j += 4 * kLanes) eliminate_panel<4>(tableau, j);
    for (; n - j > kLanes; j += 2 * kLanes) eliminate_panel<2>(tableau, j);
    if (j < n) eliminate_panel<1>(tableau, j);
  }
};

}  // namespace

void start_batch(const rules::BatchJob& job, double* memory) {
  const RowTeam team;
  rules::SmallSimplex<RowTeam>(team, job, memory, kLanes).start(0);
}

void solve_along_rows(const rules::BatchJob& job, std::int64_t begin, std::int64_t end, double* memory) {
  const RowTeam team;
  const rules::SmallSimplex<RowTeam> simplex(team, job, memory, kLanes);
  for (std::int64_t problem = begin; problem < end; ++problem) {
    simplex.solve(problem);
    // A NaN could stay in the padding, and reach the next problem.
    if (job.output.status[problem] == rules::kHandedBack) {
      memset(memory, 0, rules::SmallTableau(nullptr, job.batch.rows, job.batch.columns, kLanes).size * sizeof(double));
    }
  }
}

}  // namespace denselp::cpu::DENSELP_TARGET
