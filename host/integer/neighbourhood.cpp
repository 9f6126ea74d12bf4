#include "integer/neighbourhood.hpp"

#include "integer/root.hpp"
#include "integer/tolerances.hpp"

namespace denselp::integer {

void search_neighbourhood(const Node& node, Effort& effort) {
  // A neighbourhood that needs more is about as hard as the model itself.
  constexpr std::int64_t kMostPivots = 3000;
  constexpr std::int64_t kSetUpPivots = 200;  // What presolve and a new tableau cost, in pivots.
  if (effort.is_heuristic) return;
  effort.neighbourhood_pivots += kSetUpPivots;
  Program program = node.program;
  std::erase_if(program.rows, [](const Row& row) { return row.is_cut; });
  std::vector<double> point;
  node.relaxation.read_values(point);
  int integers = 0;
  int fixed = 0;
  for (int j = 0; j < program.columns(); ++j) {
    if (program.integer[j] == 0) continue;
    if (std::abs(program.value_at(effort.incumbent.values(), j).value_or(point[j]) - point[j]) < kIntegrality) {
      program.domain.lower[j] = std::max(program.domain.lower[j], std::floor(point[j] + kIntegrality));
      program.domain.upper[j] = std::min(program.domain.upper[j], std::ceil(point[j] - kIntegrality));
    }
    ++integers;
    fixed += program.domain.is_fixed(j) ? 1 : 0;
  }
  if (2 * fixed < integers) return;

  const InStage stage(Stage::kNeighbourhood);
  const std::int64_t before = effort.limits.iterations();
  search_briefly(std::move(program), effort.pseudocosts, kMostPivots, effort);
  effort.neighbourhood_pivots += effort.limits.iterations() - before;
}

}  // namespace denselp::integer
