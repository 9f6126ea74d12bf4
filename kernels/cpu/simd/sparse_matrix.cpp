// Products with the caller's sparse matrix. They are scalar, and are here for the fused multiply-add.
#include "cpu/simd/target.hpp"

namespace denselp::cpu::DENSELP_TARGET {

void multiply_sparse(CompressedRows matrix, const Products& products) {
  double* const errors = products.scratch;
  for (int i = 0; i < matrix.rows; ++i) {
    const std::int64_t end = matrix.starts[i + 1];
    rules::CompensatedSum<double> across;
    for (std::int64_t k = matrix.starts[i]; k < end; ++k) {
      const double x = products.x[matrix.indices[k]];
      if (x != 0) across.add_product(matrix.values[k], x);
    }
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
