// If node s has the one neighbour n, with a = M[s][n], then output[s] = a * input[n], and the rest of n's line sums to
// output[n] + a * input[s]. The undo is that of the fusion.
#include "presolve/fusion.hpp"
#include "presolve/reductions.hpp"

namespace denselp::presolve {

void absorb_singletons(CurveModel& model, const Survey& survey) {
  constexpr char kMostForOneNode = 4;  // More of them are parallel, and the next round merges them more cheaply.
  // Along a chain each fusion copies the curve of all the earlier ones, which would take quadratic time and memory. So
  // a curve that has grown beyond this many segments waits for the next round.
  constexpr int kLongestPassedOn = 64;
  std::vector<char> absorbed(model.nodes());
  std::vector<Fusion> fusions;
  for (int first = 0; first < model.nodes(); ++first) {
    for (int node = first;;) {  // The keeper may be a singleton now.
      const auto [only, second] = survey.few_neighbours(node);
      if (only.node < 0 || second.node >= 0 || absorbed[only.node] == kMostForOneNode) break;
      if (absorbed[node] > 0 && model.curves[node].size > kLongestPassedOn) break;
      const Image image = {{{1 / only.entry, -model.shifts[node] / only.entry}, {only.entry, 0}}, true};
      ++absorbed[only.node];
      const std::optional<Fusion> fusion = Fusion::make(model, only.node, node, kInput, image);
      if (!fusion) break;
      fusions.push_back(*fusion);
      node = only.node;
    }
  }
  record(model, std::move(fusions));
}

}  // namespace denselp::presolve
