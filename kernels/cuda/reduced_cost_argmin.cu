#include "cuda/reduced_cost_argmin.cuh"

namespace denselp::cuda {
namespace {

__global__ void __launch_bounds__(kBlockSize)
    reduced_cost_argmin_kernel(const __grid_constant__ DeviceTableau tableau) {
  if (tableau.view.state->event == rules::Event::kRunning) argmin_over_grid(tableau);
}

}  // namespace

void reduced_cost_argmin(const DeviceTableau& tableau, Queue& queue) {
  queue.run(reduced_cost_argmin_kernel, tableau.longest(), tableau);
}

}  // namespace denselp::cuda
