// Singleton rows and columns. The row l <= a x <= u is a pair of bounds on x. A column with one entry is a slack of its
// row: its bounds widen the row's range, and its cost becomes a penalty on the row's activity.
//
// In general, if variable s has the one neighbour n, with a = M[s][n], then activity[s] = a * value[n], and the rest of
// n's vector sums to activity[n] + a * value[s]. The undo is that of the merge.
#include "presolve/merge.hpp"
#include "presolve/reductions.hpp"

namespace denselp::presolve {

void absorb_singletons(CurveModel& model, const MatrixScan& scan) {
  constexpr char kMostForOneVariable = 4;  // More of them are parallel, and the next round merges them more cheaply.
  // Along a chain each merge copies the curve of all the earlier ones, which would take quadratic time and memory. So
  // a curve that has grown beyond this many segments waits for the next round.
  constexpr int kLongestPassedOn = 64;
  std::vector<char> absorbed(model.count());
  std::vector<Merge> merges;
  for (int first = 0; first < model.count(); ++first) {
    for (int variable = first;;) {  // The survivor may be a singleton now.
      const auto [only, second] = scan.few_neighbours(variable);
      if (only.variable < 0 || second.variable >= 0 || absorbed[only.variable] == kMostForOneVariable) break;
      if (absorbed[variable] > 0 && model.curves[variable].size > kLongestPassedOn) break;
      const ChangeOfVariable change = {{{1 / only.entry, -model.shifts[variable] / only.entry}, {only.entry, 0}}, true};
      ++absorbed[only.variable];
      const std::optional<Merge> merge = Merge::make(model, only.variable, variable, kValue, change);
      if (!merge) break;
      merges.push_back(*merge);
      variable = only.variable;
    }
  }
  record(model, std::move(merges));
}

}  // namespace denselp::presolve
