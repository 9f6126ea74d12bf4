// Deflates and scales a matrix, and packs it into 16 bits an entry.
#include "cuda/first_order.cuh"
#include "cuda/row_reduction.cuh"

namespace denselp::cuda {
namespace {

/// Entry (i, j) of [A - P Q', P; Q', -I], scaled. `entry` is A's, if A has one there.
__device__ double deflated(const Packing& packing, int i, int j, double entry) {
  const rules::Deflation& source = packing.deflation;
  const std::int64_t m = packing.matrix.rows;
  const std::int64_t n = packing.matrix.columns;
  if (i >= m) entry = j < n ? source.right[(i - m) * n + j] : i - m == j - n ? -1 : 0;
  if (i < m && j >= n) entry = source.left[(j - n) * m + i];
  for (int k = 0; k < source.rank && i < m && j < n; ++k)
    entry = ::fma(-source.left[k * m + i], source.right[k * n + j], entry);
  return entry * source.row_scale[i] * source.column_scale[j];
}

/// The sizes of the deflated matrix's rows, or of its columns, within the part that A covers.
struct MeasureDeflated {
  using State = RowSizes;
  DeviceEntries matrix;
  Packing packing;
  bool by_rows;

  static __device__ double input(int /*l*/) { return 1; }
  __device__ void add(State& state, int k, int l, double entry, double /*input*/) const {
    state.add(deflated(packing, by_rows ? k : l, by_rows ? l : k, entry));
  }
  __device__ void finish(int k, const State& state) const { packing.sizes[k] = state; }
};

/// Adds the entries that lie outside A, and sets the scales. A thread owns a row or a column of A, and a block one of
/// those that deflation adds.
__global__ void __launch_bounds__(kBlockSize)
    finish_sizes_kernel(const __grid_constant__ Packing packing, bool by_rows) {
  const int inner = by_rows ? packing.matrix.rows : packing.matrix.columns;
  const int crossing = by_rows ? packing.matrix.columns : packing.matrix.rows;
  const int rank = packing.deflation.rank;
  const auto conclude = [&](int k, double largest, double squares) {
    if (!by_rows) {
      packing.column_squares[k] = static_cast<float>(squares);
      return;
    }
    const double correction = squares > rules::kLeastPackedSquare ? 1 / ::sqrt(squares) : 0;
    if (correction > 0) packing.deflation.row_scale[k] *= correction;
    packing.packed.units[k] = static_cast<float>(correction * largest / rules::kLargestPackedEntry * 0x1p-16);
  };
  const auto entry = [&](int k, int l) { return deflated(packing, by_rows ? k : l, by_rows ? l : k, 0); };
  for (int k = grid_rank(); k < inner; k += grid_size()) {
    RowSizes sizes = packing.sizes[k];
    for (int l = crossing; l < crossing + rank; ++l) sizes.add(entry(k, l));
    conclude(k, sizes.largest, sizes.squares);
  }
  for (int k = inner + static_cast<int>(blockIdx.x); k < inner + rank; k += static_cast<int>(gridDim.x)) {
    RowSizes sizes;
    for (int l = BlockTeam::rank(); l < crossing + rank; l += kBlockSize) sizes.add(entry(k, l));
    const rules::Summary all = BlockTeam::summarise({sizes.squares, 0, sizes.largest});
    if (threadIdx.x == 0) conclude(k, all.max, all.sum);
  }
}

/// A thread owns words of the packed matrix, those of the padding too.
__global__ void __launch_bounds__(kBlockSize) write_packed_kernel(const __grid_constant__ Packing packing) {
  const rules::PackedMatrix& packed = packing.packed;
  const DeviceEntries& matrix = packing.matrix;
  const int rank = packing.deflation.rank;
  for (std::int64_t at = grid_rank(); at < std::int64_t{packed.rows} * packed.words; at += grid_size()) {
    const auto i = static_cast<int>(at / packed.words);
    const auto w = static_cast<int>(at % packed.words);
    const float unit = i < matrix.rows + rank ? packed.units[i] : 0;
    const auto in_units = [&](int j) {
      if (unit == 0 || j >= matrix.columns + rank) return 0.0F;
      return static_cast<float>(deflated(packing, i, j, i < matrix.rows && j < matrix.columns ? matrix.at(i, j) : 0)) /
             unit * 0x1p-16F;
    };
    const float high = in_units(w);
    const std::uint32_t low =
        static_cast<std::uint32_t>(static_cast<int>(::rintf(in_units(packed.words + w)))) & 0xFFFFU;
    const auto rounded_high =
        static_cast<std::uint32_t>(static_cast<int>(::rintf(high - static_cast<float>(low) * 0x1p-16F)));
    packed.entries[at] = static_cast<std::int32_t>(rounded_high << 16U | low);
  }
}

}  // namespace

void pack(const Packing& packing, PartialSum* scratch, Queue& queue) {
  const auto measure = [&](rules::Axis axis) {
    const DeviceEntries matrix = packing.matrix.by(axis);
    reduce_rows(MeasureDeflated{matrix, packing, axis == rules::Axis::kRows}, scratch, queue);
    queue.run(finish_sizes_kernel, std::max(matrix.rows, packing.deflation.rank * kBlockSize), packing,
              axis == rules::Axis::kRows);
  };
  measure(rules::Axis::kRows);
  if (packing.column_squares != nullptr) return measure(rules::Axis::kColumns);
  queue.run(write_packed_kernel, std::int64_t{packing.packed.rows} * packing.packed.words, packing);
}

}  // namespace denselp::cuda
