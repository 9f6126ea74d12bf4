// Kernels with one fault each, compiled like the real ones so that the emulator sees their loads and stores.
#pragma once

namespace denselp::cuda::faulty {

// `Sound` versions have the barrier or the fence that the others lack.
template <bool Sound>
void two_reductions(double* entries);
template <bool FenceBefore, bool FenceAfter>
void last_block_reads(double* entries);
template <bool Sound>
void clear_row_and_column(double* entries);
template <bool Sound>
void exchange_in_warp(double* entries);
/// entries[0] holds an address, which it reads through.
void follow_pointer(double* entries);
void write_before_start(double* entries);

}  // namespace denselp::cuda::faulty
