// A batch in double precision, with SIMD along the rows of one problem at a time.
#include "cpu/simd/batch/row_team.hpp"
#include "cpu/simd/target.hpp"
#include "rules/batch/small_simplex.hpp"

namespace denselp::cpu::DENSELP_TARGET {
namespace {

__attribute__((noinline)) void solve_each(const rules::BatchJob& job, std::int64_t begin, std::int64_t end,
                                          double* memory, bool prepares) {
  const RowTeam team;
  const rules::SmallTableau tableau(memory, job.batch.rows, job.batch.columns, kLanes);
  const rules::SmallSimplex<RowTeam> simplex(team, job, tableau);
  for (std::int64_t problem = begin; problem < end; ++problem) {
    team.ahead = Prefetcher(job.batch, problem + 1, 1);
    simplex.solve(problem, prepares);
    // A NaN could stay in the padding, and reach the next problem.
    if (!prepares && job.output.status[problem] == rules::kUnanswered) memset(memory, 0, tableau.size * sizeof(double));
  }
}

}  // namespace

void start_batch(const rules::BatchJob& job) { solve_each(job, job.reference, job.reference + 1, job.start, true); }

void solve_along_rows(const rules::BatchJob& job, std::int64_t begin, std::int64_t end, double* memory) {
  solve_each(job, begin, end, memory, false);
}

void reoptimise(const TableauView& tableau, bool moved, double cutoff) {
  const RowTeam team;
  const TableauView view = tableau;  // No store can reach this copy, so its pointers stay in registers.
  rules::SmallDual<RowTeam>(team, view).run(moved, cutoff);
}

}  // namespace denselp::cpu::DENSELP_TARGET
