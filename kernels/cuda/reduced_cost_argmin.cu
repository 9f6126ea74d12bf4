#include "cuda/reduced_cost_argmin.cuh"

namespace denselp::cuda {
namespace {

template <Axis Priced>
__global__ void __launch_bounds__(kBlockSize)
    reduced_cost_argmin_kernel(const __grid_constant__ DeviceTableau tableau) {
  if (tableau.view.state->event == rules::Event::kRunning)
    argmin_over_grid<Priced>(tableau, Slice(tableau.variables_of(Priced).count));
}

}  // namespace

void reduced_cost_argmin(const DeviceTableau& tableau, Axis priced, Queue& queue) {
  queue.run(
      priced == Axis::kRows ? reduced_cost_argmin_kernel<Axis::kRows> : reduced_cost_argmin_kernel<Axis::kColumns>,
      tableau.variables_of(priced).count, tableau);
}

}  // namespace denselp::cuda
