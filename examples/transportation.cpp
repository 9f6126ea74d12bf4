// Ships from three plants to four towns at the least cost. The duals price the goods at each place.
#include <cmath>
#include <cstdio>
#include <denselp/solve.hpp>

int main() {
  constexpr int kPlants = 3;
  constexpr int kTowns = 4;
  const double supply[kPlants] = {30, 45, 25};
  const double demand[kTowns] = {20, 15, 35, 30};
  const double cost[kPlants][kTowns] = {{4, 7, 9, 6}, {8, 3, 5, 11}, {10, 6, 4, 5}};

  denselp::Model model(kPlants + kTowns, kPlants * kTowns);
  for (int plant = 0; plant < kPlants; ++plant) {
    for (int town = 0; town < kTowns; ++town) {
      const int route = plant * kTowns + town;
      model.cost[route] = cost[plant][town];
      model.at(plant, route) = model.at(kPlants + town, route) = 1;
      model.row_upper[plant] = supply[plant];
      model.row_lower[kPlants + town] = demand[town];
    }
  }
  const denselp::Result result = denselp::solve(model);

  // Goods move only where the price rises by the whole cost of the route, and it never rises by more.
  bool priced = result.status == denselp::Status::kOptimal;
  for (int route = 0; route < model.columns(); ++route) {
    const int plant = route / kTowns;
    const int town = route % kTowns;
    const double rise = result.duals[kPlants + town] + result.duals[plant];
    priced = priced && rise <= cost[plant][town] + 1e-9;
    if (result.values[route] < 1e-9) continue;
    priced = priced && std::abs(rise - cost[plant][town]) < 1e-9;
    std::printf("plant %d sends %g to town %d, where the price is %g\n", plant, result.values[route], town,
                result.duals[kPlants + town]);
  }
  std::printf("total cost %g\n", result.objective);
  return priced ? 0 : 1;
}
