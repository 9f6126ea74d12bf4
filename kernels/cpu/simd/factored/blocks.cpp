// Sparse vectors whose dense parts are kept as blocks (factored/block_kernels.hpp).
#include <cstring>

#include "cpu/factored/block_kernels.hpp"
#include "cpu/simd/real.hpp"

namespace denselp::cpu::DENSELP_TARGET {
namespace {

DENSELP_RULE int add_vector(const BlockView& vectors, int vector, double multiple, double* point) {
  const VectorStart begin = vectors.starts[vector];
  const VectorStart end = vectors.starts[vector + 1];
  const Real scale = multiple;
  for (std::int64_t block = begin.block; block < end.block; ++block) {
    double* const to = point + vectors.block_places[block];
#pragma GCC unroll 4
    for (int k = 0; k < kBlock; k += kLanes)
      store(multiply_add(scale, load(vectors.block_values + block * kBlock + k), load(to + k)), to + k);
  }
  for (int k = begin.single; k < end.single; ++k) point[vectors.places[k]] += multiple * vectors.values[k];
  return end.block - begin.block + end.single - begin.single;
}

constexpr int kStepsAhead = 4;

/// As much of it as the hardware needs to go on by itself.
DENSELP_RULE void prefetch_vector(const BlockView& vectors, int vector) {
  constexpr std::int64_t kMostBlocks = 8;
  const VectorStart begin = vectors.starts[vector];
  const std::int64_t end = vectors.starts[vector + 1].block;
  for (std::int64_t block = begin.block; block < end && block < begin.block + kMostBlocks; ++block)
    __builtin_prefetch(vectors.block_values + block * kBlock);
  __builtin_prefetch(vectors.block_places + begin.block);
  __builtin_prefetch(vectors.values + begin.single);
}

std::int64_t add_terms(const BlockView& given, const Term* terms, int count, double* point) {
  const BlockView vectors = given;
  std::int64_t work = count;
  for (int k = 0; k < count; ++k) work += add_vector(vectors, terms[k].vector, terms[k].value, point);
  return work;
}

std::int64_t sweep(const BlockView& given, const Step* steps, int count, double tiny, double* point) {
  const BlockView vectors = given;
  std::int64_t work = count;
  for (const Step* step = steps; step != steps + count; ++step) {
    const double x = point[step->from] * step->factor;
    if (rules::absolute(x) <= tiny) continue;
    // The vectors come in no order, and outgrow the cache. Where one step is needed, the next few mostly are too.
    if (step + kStepsAhead < steps + count) prefetch_vector(vectors, step[kStepsAhead].vector);
    point[step->to] = x;
    work += add_vector(vectors, step->vector, x, point);
  }
  return work;
}

void collect(double* point, int count, const Placing& placing, double* output) {
  // Moving a vector's entries one by one takes as long as gathering for six vectors of the output.
  constexpr int kGathersPerScatter = 6;
  const int* const slots = placing.slot_at;
  int filled = 0;
  for (int first = 0; first < count; first += kLanes) filled += any(!(load(point + first) == 0.0)) ? kLanes : 0;
  if (kGathersPerScatter * filled > placing.slots) {
    const int* const places = placing.place_in;
    const int length = placing.slots;
#pragma omp simd
    for (int slot = 0; slot < length; ++slot) output[slot] += point[places[slot]];
    memset(point, 0, count * sizeof(double));
    return;
  }
  double unwanted[kLanes] = {};
  for (int first = 0; filled > 0; first += kLanes) {
    if (!any(!(load(point + first) == 0.0))) continue;
#pragma GCC unroll 8
    for (int k = 0; k < kLanes; ++k)
      *(slots[first + k] < 0 ? unwanted + k : output + slots[first + k]) += point[first + k];
    store(0.0, point + first);
    filled -= kLanes;
  }
}

int list_nonzeros(const double* entries, int count, Term* found) {
  int listed = 0;
  for (int first = 0; first < count; first += kLanes) {
    if (!any(!(load(entries + first) == 0.0))) continue;
    for (int k = first; k < first + kLanes && k < count; ++k) {
      found[listed] = {k, entries[k]};
      listed += entries[k] != 0 ? 1 : 0;
    }
  }
  return listed;
}

void subtract_panel(const double* const* panel, const double* multiples, int length, double* target) {
  const double* columns[kPanelWidth];
  Real scales[kPanelWidth];
  for (int k = 0; k < kPanelWidth; ++k) columns[k] = panel[k], scales[k] = multiples[k];
  for (int i = 0; i < length; i += kLanes) {
    Real sum = load(target + i);
#pragma GCC unroll 8
    for (int k = 0; k < kPanelWidth; ++k) sum = multiply_subtract(scales[k], load(columns[k] + i), sum);
    store(sum, target + i);
  }
}

void add_blocks(const SparseProduct& product, const float* input) {
  const hn::CappedTag<float, kBlock> floats;
  const int* const places = product.block_places;
  const float* const values = product.block_values;
  float* const sums = product.block_sums;
  std::int64_t begin = 0;
  for (const SparseProduct::Blocked* vector = product.blocked; vector != product.blocked + product.blocked_count;
       begin = vector->end, ++vector) {
    if (input[vector->input] == 0) continue;
    const auto scale = hn::Set(floats, input[vector->input]);
    for (std::int64_t block = begin, end = vector->end; block < end; ++block) {
      float* const to = sums + places[block];
      for (std::size_t k = 0; k < kBlock; k += hn::MaxLanes(floats))
        hn::StoreU(hn::MulAdd(scale, hn::LoadU(floats, values + block * kBlock + k), hn::LoadU(floats, to + k)), floats,
                   to + k);
    }
  }
}

/// With the directions p and q scaled, and z as the input of their own column:
///
///     output = A x + p (z - q'x),      the output of their own row = q'x - z.
void multiply(const SparseProduct& product, const float* input, float* output) {
  const int outputs = product.outputs;
  const int inputs = product.inputs;
  memset(product.block_sums, 0, rules::round_up(product.places, kBlock) * sizeof(float));
  memset(output, 0, outputs * sizeof(float));
  add_blocks(product, input);
  for (int place = 0; place < product.places; ++place) output[product.output_at[place]] = product.block_sums[place];
  for (const SparseProduct::Single* entry = product.singles; entry != product.singles + product.single_count; ++entry)
    output[entry->output] += entry->value * input[entry->input];
  for (std::int64_t k = 0; k < product.rank; ++k) {
    const float* const q = product.input_directions + k * (inputs + 1);
    const float* const p = product.output_directions + k * (outputs + 1);
    float excess = -q[inputs] * input[inputs + k];
#pragma omp simd reduction(+ : excess)
    for (int j = 0; j < inputs; ++j) excess += q[j] * input[j];
#pragma omp simd
    for (int i = 0; i < outputs; ++i) output[i] -= excess * p[i];
    output[outputs + k] = excess * p[outputs];
  }
}

void advance(const rules::FirstOrderView& given, const SparseProduct* products, float* scratch) {
  const rules::FirstOrderView view = given;
  const rules::FirstOrderSettings settings = *view.settings;
  const int rows = products[0].outputs + products[0].rank;
  const int columns = products[1].outputs + products[1].rank;
  for (int step = 0; step < rules::kFirstOrderBurst; ++step) {
    const float weight = rules::halpern_weight(settings, step);
#pragma omp simd
    for (int j = 0; j < columns; ++j) rules::step_column(view, j, settings.tau, weight);
    multiply(products[0], view.columns.reflected, scratch);
#pragma omp simd
    for (int i = 0; i < rows; ++i) rules::step_row(view.rows, i, scratch[i], settings.sigma, weight);
    multiply(products[1], view.rows.next, scratch);
#pragma omp simd
    for (int j = 0; j < columns; ++j) rules::step_dual_activity(view, j, scratch[j], weight);
  }
}

}  // namespace

extern const BlockKernels kBlockKernels = {add_terms, sweep, collect, list_nonzeros, subtract_panel, multiply, advance};

}  // namespace denselp::cpu::DENSELP_TARGET
