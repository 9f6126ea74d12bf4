// The kernels of the first-order start (rules/first_order.hpp). Each function enqueues its work and returns.
#pragma once

#include "cuda/passes.cuh"
#include "rules/first_order.hpp"

namespace denselp::cuda {

/// One pass of FirstOrderEngine::pack. All the arrays are on the device.
struct Packing {
  DeviceEntries matrix;
  rules::Deflation deflation;
  rules::PackedMatrix packed;
  float* column_squares;  ///< Null in the pass that writes the packed matrix.
  RowSizes* sizes;        ///< Scratch, one for each row or column of the deflated matrix.
};

void pack(const Packing& packing, PartialSum* scratch, Queue& queue);

/// A'y is summed in tiles of columns and bands of rows. The last band of a tile to finish adds up the bands in order.
struct Tiling {
  int tiles;
  int bands;
  float* sums;         ///< For each band, one for each column.
  unsigned* arrivals;  ///< For each tile, from zero.
};

/// Without its arrays.
Tiling tiling_for(const rules::PackedMatrix& matrix, const Queue& queue);

void take_first_order_steps(const rules::FirstOrderView& view, const Tiling& tiling, Queue& queue);
void multiply_packed_twice(const rules::FirstOrderView& view, const Tiling& tiling, Queue& queue);

}  // namespace denselp::cuda
