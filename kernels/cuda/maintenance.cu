// The kernels that run between iterations: passes, products and fresh weights.
#include "cuda/kernels.cuh"

namespace denselp::cuda {
namespace {

/// One block; a thread owns every kBlockSize-th row and column.
__global__ void __launch_bounds__(kBlockSize)
    pass_kernel(const __grid_constant__ DeviceTableau tableau, rules::Pass pass) {
  const rules::Tally own = rules::apply(pass, tableau.view, BlockTeam::rank(), kBlockSize);
  const rules::Tally all = {BlockTeam::sum(own.primal_infeasible), BlockTeam::sum(own.dual_infeasible),
                            BlockTeam::sum(own.unflippable),       BlockTeam::sum(own.objective),
                            BlockTeam::sum(own.infeasibility),     BlockTeam::max(own.drift)};
  if (threadIdx.x == 0) tableau.view.record->tally = all;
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

/// A thread owns one sum of one line. Neighbouring threads read neighbouring entries in either layout.
__global__ void __launch_bounds__(kBlockSize)
    sketch_kernel(const __grid_constant__ DeviceTableau tableau, Axis priced) {
  const Side lines = tableau.side(priced);
  const int length = tableau.side(other(priced)).count;
  for (std::int64_t at = grid_rank(); at < std::int64_t{lines.count} * rules::kSketchSize; at += grid_size()) {
    const auto line = static_cast<int>(lines.stride == 1 ? at % lines.count : at / rules::kSketchSize);
    const auto bucket = static_cast<int>(lines.stride == 1 ? at / lines.count : at % rules::kSketchSize);
    double sum = 0;
    for (int k = bucket; k < length; k += rules::kSketchSize)
      sum += rules::sketch_sign(k) * tableau.entry(priced, line, k);
    tableau.sketch[std::int64_t{bucket} * lines.count + line] = static_cast<float>(sum);
  }
}

/// A thread owns a line.
__global__ void __launch_bounds__(kBlockSize) weight_kernel(Side lines, const float* sketch, Pricing pricing) {
  for (int k = grid_rank(); k < lines.count; k += grid_size()) {
    float squares = 0;
    for (std::int64_t bucket = 0; pricing == Pricing::kSteepestEdge && bucket < rules::kSketchSize; ++bucket) {
      squares = ::fmaf(sketch[bucket * lines.count + k], sketch[bucket * lines.count + k], squares);
    }
    lines.weight[k] = pricing == Pricing::kSteepestEdge ? rules::sketch_weight(squares)
                                                        : rules::initial_weight(pricing, lines.variable[k]);
  }
}

}  // namespace

void run_pass(const DeviceTableau& tableau, rules::Pass pass, Queue queue) {
  queue.run(pass_kernel, kBlockSize, tableau, pass);
}

void multiply(const Product& product, Queue queue) {
  if (product.input_stride == 1) {
    queue.run(multiply_kernel<kWarpSize>, std::int64_t{product.outputs} * kWarpSize, product);
  } else {
    queue.run(multiply_kernel<1>, product.outputs, product);
  }
}

void reset_weights(const DeviceTableau& tableau, Axis priced, Pricing pricing, Queue queue) {
  const Side lines = tableau.side(priced);
  if (pricing == Pricing::kSteepestEdge)
    queue.run(sketch_kernel, std::int64_t{lines.count} * rules::kSketchSize, tableau, priced);
  queue.run(weight_kernel, lines.count, lines, tableau.sketch, pricing);
}

}  // namespace denselp::cuda
