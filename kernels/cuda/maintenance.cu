// The kernels that run between iterations: updates of the variables, products and fresh weights.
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

using Sum = rules::CompensatedSum<double>;

__device__ void add_to(Sum& sum, const Sum& other) {
  sum.error += other.error;
  sum.magnitude += other.magnitude;
  sum.add(other.sum);
}

__device__ void write_output(const Product& product, int k, Sum sum) {
  if (product.terms != nullptr) {
    product.terms[k] = sum.magnitude;
  } else {
    sum.add(product.sums[k]);
  }
  product.sums[k] = sum.value();
}

/// `Width` neighbouring threads own one of the `parts` of an output: a warp where its inputs are contiguous, and one
/// thread otherwise.
template <int Width>
__global__ void __launch_bounds__(kBlockSize) multiply_kernel(Product product, int parts, Sum* partial_sums) {
  const int lane = grid_rank() % Width;
  const int length = (product.inputs + parts - 1) / parts;
  for (int task = grid_rank() / Width; task < product.outputs * parts; task += grid_size() / Width) {
    const int k = task % product.outputs;
    const int begin = task / product.outputs * length;
    Sum sum;
    for (int l = begin + lane; l < begin + length && l < product.inputs; l += Width) {
      if (product.input[l] != 0)
        sum.add_product(product.matrix[k * product.output_stride + l * product.input_stride], product.input[l]);
    }
    for (int distance = Width / 2; distance > 0; distance /= 2) {
      add_to(sum, {__shfl_xor_sync(kWholeWarp, sum.sum, distance), __shfl_xor_sync(kWholeWarp, sum.error, distance),
                   __shfl_xor_sync(kWholeWarp, sum.magnitude, distance)});
    }
    if (lane == 0 && parts == 1) write_output(product, k, sum);
    if (lane == 0 && parts > 1) partial_sums[task] = sum;
  }
}

/// A thread owns an output.
__global__ void __launch_bounds__(kBlockSize) join_parts_kernel(Product product, int parts, const Sum* partial_sums) {
  for (int k = grid_rank(); k < product.outputs; k += grid_size()) {
    Sum sum;
    for (int part = 0; part < parts; ++part) add_to(sum, partial_sums[part * product.outputs + k]);
    write_output(product, k, sum);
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

void update_variables(const DeviceTableau& tableau, rules::VariableUpdate update, Queue& queue) {
  constexpr int kVariablesPerThread = 4;
  queue.run(update_variables_kernel, std::min(tableau.longest() / kVariablesPerThread, kBlockSize * kBlockSize),
            tableau, update);
}

void multiply(const Product& product, Sum* partial_sums, Queue& queue) {
  constexpr int kFewestInputsPerThread = 64;
  const int width = product.input_stride == 1 ? kWarpSize : 1;
  const std::int64_t threads = std::int64_t{std::max(product.outputs, 1)} * width;
  const std::int64_t room =
      std::min(std::int64_t{queue.most_blocks()} * kBlockSize, std::int64_t{kMostPartialSums} * width);
  const auto parts = static_cast<int>(std::max<std::int64_t>(
      1, std::min<std::int64_t>(room / threads, product.inputs / (kFewestInputsPerThread * width))));
  queue.run(width == 1 ? multiply_kernel<1> : multiply_kernel<kWarpSize>, threads * parts, product, parts,
            partial_sums);
  if (parts > 1) queue.run(join_parts_kernel, product.outputs, product, parts, partial_sums);
}

void reset_weights(const DeviceTableau& tableau, Axis priced, Pricing pricing, Queue& queue) {
  const VariableSet vectors = tableau.variables_of(priced);
  if (pricing == Pricing::kSteepestEdge)
    queue.run(sketch_kernel, std::int64_t{vectors.count} * rules::kSketchSize, tableau, priced);
  queue.run(weight_kernel, vectors.count, vectors, tableau.sketch, pricing);
}

}  // namespace denselp::cuda
