#include "faulty_kernels.hpp"

#include "launch.cuh"

namespace denselp::cuda::faulty {

template <bool Sound>
void two_reductions(double* entries) {
  auto* const partials = shared_memory<double>();
  double total = 0;
  for (int round = 0; round < 2; ++round) {
    if (threadIdx.x % 32 == 0) partials[threadIdx.x / 32] = round;
    __syncthreads();
    total += partials[0] + partials[1];
    if (Sound) __syncthreads();
  }
  entries[threadIdx.x] = total;
}

template <bool FenceBefore, bool FenceAfter>
void last_block_reads(double* entries) {
  auto* const arrivals = reinterpret_cast<unsigned*>(entries + 63);
  bool& is_last = *shared_memory<bool>();
  if (threadIdx.x == 1) entries[1 + blockIdx.x] = blockIdx.x;
  if (FenceBefore) __threadfence();
  __syncthreads();
  if (threadIdx.x == 0) {
    is_last = atomicInc(arrivals, gridDim.x - 1) == gridDim.x - 1;
    if (FenceAfter) __threadfence();
  }
  __syncthreads();
  if (is_last && threadIdx.x == 2) entries[0] = entries[1] + entries[2] + entries[3];
}

/// Both write the same zero to the pivot element, so no order of the threads shows it.
template <bool Sound>
void clear_row_and_column(double* entries) {
  const std::size_t k = threadIdx.x;
  if (k >= 8) return;
  if (!Sound || k != 2) entries[8 * k + 5] = 0;
  entries[16 + k] = 0;
}

template <bool Sound>
void exchange_in_warp(double* entries) {
  entries[threadIdx.x] = 1;
  Sound ? __syncwarp() : static_cast<void>(__shfl_xor_sync(~0U, 0, 1));
  const double found = entries[threadIdx.x ^ 1U];
  __syncwarp();
  entries[threadIdx.x] = found;
}

void follow_pointer(double* entries) {
  if (threadIdx.x == 0) entries[1] = **reinterpret_cast<double**>(entries);
}

void write_before_start(double* entries) { entries[-1] = 0; }

template void two_reductions<false>(double*);
template void two_reductions<true>(double*);
template void last_block_reads<false, true>(double*);
template void last_block_reads<true, false>(double*);
template void last_block_reads<true, true>(double*);
template void clear_row_and_column<false>(double*);
template void clear_row_and_column<true>(double*);
template void exchange_in_warp<false>(double*);
template void exchange_in_warp<true>(double*);

}  // namespace denselp::cuda::faulty
