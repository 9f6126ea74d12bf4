#include "cuda/reduced_cost_argmin.cuh"

namespace denselp::cuda {
namespace {

/// Stores one entry of the new pair, and updates the basic value or the reduced cost that follows it.
__device__ double write_factor(const DeviceTableau& tableau, int pending, Axis axis, int k, double pivot_entry) {
  const rules::SolveState& state = *tableau.view.state;
  const double factor = rules::factor_entry<double>(axis, state.pivot, pivot_entry, k, state.tolerances.drop);
  tableau.factor(axis, pending)[k] = factor;
  double& rim = rules::rim(tableau.view, axis)[k];
  rim = ::fma(rules::rim_rate(state.pivot, axis), factor, rim);
  return factor;
}

__device__ void apply_flips(const DeviceTableau& tableau, int pending, int row) {
  double change = 0;
  for (int k = 0; k < tableau.view.state->pivot.flips; ++k) {
    change += tableau.view.at(row, tableau.flipped[k]) * tableau.view.flip[tableau.flipped[k]];
  }
  for (int pair = 0; pair < pending; ++pair)
    change -= tableau.factor(Axis::kRows, pair)[row] * tableau.handover->flip_factors[pair];
  tableau.view.rows.value[row] += change;
}

/// Updates the sketch of priced vector `k`, and returns its weight.
__device__ double update_sketch(const DeviceTableau& tableau, Axis priced, int k, double factor) {
  const rules::Pivot& pivot = tableau.view.state->pivot;
  const rules::SketchUpdate update = rules::sketch_update(pivot, priced);
  const bool starts_over = k == rules::pivot_index(pivot, priced);
  const std::int64_t count = tableau.variables_of(priced).count;
  float squares = 0;
  for (int bucket = 0; bucket < rules::kSketchSize; ++bucket) {
    float& sum = tableau.sketch[bucket * count + k];
    const float seed = bucket == update.bucket ? static_cast<float>(update.seed) : 0;
    sum = ::fmaf(-static_cast<float>(factor), tableau.handover->sketch_sums[bucket], starts_over ? seed : sum);
    squares = ::fmaf(sum, sum, squares);
  }
  return rules::sketch_weight(squares);
}

/// A thread owns entries of the pivot row and of the pivot column. It moves them from the body into the new pair.
__device__ void eliminate(const DeviceTableau& tableau, int pending) {
  const rules::SolveState& state = *tableau.view.state;
  const rules::Pivot& pivot = state.pivot;
  if (grid_rank() == 0) tableau.handover->pivoted = pivot.move == rules::Move::kPivot;
  if (pivot.move != rules::Move::kPivot) {
    const VariableSet& rows = tableau.view.rows;
    for (int j = grid_rank(); j < tableau.view.columns.count; j += grid_size())
      tableau.factor(Axis::kColumns, pending)[j] = 0;
    for (int i = grid_rank(); i < rows.count; i += grid_size()) {
      tableau.factor(Axis::kRows, pending)[i] = 0;
      if (pivot.move == rules::Move::kFlip) rows.value[i] = ::fma(pivot.step, rows.pivot_vector[i], rows.value[i]);
    }
    return;
  }

  const Axis priced = rules::priced_axis(state.mode);
  const Axis tested = other(priced);
  const int candidate = rules::pivot_index(pivot, priced);
  const int crossing = rules::pivot_index(pivot, tested);
  const VariableSet tested_set = tableau.variables_of(tested);
  for (int k = grid_rank(); k < tested_set.count; k += grid_size()) {
    write_factor(tableau, pending, tested, k, tested_set.pivot_vector[k]);
    if (k != crossing) tableau.entry(tested, k, candidate) = 0;  // The loop below owns the pivot element.
  }
  const VariableSet priced_set = tableau.variables_of(priced);
  const Slice slice(priced_set.count);  // As the argmin has them.
  for (int k = slice.begin + BlockTeam::rank(); k < slice.end; k += kBlockSize) {
    if (state.mode == rules::Mode::kDual && pivot.flips > 0 && k != candidate) apply_flips(tableau, pending, k);
    double entry = tableau.entry(priced, k, crossing);
    tableau.entry(priced, k, crossing) = 0;
    for (int pair = 0; pair < pending; ++pair)
      entry = ::fma(-tableau.handover->crossing_factors[pair], tableau.factor(priced, pair)[k], entry);
    const double factor = write_factor(tableau, pending, priced, k, entry);
    if (state.mode == rules::Mode::kRebuild) continue;
    priced_set.weight[k] =
        state.pricing == Pricing::kSteepestEdge
            ? rules::keeping_rejection(update_sketch(tableau, priced, k, factor), priced_set.weight[k])
            : rules::updated_weight(state, priced_set, k, factor);
  }
}

__global__ void __launch_bounds__(kBlockSize)
    pivot_elimination_kernel(const __grid_constant__ DeviceTableau tableau, int pending) {
  eliminate(tableau, pending);
  if (tableau.view.state->event == rules::Event::kRunning) argmin_over_grid(tableau);
}

/// A thread owns entries of the body, with neighbouring threads on neighbouring entries.
__global__ void __launch_bounds__(kBlockSize)
    rank_k_update_kernel(const __grid_constant__ DeviceTableau tableau, int pairs) {
  if (pairs == 1 && !tableau.handover->pivoted) return;
  const Axis minor = tableau.view.columns.stride == 1 ? Axis::kColumns : Axis::kRows;
  const int length = tableau.variables_of(minor).count;
  const std::int64_t entries = std::int64_t{tableau.view.rows.count} * tableau.view.columns.count;
  for (std::int64_t at = grid_rank(); at < entries; at += grid_size()) {
    const auto vector = static_cast<int>(at / length);
    const auto k = static_cast<int>(at - std::int64_t{vector} * length);
    double entry = tableau.entry(minor, k, vector);
    for (int pair = 0; pair < pairs; ++pair)
      entry = ::fma(-tableau.factor(other(minor), pair)[vector], tableau.factor(minor, pair)[k], entry);
    tableau.entry(minor, k, vector) = entry;
  }
}

}  // namespace

void pivot_elimination_and_argmin(const DeviceTableau& tableau, int pending, Queue& queue) {
  queue.run(pivot_elimination_kernel, tableau.longest(), tableau, pending);
}

void rank_k_update(const DeviceTableau& tableau, int pairs, Queue& queue) {
  queue.run(rank_k_update_kernel, std::int64_t{tableau.view.rows.count} * tableau.view.columns.count, tableau, pairs);
}

}  // namespace denselp::cuda
