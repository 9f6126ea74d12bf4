// The kernels that run between iterations: updates of the variables, and fresh weights.
#include "cuda/kernels.cuh"

namespace denselp::cuda {
namespace {

__device__ rules::Tally total_of(const rules::Tally& own) {
  return {BlockTeam::sum(own.primal_infeasible), BlockTeam::sum(own.dual_infeasible), BlockTeam::sum(own.unflippable),
          BlockTeam::sum(own.objective),         BlockTeam::sum(own.infeasibility),   BlockTeam::max(own.drift)};
}

/// A thread owns rows and columns. The last block to finish adds up the tallies; there are no more blocks than it has
/// threads.
__global__ void __launch_bounds__(kBlockSize)
    update_variables_kernel(const __grid_constant__ DeviceTableau tableau, rules::VariableUpdate update) {
  Handover& handover = *tableau.handover;
  rules::Tally tally = total_of(rules::apply(update, tableau.view, grid_rank(), grid_size()));
  if (gridDim.x > 1) {
    if (threadIdx.x == 0) handover.tallies[blockIdx.x] = tally;
    if (!is_last_block(&handover.arrivals)) return;
    tally = total_of(threadIdx.x < gridDim.x ? handover.tallies[threadIdx.x] : rules::Tally{});
  }
  if (threadIdx.x == 0) tableau.view.state->tally = tally;
}

/// A thread owns one sum of one vector. Neighbouring threads read neighbouring entries in either layout.
__global__ void __launch_bounds__(kBlockSize)
    sketch_kernel(const __grid_constant__ DeviceTableau tableau, Axis priced) {
  const VariableSet vectors = tableau.variables_of(priced);
  const int length = tableau.variables_of(other(priced)).count;
  for (std::int64_t at = grid_rank(); at < std::int64_t{vectors.count} * rules::kSketchSize; at += grid_size()) {
    const auto vector = static_cast<int>(vectors.stride == 1 ? at % vectors.count : at / rules::kSketchSize);
    const auto bucket = static_cast<int>(vectors.stride == 1 ? at / vectors.count : at % rules::kSketchSize);
    double sum = 0;
    for_each_loaded(
        bucket, length, rules::kSketchSize, [&](int k) { return tableau.entry(priced, vector, k); },
        [&](int k, double entry) { sum += rules::sketch_sign(k, entry); });
    tableau.sketch[std::int64_t{bucket} * vectors.count + vector] = static_cast<float>(sum);
  }
}

/// A thread owns a vector.
__global__ void __launch_bounds__(kBlockSize) weight_kernel(VariableSet vectors, const float* sketch, Pricing pricing) {
  for (int k = grid_rank(); k < vectors.count; k += grid_size()) {
    float squares = 0;
    for (std::int64_t bucket = 0; pricing == Pricing::kSteepestEdge && bucket < rules::kSketchSize; ++bucket) {
      squares = ::fmaf(sketch[bucket * vectors.count + k], sketch[bucket * vectors.count + k], squares);
    }
    vectors.weight[k] = pricing == Pricing::kSteepestEdge ? rules::sketch_weight(squares)
                                                          : rules::initial_weight(pricing, vectors.variable[k]);
  }
}

}  // namespace

void update_variables(const DeviceTableau& tableau, rules::VariableUpdate update, Queue& queue) {
  constexpr int kVariablesPerThread = 4;
  queue.run(update_variables_kernel, std::min(tableau.longest() / kVariablesPerThread, kBlockSize * kBlockSize),
            tableau, update);
}

void reset_weights(const DeviceTableau& tableau, Axis priced, Pricing pricing, Queue& queue) {
  const VariableSet vectors = tableau.variables_of(priced);
  if (pricing == Pricing::kSteepestEdge)
    queue.run(sketch_kernel, std::int64_t{vectors.count} * rules::kSketchSize, tableau, priced);
  queue.run(weight_kernel, vectors.count, vectors, tableau.sketch, pricing);
}

}  // namespace denselp::cuda
