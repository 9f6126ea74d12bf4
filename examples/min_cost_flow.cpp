// Routes a flow through arcs of limited capacity. The duals of the balance rows are the node potentials.
#include <cstdio>
#include <denselp/solve.hpp>

struct Arc {
  int from;
  int to;
  double cost;
  double capacity;
};

int main() {
  const std::vector<Arc> arcs = {{0, 1, 2, 8}, {0, 2, 5, 9}, {1, 2, 1, 3}, {1, 3, 6, 6},
                                 {2, 3, 2, 7}, {2, 4, 7, 9}, {3, 4, 1, 6}};
  const std::vector<double> demand = {-13, 0, 0, 4, 9};

  denselp::Model model(static_cast<int>(demand.size()), 0);
  model.row_lower = model.row_upper = demand;
  for (const Arc& arc : arcs) {
    std::vector<double> column(demand.size());
    column[arc.from] = -1;
    column[arc.to] = 1;
    model.add_column(column, arc.cost, 0, arc.capacity);
  }
  const denselp::Result result = denselp::solve(model);
  const std::vector<double>& potential = result.duals;
  for (int node = 0; node < model.rows(); ++node)
    std::printf("node %d has potential %g\n", node, potential[node] - potential[0]);

  // The potentials prove the flow optimal: an arc that gains is full, and one that loses is empty.
  bool proved = result.status == denselp::Status::kOptimal;
  for (int k = 0; k < model.columns(); ++k) {
    const double flow = result.values[k];
    const double gain = potential[arcs[k].to] - potential[arcs[k].from] - arcs[k].cost;
    proved = proved && (gain < 1e-9 || flow == arcs[k].capacity) && (gain > -1e-9 || flow == 0);
    std::printf("arc %d -> %d carries %g of %g\n", arcs[k].from, arcs[k].to, flow, arcs[k].capacity);
  }
  std::printf("total cost %g\n", result.objective);
  return proved ? 0 : 1;
}
