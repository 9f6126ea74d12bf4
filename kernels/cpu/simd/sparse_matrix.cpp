// Products with the caller's sparse matrix. They are mostly scalar, and are here for the fused multiply-add.
#include "cpu/simd/target.hpp"

namespace denselp::cpu::DENSELP_TARGET {
namespace {

/// Entries [begin, end) times x. In a long row, one compensated sum would wait on its own last addition.
rules::CompensatedSum<double> row_product(CompressedRows matrix, const double* x, std::int64_t begin,
                                          std::int64_t end) {
  constexpr int kShortestInLanes = 32;  // Joining the lanes costs about as much as a dozen entries.
  rules::CompensatedSum<double> total;
  std::int64_t k = begin;
  if (end - begin >= kShortestInLanes) {
    rules::CompensatedSum<Real> lanes;
    for (; k + kLanes <= end; k += kLanes)
      lanes.add_product(load(matrix.values + k),
                        from_lanes(Tag(), [&](int lane) { return x[matrix.indices[k + lane]]; }));
    total = join_lanes(lanes);
  }
  for (; k < end; ++k) {
    if (x[matrix.indices[k]] != 0) total.add_product(matrix.values[k], x[matrix.indices[k]]);
  }
  return total;
}

}  // namespace

void multiply_sparse(CompressedRows matrix, const Products& products) {
  double* const errors = products.scratch;
  for (int i = 0; i < matrix.rows; ++i) {
    const std::int64_t end = matrix.starts[i + 1];
    const rules::CompensatedSum<double> across = row_product(matrix, products.x, matrix.starts[i], end);
    products.ax[i] = across.value();
    products.ax_terms[i] = across.magnitude;
    const double y = products.y[i];
    for (std::int64_t k = matrix.starts[i]; k < end && y != 0; ++k) {
      const int j = matrix.indices[k];
      rules::CompensatedSum<double> down = {products.aty[j], errors[j], products.aty_terms[j]};
      down.add_product(matrix.values[k], y);
      products.aty[j] = down.sum;
      errors[j] = down.error;
      products.aty_terms[j] = down.magnitude;
    }
  }
  for (int j = 0; j < matrix.columns; ++j) products.aty[j] += errors[j];
}

}  // namespace denselp::cpu::DENSELP_TARGET
