#include "cpu/simd/target.hpp"

namespace denselp::cpu::DENSELP_TARGET {

void reduced_cost_argmin(const TableauView& tableau) {
  const int candidates = rules::variables_of(tableau, rules::priced_axis(tableau.state->mode)).count;
  rules::open_iteration(tableau, rules::price(VectorTeam(), tableau, 0, candidates).index);
}

}  // namespace denselp::cpu::DENSELP_TARGET
