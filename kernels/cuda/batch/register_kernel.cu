#include <bit>

#include "batch_arrays.hpp"
#include "cuda/batch/batch_kernel.cuh"
#include "cuda/batch/register_answer.cuh"

namespace denselp::cuda {
namespace {

template <int Size>
constexpr int kRegisterBlock = Size > kSmallestBatchBlock ? Size : kSmallestBatchBlock;

/// Left to itself, ptxas spills the three smallest kernels to gain a few warps. This gives them 128 registers.
template <int Size>
constexpr int kLeastBlocks = Size <= 4 * kSmallestTeam ? 8 : 0;

/// A team owns one problem. A thread owns a column, and the variables of that column and of one row.
template <int Size>
__global__ void __launch_bounds__(kRegisterBlock<Size>, kLeastBlocks<Size>)
    register_batch_kernel(const __grid_constant__ rules::BatchJob job) {
  const SizedTeam<Size> team;
  const auto own = static_cast<int>(threadIdx.x / Size);
  const std::int64_t problem = std::int64_t{blockIdx.x} * (kRegisterBlock<Size> / Size) + own;
  if (problem >= job.batch.count) return;
  RegisterSimplex<Size> simplex(team, job, reinterpret_cast<TeamMemory<Size>*>(shared_memory<TeamScratch>() + 1)[own],
                                problem);
  const bool passes = simplex.solve() && RegisterAnswer<Size>(simplex).passes();
  if (team.rank() != 0) return;
  job.output.iterations[problem] = simplex.iterations;
  job.output.status[problem] = passes ? Status::kOptimal : rules::kUnanswered;
}

template <int Size>
void enqueue_sized(const rules::BatchJob& job, cudaStream_t stream) {
  constexpr int kTeams = kRegisterBlock<Size> / Size;
  const LaunchShape shape = {static_cast<int>((job.batch.count + kTeams - 1) / kTeams), kRegisterBlock<Size>,
                             sizeof(TeamScratch) + kTeams * sizeof(TeamMemory<Size>)};
  check(launch(register_batch_kernel<Size>, shape, stream, job), "launch the batch");
}

}  // namespace

int register_team_size(const BatchView& batch) {
  constexpr int kLargest = 128;  // A thread has 255 registers.
  // The tableau is square. Where under a quarter of it would be in use, that costs more than shared memory does.
  constexpr int kLeastShare = 4;
  const auto [shorter, longer] = std::minmax(batch.rows, batch.columns);
  if (shorter == 0 || longer > kLargest || has_varying(batch)) return 0;
  const int size = std::max(static_cast<int>(std::bit_ceil(static_cast<unsigned>(longer))), kSmallestTeam);
  return size == kSmallestTeam || kLeastShare * shorter >= size ? size : 0;
}

void enqueue_in_registers(const rules::BatchJob& job, cudaStream_t stream) {
  const int size = register_team_size(job.batch);
  (size == 8    ? enqueue_sized<8>
   : size == 16 ? enqueue_sized<16>
   : size == 32 ? enqueue_sized<32>
   : size == 64 ? enqueue_sized<64>
                : enqueue_sized<128>)(job, stream);
}

}  // namespace denselp::cuda
