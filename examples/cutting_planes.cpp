// Kelley's method: minimises a convex function over a box by adding its tangent plane at each LP optimum.
#include <array>
#include <cmath>
#include <cstdio>
#include <denselp/solver.hpp>

int main() {
  // f(x, y) = exp(x) - 2x + (y - x)^2 is least at x = y = ln 2.
  denselp::Model model(0, 3);  // x, y, and a height that lies above every plane
  model.cost = {0, 0, 1};
  model.column_lower = {-3, -3, -100};
  model.column_upper = {3, 3, denselp::kInfinity};

  denselp::Solver solver(model);
  for (int cuts = 0; cuts < 200; ++cuts) {
    const denselp::Result result = solver.solve();
    const double x = result.values[0];
    const double y = result.values[1];
    const double value = std::exp(x) - 2 * x + (y - x) * (y - x);
    if (value - result.objective < 1e-7) {  // The LP's optimum is a lower bound.
      std::printf("f(%.4f, %.4f) = %.7f after %d cuts\n", x, y, value, cuts);
      return std::abs(value - (2 - 2 * std::log(2.0))) < 1e-7 ? 0 : 1;
    }
    const double slope_x = std::exp(x) - 2 - 2 * (y - x);
    const double slope_y = 2 * (y - x);
    solver.add_row(std::array{-slope_x, -slope_y, 1.0}, value - slope_x * x - slope_y * y, denselp::kInfinity);
  }
  return 1;
}
