// A minimum spanning tree as an LP: no set of k nodes may hold more than k - 1 edges. There is a row for every set,
// so only the violated ones are added, and the Solver goes on from its last basis.
#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdio>
#include <denselp/solver.hpp>
#include <numeric>
#include <random>

constexpr int kNodes = 12;

struct Edge {
  int from;
  int to;
  double length;
};

double kruskal(std::vector<Edge> edges) {
  std::sort(edges.begin(), edges.end(), [](const Edge& a, const Edge& b) { return a.length < b.length; });
  std::vector<int> tree(kNodes);
  std::iota(tree.begin(), tree.end(), 0);
  double total = 0;
  for (const Edge& edge : edges) {
    const int absorbed = tree[edge.from];
    const int kept = tree[edge.to];
    if (absorbed != kept) total += edge.length;
    std::replace(tree.begin(), tree.end(), absorbed, kept);
  }
  return total;
}

/// 1 for each edge with both ends in the set, whose members are its bits.
std::vector<double> edges_within(unsigned set, const std::vector<Edge>& edges) {
  std::vector<double> row(edges.size());
  for (std::size_t k = 0; k < edges.size(); ++k) row[k] = set >> edges[k].from & set >> edges[k].to & 1U;
  return row;
}

int main() {
  std::mt19937 random(1);
  std::vector<Edge> edges;
  denselp::Model model(0, 0);
  for (int from = 0; from < kNodes; ++from) {
    for (int to = 0; to < from; ++to) {
      edges.push_back({from, to, static_cast<double>(random() % 20) + from + to});
      model.add_column({}, edges.back().length, 0, 1);
    }
  }
  model.add_row(std::vector<double>(edges.size(), 1), kNodes - 1, kNodes - 1);

  denselp::Solver solver(model);
  for (;;) {
    const denselp::Result result = solver.solve();
    unsigned worst = 0;
    double worst_excess = 1e-6;
    for (unsigned set = 1; set < 1U << kNodes; ++set) {  // A large graph would find the set by a minimum cut.
      const std::vector<double> row = edges_within(set, edges);
      const double excess = std::inner_product(row.begin(), row.end(), result.values.begin(), 1.0 - std::popcount(set));
      if (excess <= worst_excess) continue;
      worst = set;
      worst_excess = excess;
    }
    if (worst == 0) {
      std::printf("length %g with %d rows; Kruskal's algorithm gives %g\n", result.objective, solver.model().rows(),
                  kruskal(edges));
      return std::abs(result.objective - kruskal(edges)) < 1e-9 ? 0 : 1;
    }
    solver.add_row(edges_within(worst, edges), -denselp::kInfinity, std::popcount(worst) - 1);
  }
}
