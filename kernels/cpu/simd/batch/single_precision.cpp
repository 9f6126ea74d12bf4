// A batch with pivots in single precision, and SIMD along the rows of one problem at a time.
#include "cpu/simd/batch/row_team.hpp"
#include "cpu/simd/target.hpp"
#include "rules/batch/single_simplex.hpp"

namespace denselp::cpu::DENSELP_TARGET {

void solve_in_single(const rules::BatchJob& job, std::int64_t begin, std::int64_t end, double* memory) {
  const RowTeam team;
  const rules::SingleTableau tableau(memory, job.batch.rows, job.batch.columns, kLanes, kSingleLanes);
  const rules::SingleSimplex<RowTeam> simplex(team, job, tableau);
  for (std::int64_t problem = begin; problem < end; ++problem) {
    team.ahead = Prefetcher(job.batch, problem + 1, 1);
    simplex.solve(problem);
    // A NaN could stay in the padding, and reach the next problem.
    if (job.output.status[problem] == rules::kUnanswered) memset(memory, 0, tableau.size * sizeof(double));
  }
}

}  // namespace denselp::cpu::DENSELP_TARGET
