// The kernel behind every pass over a matrix: it reduces each row to a few numbers. A pass over the columns takes the
// transpose. A reduction says what to do, by these members:
//
//     matrix                                  the DeviceEntries
//     State                                   up to three words of 8 bytes, and join(other)
//     double input(j)                         a number for column j; if it is 0, the column is not read
//     void add(state, i, j, entry, input)
//     void finish(i, state)
#pragma once

#include "cuda/passes.cuh"

namespace denselp::cuda {

/// `Width` neighbouring threads own one of the `parts` of a row: a warp where its entries are adjacent, and one thread
/// otherwise. Either way a warp reads neighbouring entries. ptxas would spill to fit a fourth block.
template <class Reduction, int Width>
__global__ void __launch_bounds__(kBlockSize, 3)
    reduce_rows_kernel(const __grid_constant__ Reduction reduction, int parts, typename Reduction::State* partials) {
  struct Term {
    double entry;
    double input;
  };
  const DeviceEntries& matrix = reduction.matrix;
  const int lane = grid_rank() % Width;
  const int length = (matrix.columns + parts - 1) / parts;
  for (int task = grid_rank() / Width; task < matrix.rows * parts; task += grid_size() / Width) {
    const int i = task % matrix.rows;
    const int begin = task / matrix.rows * length;
    typename Reduction::State state;
    for_each_loaded(
        begin + lane, begin + length < matrix.columns ? begin + length : matrix.columns, Width,
        [&](int j) {
          const double input = reduction.input(j);
          return Term{rules::is_zero(input) ? 0 : matrix.at(i, j), input};
        },
        [&](int j, Term term) {
          if (!rules::is_zero(term.input)) reduction.add(state, i, j, term.entry, term.input);
        });
    for (int distance = Width / 2; distance > 0; distance /= 2) {
      struct Words {
        std::uint64_t at[sizeof state / 8];
      };
      auto words = __builtin_bit_cast(Words, state);
      for (std::uint64_t& word : words.at) word = from_partner(word, distance);
      state.join(__builtin_bit_cast(typename Reduction::State, words));
    }
    if (lane == 0 && parts == 1) reduction.finish(i, state);
    if (lane == 0 && parts > 1) partials[task] = state;
  }
}

/// A thread owns a row.
template <class Reduction>
__global__ void __launch_bounds__(kBlockSize) join_parts_kernel(const __grid_constant__ Reduction reduction, int parts,
                                                                const typename Reduction::State* partials) {
  const int rows = reduction.matrix.rows;
  for (int i = grid_rank(); i < rows; i += grid_size()) {
    typename Reduction::State state;
    for_each_loaded(
        0, parts, 1, [&](int part) { return partials[part * rows + i]; },
        [&](int, const auto& part) { state.join(part); });
    reduction.finish(i, state);
  }
}

template <class Reduction>
void reduce_rows(const Reduction& reduction, PartialSum* scratch, Queue& queue) {
  static_assert(sizeof(typename Reduction::State) <= sizeof(PartialSum));
  constexpr int kFewestEntriesPerThread = 64;  // Fewer would not pay for the launch that joins the parts.
  const DeviceEntries& matrix = reduction.matrix;
  auto* const partials = reinterpret_cast<typename Reduction::State*>(scratch);
  const int width = matrix.column_stride == 1 ? kWarpSize : 1;
  const std::int64_t threads = std::int64_t{std::max(matrix.rows, 1)} * width;
  const std::int64_t room =
      std::min(std::int64_t{queue.most_blocks()} * kBlockSize, std::int64_t{kMostPartialSums} * width);
  const auto parts = static_cast<int>(std::max<std::int64_t>(
      1, std::min<std::int64_t>(room / threads, matrix.columns / (kFewestEntriesPerThread * width))));
  queue.run(width == 1 ? reduce_rows_kernel<Reduction, 1> : reduce_rows_kernel<Reduction, kWarpSize>, threads * parts,
            reduction, parts, partials);
  if (parts > 1) queue.run(join_parts_kernel<Reduction>, matrix.rows, reduction, parts, partials);
}

}  // namespace denselp::cuda
