// The tableau, pending pairs included, times a vector.
#include "cpu/simd/target.hpp"

namespace denselp::cpu::DENSELP_TARGET {
namespace {

double dot(const double* a, const double* b, int count) {
  Real sums[4] = {0.0, 0.0, 0.0, 0.0};
  int k = 0;
  for (; k + 4 * kLanes <= count; k += 4 * kLanes) {
    for (int v = 0; v < 4; ++v) sums[v] = multiply_add(load(a + k + v * kLanes), load(b + k + v * kLanes), sums[v]);
  }
  for (; k < count; k += kLanes) sums[0] = multiply_add(load(a + k), load(b + k), sums[0]);
  return VectorTeam::sum((sums[0] + sums[1]) + (sums[2] + sums[3]));
}

double sparse_dot(const double* a, const double* b, const int* positions, int count) {
  double sum = 0;
  for (int k = 0; k < count; ++k) sum += a[positions[k]] * b[positions[k]];
  return sum;
}

void add_multiple(double scale, const double* vector, double* sum, int begin, int end) {
  if (scale == 0) return;
  for (int k = begin; k < end; k += kLanes) store(multiply_add(scale, load(vector + k), load(sum + k)), sum + k);
}

}  // namespace

void add_product(const TableauView& tableau, const Workspace& work, Axis axis, const double* input) {
  const VariableSet& outputs = rules::variables_of(tableau, axis);
  const VariableSet& inputs = rules::variables_of(tableau, other(axis));
  double* const output = rules::rim(tableau, axis);
  if (work.factored != nullptr) return work.factored->add_product(axis, input, output);
  int nonzeros = 0;
  for (int first = 0; first < inputs.count; first += kLanes) {
    if (!any(absolute(load(input + first)) > 0.0)) continue;
    for (int k = first; k < first + kLanes && k < inputs.count; ++k) {
      work.positions[nonzeros] = k;
      nonzeros += input[k] != 0 ? 1 : 0;
    }
  }
  if (nonzeros == 0) return;
  const bool sparse = nonzeros < inputs.count / 12;
  const auto times_input = [&](const double* vector) {
    return sparse ? sparse_dot(vector, input, work.positions, nonzeros) : dot(vector, input, inputs.count);
  };
  double coefficients[kLongestDelay];
  for (int pair = 0; pair < work.pending; ++pair) coefficients[pair] = -times_input(factor(work, other(axis), pair));

  in_parallel(sparse ? work.iteration_threads : work.product_threads, [&](Share share) {
    const int begin = share.begin(outputs.count, kSketchBlock);
    const int end = share.end(outputs.count, kSketchBlock);
    if (axis == major_axis(work)) {
      for (int vector = begin; vector < end; ++vector)
        output[vector] += times_input(tableau.body + vector * outputs.stride);
    } else {
      for (int k = 0; k < nonzeros; ++k) {
        const int vector = work.positions[k];
        add_multiple(input[vector], tableau.body + vector * inputs.stride, output, begin, end);
      }
    }
    for (int pair = 0; pair < work.pending; ++pair)
      add_multiple(coefficients[pair], factor(work, axis, pair), output, begin, end);
  });
}

}  // namespace denselp::cpu::DENSELP_TARGET
