// The kernels that run between iterations: updates of the variables, products and fresh weights.
#include "cuda/kernels.cuh"

namespace denselp::cuda {
namespace {

/// One block; a thread owns every kBlockSize-th row and column.
__global__ void __launch_bounds__(kBlockSize)
    update_variables_kernel(const __grid_constant__ DeviceTableau tableau, rules::VariableUpdate update) {
  const rules::Tally own = rules::apply(update, tableau.view, BlockTeam::rank(), kBlockSize);
  const rules::Tally all = {BlockTeam::sum(own.primal_infeasible), BlockTeam::sum(own.dual_infeasible),
                            BlockTeam::sum(own.unflippable),       BlockTeam::sum(own.objective),
                            BlockTeam::sum(own.infeasibility),     BlockTeam::max(own.drift)};
  if (threadIdx.x == 0) tableau.view.state->tally = all;
}

/// `Width` neighbouring threads own an output: a warp where its inputs are contiguous, and one thread otherwise.
template <int Width>
__global__ void __launch_bounds__(kBlockSize) multiply_kernel(Product product) {
  const int lane = grid_rank() % Width;
  for (int k = grid_rank() / Width; k < product.outputs; k += grid_size() / Width) {
    rules::CompensatedSum<double> sum;
    for (int l = lane; l < product.inputs; l += Width) {
      if (product.input[l] != 0)
        sum.add_product(product.matrix[k * product.output_stride + l * product.input_stride], product.input[l]);
    }
    for (int distance = Width / 2; distance > 0; distance /= 2) {
      sum.error += __shfl_xor_sync(kWholeWarp, sum.error, distance);
      sum.magnitude += __shfl_xor_sync(kWholeWarp, sum.magnitude, distance);
      sum.add(__shfl_xor_sync(kWholeWarp, sum.sum, distance));
    }
    if (lane != 0) continue;
    if (product.terms != nullptr) {
      product.terms[k] = sum.magnitude;
    } else {
      sum.add(product.sums[k]);
    }
    product.sums[k] = sum.value();
  }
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
    for (int k = bucket; k < length; k += rules::kSketchSize)
      sum += rules::sketch_sign(k) * tableau.entry(priced, vector, k);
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

void update_variables(const DeviceTableau& tableau, rules::VariableUpdate update, Queue queue) {
  queue.run(update_variables_kernel, kBlockSize, tableau, update);
}

void multiply(const Product& product, Queue queue) {
  if (product.input_stride == 1) {
    queue.run(multiply_kernel<kWarpSize>, std::int64_t{product.outputs} * kWarpSize, product);
  } else {
    queue.run(multiply_kernel<1>, product.outputs, product);
  }
}

void reset_weights(const DeviceTableau& tableau, Axis priced, Pricing pricing, Queue queue) {
  const VariableSet vectors = tableau.variables_of(priced);
  if (pricing == Pricing::kSteepestEdge)
    queue.run(sketch_kernel, std::int64_t{vectors.count} * rules::kSketchSize, tableau, priced);
  queue.run(weight_kernel, vectors.count, vectors, tableau.sketch, pricing);
}

}  // namespace denselp::cuda
