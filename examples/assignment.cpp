// Gives each worker one job. Every vertex of this LP is a permutation, so the simplex method needs no integers.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <denselp/solve.hpp>

int main() {
  constexpr int kSize = 5;
  const double hours[kSize][kSize] = {
      {9, 4, 7, 12, 6}, {5, 8, 11, 3, 9}, {10, 6, 4, 8, 7}, {7, 5, 9, 6, 12}, {8, 10, 5, 9, 4}};

  denselp::Model model(2 * kSize, kSize * kSize);
  model.row_lower = model.row_upper = std::vector<double>(2 * kSize, 1);
  for (int pair = 0; pair < model.columns(); ++pair) {
    model.cost[pair] = hours[pair / kSize][pair % kSize];
    model.at(pair / kSize, pair) = model.at(kSize + pair % kSize, pair) = 1;
  }
  const denselp::Result result = denselp::solve(model);
  int assigned = 0;
  for (int pair = 0; pair < model.columns(); ++pair) {
    if (result.values[pair] < 1 - 1e-9) continue;
    ++assigned;
    std::printf("worker %d (potential %g) does job %d (potential %g)\n", pair / kSize, result.duals[pair / kSize],
                pair % kSize, result.duals[kSize + pair % kSize]);
  }

  std::array jobs = {0, 1, 2, 3, 4};
  double best = denselp::kInfinity;
  do {
    double total = 0;
    for (int worker = 0; worker < kSize; ++worker) total += hours[worker][jobs[worker]];
    best = std::min(best, total);
  } while (std::next_permutation(jobs.begin(), jobs.end()));
  std::printf("%g hours; trying every permutation gives %g\n", result.objective, best);
  return assigned == kSize && std::abs(result.objective - best) < 1e-9 ? 0 : 1;
}
