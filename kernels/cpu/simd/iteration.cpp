#include "cpu/simd/target.hpp"

namespace denselp::cpu::DENSELP_TARGET {

// The equations are the primal simplex's. In the dual simplex the rows and columns change roles.
void iterate(const TableauView& tableau, Workspace& work, int count) {
  const rules::Event& event = tableau.state->event;
  for (; count > 0 && event == rules::Event::kRunning; --count) {
    reduced_cost_argmin(tableau);  // q = argmin -d[j]^2 / w[j], over the columns that improve the objective
    if (event != rules::Event::kRunning) return;
    ratio_test(tableau, work);         // r = argmin room[i] / |T[i][q]|, by Harris's two passes
    pivot_elimination(tableau, work);  // T -= u v', with u = T[:, q] and v = T[r, :] / T[r][q]
  }
}

}  // namespace denselp::cpu::DENSELP_TARGET
