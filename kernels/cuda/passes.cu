#include "cuda/row_reduction.cuh"

namespace denselp::cuda {
namespace {

struct Measure {
  using State = RowSizes;
  DeviceEntries matrix;
  RowSizes* sizes;

  static __device__ double input(int /*j*/) { return 1; }
  static __device__ void add(State& state, int /*i*/, int /*j*/, double entry, double /*input*/) {
    state.measure(entry);
  }
  __device__ void finish(int i, const State& state) const { sizes[i] = state; }
};

struct SumLogSizes {
  using State = rules::LogSizes;
  DeviceEntries matrix;
  const double* shifts;
  const double* row_largest;
  const double* column_largest;
  rules::LogSizes* sizes;

  __device__ double input(int j) const { return column_largest[j]; }
  __device__ void add(State& state, int i, int j, double entry, double largest) const {
    state.add(entry, shifts[j], row_largest[i], largest);
  }
  __device__ void finish(int i, const State& state) const { sizes[i] = state; }
};

/// The scales are powers of two, so they can be applied to the input and to the sum without rounding.
struct Multiply {
  using State = PartialSum;
  DeviceEntries matrix;
  const double* vector;
  double* sums;
  double* terms;

  __device__ double input(int j) const {
    return matrix.column_scale != nullptr ? vector[j] * matrix.column_scale[j] : vector[j];
  }
  static __device__ void add(State& state, int /*i*/, int /*j*/, double entry, double input) {
    state.add_product(entry, input);
  }
  __device__ void finish(int i, State state) const {
    const double scale = matrix.row_factor(i);
    terms[i] = state.magnitude * scale;
    sums[i] = state.value() * scale;
  }
};

struct AddProduct {
  struct State {
    double sum = 0;
    DENSELP_RULE void join(const State& other) { sum += other.sum; }
  };
  DeviceEntries matrix;
  const double* vector;
  double* sums;

  __device__ double input(int j) const { return vector[j]; }
  static __device__ void add(State& state, int /*i*/, int /*j*/, double entry, double input) {
    state.sum = ::fma(entry, input, state.sum);
  }
  __device__ void finish(int i, State state) const { sums[i] += state.sum; }
};

}  // namespace

void measure_rows(const DeviceEntries& matrix, RowSizes* sizes, PartialSum* scratch, Queue& queue) {
  reduce_rows(Measure{matrix, sizes}, scratch, queue);
}

void sum_log_sizes(const DeviceEntries& matrix, const double* shifts, const double* row_largest,
                   const double* column_largest, rules::LogSizes* sizes, PartialSum* scratch, Queue& queue) {
  reduce_rows(SumLogSizes{matrix, shifts, row_largest, column_largest, sizes}, scratch, queue);
}

// NOLINTNEXTLINE(readability-non-const-parameter): the kernel writes them.
void multiply(const DeviceEntries& matrix, const double* input, double* sums, double* terms, PartialSum* scratch,
              Queue& queue) {
  reduce_rows(Multiply{matrix, input, sums, terms}, scratch, queue);
}

// NOLINTNEXTLINE(readability-non-const-parameter): the kernel writes them.
void add_product(const DeviceEntries& matrix, const double* input, double* sums, PartialSum* scratch, Queue& queue) {
  reduce_rows(AddProduct{matrix, input, sums}, scratch, queue);
}

}  // namespace denselp::cuda
