// A first-order step is two launches: A x with the rows' update, and A'y with the columns'. Both wait for memory alone,
// so each thread reads 16 bytes at a time, and has several such loads under way.
#include "cuda/first_order.cuh"

namespace denselp::cuda {
namespace {

using rules::FirstOrderView;

constexpr int kQuad = 4;
constexpr int kWordsPerTile = kQuad * kWarpSize;
/// Rows that share each load of x.
constexpr int kRowsAtOnce = 4;
static_assert(rules::kPackedBlock % kQuad == 0 && rules::kPackedBlock % kRowsAtOnce == 0 &&
              2 * kWordsPerTile == kBlockSize);

template <class T>
struct alignas(kQuad * sizeof(T)) Quad {
  T at[kQuad];
};

template <class T>
__device__ Quad<T> load_quad(const T* from) {
  return *reinterpret_cast<const Quad<T>*>(from);
}

/// A step's number in its burst, or this for the products of a power iteration.
constexpr int kPlainProducts = -1;

/// A thread owns a column.
__global__ void __launch_bounds__(kBlockSize) first_order_start_kernel(const __grid_constant__ FirstOrderView view) {
  for (int j = grid_rank(); j < 2 * view.matrix.words; j += grid_size())
    rules::step_column(view, j, view.settings->tau, rules::halpern_weight(*view.settings, 0));
}

/// A team, which is a warp or for long rows a block, owns kRowsAtOnce rows.
template <class Team>
__global__ void __launch_bounds__(kBlockSize)
    first_order_rows_kernel(const __grid_constant__ FirstOrderView view, int step) {
  struct Loaded {
    Quad<std::int32_t> rows[kRowsAtOnce];
    Quad<float> high;
    Quad<float> low;
  };
  const std::int64_t words = view.matrix.words;
  const float* const x = view.columns.reflected;
  const rules::FirstOrderSettings settings = *view.settings;
  for (int first = grid_rank() / Team::size() * kRowsAtOnce; first < view.matrix.rows;
       first += grid_size() / Team::size() * kRowsAtOnce) {
    float sums[kRowsAtOnce] = {};
    for_each_loaded<2>(
        Team::rank() * kQuad, view.matrix.words, Team::size() * kQuad,
        [&](int w) {
          Loaded loaded = {{}, load_quad(x + w), load_quad(x + words + w)};
          for (int i = 0; i < kRowsAtOnce; ++i)
            loaded.rows[i] = load_quad(view.matrix.entries + (first + i) * words + w);
          return loaded;
        },
        [&](int, const Loaded& loaded) {
          for (int k = 0; k < kQuad; ++k) {
            for (int i = 0; i < kRowsAtOnce; ++i) {
              const std::int32_t word = loaded.rows[i].at[k];
              sums[i] = ::fmaf(rules::high_entry(word), loaded.high.at[k],
                               ::fmaf(rules::low_entry(word), loaded.low.at[k], sums[i]));
            }
          }
        });
    float own = 0;
    for (int i = 0; i < kRowsAtOnce; ++i) {
      const float total = Team::reduce(sums[i], [](float a, float b) { return a + b; });
      if (Team::rank() == i) own = total;
    }
    if (Team::rank() >= kRowsAtOnce) continue;
    const int i = first + Team::rank();
    if (step == kPlainProducts) {
      view.rows.next[i] = own * view.matrix.units[i];
    } else {
      rules::step_row(view.rows, i, own * view.matrix.units[i], settings.sigma, rules::halpern_weight(settings, step));
    }
  }
}

struct TileScratch {
  BlockScratch block;
  float y[kBlockSize];
  Quad<float> sums[kWarpsPerBlock][2][kWarpSize];  ///< By warp, half of the word, and lane.
};

/// A'y for rows [begin, end) of the tile that begins with word `first`. A warp takes every eighth row, and skips those
/// with y = 0. Thread t gets the sum for the high half of word t, or for the low half of word t - kWordsPerTile.
__device__ float sum_band(const FirstOrderView& view, int first, int begin, int end) {
  TileScratch& scratch = *shared_memory<TileScratch>();
  const int thread = BlockTeam::rank();
  const int w = first + WarpTeam::rank() * kQuad;
  Quad<float> high = {};
  Quad<float> low = {};
  for (int top = begin; top < end; top += kBlockSize) {
    scratch.y[thread] = top + thread < end ? view.rows.next[top + thread] * view.matrix.units[top + thread] : 0;
    __syncthreads();
    const int height = w >= view.matrix.words ? 0 : end - top < kBlockSize ? end - top : kBlockSize;
    for_each_loaded<4>(
        warp_in_block(), height, kWarpsPerBlock,
        [&](int i) {
          return scratch.y[i] != 0 ? load_quad(view.matrix.entries + std::int64_t{top + i} * view.matrix.words + w)
                                   : Quad<std::int32_t>{};
        },
        [&](int i, const Quad<std::int32_t>& words) {
          const float y = scratch.y[i];
          for (int k = 0; k < kQuad && y != 0; ++k) {
            high.at[k] = ::fmaf(rules::high_entry(words.at[k]), y, high.at[k]);
            low.at[k] = ::fmaf(rules::low_entry(words.at[k]), y, low.at[k]);
          }
        });
    __syncthreads();
  }
  scratch.sums[warp_in_block()][0][WarpTeam::rank()] = high;
  scratch.sums[warp_in_block()][1][WarpTeam::rank()] = low;
  __syncthreads();
  float sum = 0;
  for (const auto& of_warp : scratch.sums)
    sum += of_warp[thread / kWordsPerTile][thread % kWordsPerTile / kQuad].at[thread % kQuad];
  return sum;
}

/// A block owns one band of one tile. The last of a tile completes the step for its columns, and begins the next.
__global__ void __launch_bounds__(kBlockSize)
    first_order_columns_kernel(const __grid_constant__ FirstOrderView view, Tiling tiling, int step) {
  const int words = view.matrix.words;
  const int thread = BlockTeam::rank();
  const rules::FirstOrderSettings settings = *view.settings;
  for (auto task = static_cast<int>(blockIdx.x); task < tiling.tiles * tiling.bands;
       task += static_cast<int>(gridDim.x)) {
    const int tile = task % tiling.tiles;
    const int band = task / tiling.tiles;
    const auto edge = [&](int k) { return static_cast<int>(std::int64_t{view.matrix.rows} * k / tiling.bands); };
    const float own = sum_band(view, tile * kWordsPerTile, edge(band), edge(band + 1));
    const int w = tile * kWordsPerTile + thread % kWordsPerTile;
    const int j = thread / kWordsPerTile * words + w;
    const auto place = [&](int k) { return tiling.sums + std::int64_t{2} * words * k + j; };
    if (w < words) *place(band) = own;
    if (!is_last_block(tiling.arrivals + tile, tiling.bands) || w >= words) continue;
    float dual_activity = 0;
    for_each_loaded<16>(
        0, tiling.bands, 1, [&](int k) { return *place(k); }, [&](int, float sum) { dual_activity += sum; });
    if (step == kPlainProducts) {
      view.next_dual_activity[j] = dual_activity;
      continue;
    }
    rules::step_dual_activity(view, j, dual_activity, rules::halpern_weight(settings, step));
    if (step + 1 < rules::kFirstOrderBurst)
      rules::step_column(view, j, settings.tau, rules::halpern_weight(settings, step + 1));
  }
}

void enqueue_products(const FirstOrderView& view, const Tiling& tiling, int step, Queue& queue) {
  // Rows go to whole blocks if there are too few to give each processor a block of warps, and they are long enough.
  const int teams = view.matrix.rows / kRowsAtOnce;
  const bool by_blocks = teams < queue.processors() * kWarpsPerBlock && view.matrix.words >= kQuad * kBlockSize;
  queue.run(by_blocks ? first_order_rows_kernel<BlockTeam> : first_order_rows_kernel<WarpTeam>,
            std::int64_t{teams} * (by_blocks ? kBlockSize : kWarpSize), view, step);
  queue.run_blocks(first_order_columns_kernel,
                   {std::min(tiling.tiles * tiling.bands, queue.most_blocks()), kBlockSize, sizeof(TileScratch)}, view,
                   tiling, step);
}

}  // namespace

Tiling tiling_for(const rules::PackedMatrix& matrix, const Queue& queue) {
  constexpr int kLeastRowsPerBand = 64;  // Fewer would not pay for adding up the bands.
  const int tiles = (matrix.words + kWordsPerTile - 1) / kWordsPerTile;
  return {tiles, std::max(1, std::min(queue.most_blocks() / tiles, matrix.rows / kLeastRowsPerBand)), nullptr, nullptr};
}

void take_first_order_steps(const FirstOrderView& view, const Tiling& tiling, Queue& queue) {
  queue.run(first_order_start_kernel, 2 * view.matrix.words, view);
  for (int step = 0; step < rules::kFirstOrderBurst; ++step) enqueue_products(view, tiling, step, queue);
}

void multiply_packed_twice(const FirstOrderView& view, const Tiling& tiling, Queue& queue) {
  enqueue_products(view, tiling, kPlainProducts, queue);
}

}  // namespace denselp::cuda
