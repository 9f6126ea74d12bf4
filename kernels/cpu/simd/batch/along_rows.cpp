// A batch with SIMD along the rows of one problem at a time.
#include "cpu/simd/batch/prefetcher.hpp"
#include "cpu/simd/target.hpp"
#include "rules/batch/small_simplex.hpp"

namespace denselp::cpu::DENSELP_TARGET {
namespace {

/// The rank-1 update of `Vectors` vectors of every row, with the squares summed while they are in registers.
template <int Vectors>
DENSELP_RULE void eliminate_panel(const TableauView& tableau, int first, bool upward) {
  Real across[Vectors];
  Real squares[2][Vectors];
  for (int v = 0; v < Vectors; ++v) {
    across[v] = load(tableau.columns.pivot_vector + first + v * kLanes);
    squares[0][v] = squares[1][v] = 0.5;
  }
  const int m = tableau.rows.count;
  const int direction = upward ? -1 : 1;
  const int start = upward ? m - 1 : 0;
  const std::int64_t stride = direction * tableau.rows.stride;
  const double* down = tableau.rows.pivot_vector + start;
  double* row = tableau.body + start * tableau.rows.stride + first;
  const auto update = [&](Real * sums) __attribute__((always_inline)) {
    const Real scale = *down;
#pragma GCC unroll 8
    for (int v = 0; v < Vectors; ++v) {
      const Real entry = multiply_subtract(scale, across[v], load(row + v * kLanes));
      store(entry, row + v * kLanes);
      sums[v] = multiply_add(entry, entry, sums[v]);
    }
    row += stride;
    down += direction;
  };
  for (int i = 0; i + 1 < m; i += 2) {
    update(squares[0]);
    update(squares[1]);
  }
  if (m % 2 == 1) update(squares[0]);
  for (int v = 0; v < Vectors; ++v) store(squares[0][v] + squares[1][v], tableau.columns.weight + first + v * kLanes);
}

struct RowTeam : VectorTeam {
  static DENSELP_RULE Real gather(const double* from, std::int64_t stride, int available) {
    if (stride == 1) return load_up_to(from, available);
#if HWY_TARGET == HWY_AVX2
    if (available >= kLanes) return from_lanes([&](int lane) { return from[lane * stride]; });
#endif
    const Real lanes = smaller(lane_numbers(), available - 1.0);
    const Real entries = hn::GatherIndex(
        Tag(), from, hn::ConvertTo(hn::RebindToSigned<Tag>(), (lanes * static_cast<double>(stride)).raw));
    return where(lanes == lane_numbers(), entries, 0.0);
  }

  static DENSELP_RULE void copy(const double* from, double* to, std::int64_t count) {
    memcpy(to, from, count * sizeof(double));
  }

  /// T -= rows.pivot_vector * columns.pivot_vector', and each column's weight becomes 1 plus its squared length.
  /// The sweep turns round at each pivot, and so starts with what is still in the L1 cache.
  void eliminate(const TableauView& tableau) const {
    constexpr int kWidest = kLanes == 8 ? 8 : 4;
    constexpr int kPanel = kWidest * kLanes;
    const int n = tableau.columns.count;
    const bool backward = tableau.state->iterations % 2 == 1;
    const int panels = (n + kLanes - 1) / kPanel;
    ahead.fetch(4 + n / 4);
    for (int k = 0; k < panels; ++k)
      eliminate_panel<kWidest>(tableau, (backward ? panels - 1 - k : k) * kPanel, backward);
    int j = panels * kPanel;
    for (; n - j > 3 * kLanes; j += 4 * kLanes) eliminate_panel<4>(tableau, j, backward);
    for (; n - j > kLanes; j += 2 * kLanes) eliminate_panel<2>(tableau, j, backward);
    if (j < n) eliminate_panel<1>(tableau, j, backward);
  }

  mutable Prefetcher ahead;
};

bool resumes(const rules::BatchJob& job) {
  return job.start != nullptr && rules::sharing(job.batch) == rules::Sharing::kOptimum;
}

template <bool Resumes>
void solve_each(const rules::BatchJob& job, std::int64_t begin, std::int64_t end, double* memory) {
  const RowTeam team;
  const rules::SmallSimplex<RowTeam, Resumes> simplex(team, job, memory, kLanes);
  for (std::int64_t problem = begin; problem < end; ++problem) {
    team.ahead = Prefetcher(job.batch, problem + 1, 1);
    simplex.solve(problem);
    // A NaN could stay in the padding, and reach the next problem.
    if (job.output.status[problem] == rules::kNeedsFallback) {
      memset(memory, 0, rules::SmallTableau::size_for(job.batch.rows, job.batch.columns, kLanes) * sizeof(double));
    }
  }
}

}  // namespace

void start_batch(const rules::BatchJob& job, double* memory) {
  const RowTeam team;
  if (resumes(job)) return rules::SmallSimplex<RowTeam, true>(team, job, memory, kLanes).prepare_start();
  rules::SmallSimplex<RowTeam>(team, job, memory, kLanes).prepare_start();
}

void solve_along_rows(const rules::BatchJob& job, std::int64_t begin, std::int64_t end, double* memory) {
  (resumes(job) ? solve_each<true> : solve_each<false>)(job, begin, end, memory);
}

}  // namespace denselp::cpu::DENSELP_TARGET
