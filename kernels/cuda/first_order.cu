// The first-order steps (rules/first_order.hpp) on a device.
#include "buffer.hpp"
#include "cuda/engine.hpp"
#include "cuda/queue.cuh"

namespace denselp::cuda {
namespace {

using rules::FirstOrderView;

/// A'y is summed in bands of rows, and the bands are then added in order.
struct Bands {
  int count;
  float* sums;  ///< For each band, one for each column.
};

/// A step's number in its burst, or this for the products of a power iteration.
constexpr int kPlainProducts = -1;

/// A thread owns a column. It completes the step that has `ended`, and begins the next if there is one.
__global__ void __launch_bounds__(kBlockSize)
    first_order_columns_kernel(const __grid_constant__ FirstOrderView view, Bands bands, bool ended, int next_step) {
  const std::int64_t columns = 2 * std::int64_t{view.matrix.words};
  const rules::FirstOrderSettings settings = *view.settings;
  for (int j = grid_rank(); j < columns; j += grid_size()) {
    float charge = 0;
    for (int band = 0; band < bands.count && ended; ++band) charge += bands.sums[band * columns + j];
    if (next_step == kPlainProducts) {
      view.next_charge[j] = charge;
      continue;
    }
    if (ended) rules::step_charge(view, j, charge, rules::halpern_weight(settings, next_step - 1));
    if (next_step < rules::kFirstOrderBurst)
      rules::step_column(view, j, settings.tau, rules::halpern_weight(settings, next_step));
  }
}

/// A team, which is a warp or for long rows a block, owns a row.
template <class Team>
__global__ void __launch_bounds__(kBlockSize)
    first_order_rows_kernel(const __grid_constant__ FirstOrderView view, int step) {
  const int words = view.matrix.words;
  const float* const x = view.columns.reflected;
  for (int i = grid_rank() / Team::size(); i < view.matrix.rows; i += grid_size() / Team::size()) {
    const std::int32_t* const row = view.matrix.entries + std::int64_t{i} * words;
    float sum = 0;
    for (int w = Team::rank(); w < words; w += Team::size())
      sum = ::fmaf(rules::high_entry(row[w]), x[w], ::fmaf(rules::low_entry(row[w]), x[words + w], sum));
    const float activity = static_cast<float>(Team::sum(sum)) * view.matrix.units[i];
    if (Team::rank() != 0) continue;
    if (step == kPlainProducts) {
      view.rows.next[i] = activity;
    } else {
      rules::step_row(view.rows, i, activity, view.settings->sigma, rules::halpern_weight(*view.settings, step));
    }
  }
}

/// A thread owns the two columns of one word, in one band. Rows with y = 0 are not read.
__global__ void __launch_bounds__(kBlockSize)
    first_order_charge_kernel(const __grid_constant__ FirstOrderView view, Bands bands) {
  const std::int64_t words = view.matrix.words;
  const int height = (view.matrix.rows + bands.count - 1) / bands.count;
  for (std::int64_t task = grid_rank(); task < bands.count * words; task += grid_size()) {
    const auto band = static_cast<int>(task / words);
    const std::int64_t w = task % words;
    float high = 0;
    float low = 0;
    for (int i = band * height; i < (band + 1) * height && i < view.matrix.rows; ++i) {
      const float y = view.rows.next[i] * view.matrix.units[i];
      if (y == 0) continue;
      const std::int32_t word = view.matrix.entries[i * words + w];
      high = ::fmaf(rules::high_entry(word), y, high);
      low = ::fmaf(rules::low_entry(word), y, low);
    }
    bands.sums[2 * words * band + w] = high;
    bands.sums[2 * words * band + words + w] = low;
  }
}

class DeviceSteps final : public FirstOrderEngine {
 public:
  DeviceSteps(const FirstOrderView& host, int device) : host_vectors_(host.settings), device_(device), view_(host) {
    constexpr int kRowsPerBand = 64;
    constexpr int kMostBands = 128;
    const DeviceScope scope(device_);
    const std::size_t matrix_bytes = sizeof(std::int32_t) * host.matrix.rows * host.matrix.words;
    require_device_memory(static_cast<double>(matrix_bytes), "the first-order start");
    stream_ = make_stream();
    queue_ = Queue(device_, stream_.get());
    Carver measure;
    allocate_vectors(view_, measure);
    vectors_ = DeviceBuffer(measure.bytes());
    Carver cut(vectors_.as<char>());
    allocate_vectors(view_, cut);
    entries_ = DeviceBuffer(matrix_bytes);
    units_ = DeviceBuffer(sizeof(float) * host.matrix.rows);
    bands_.count = std::clamp(host.matrix.rows / kRowsPerBand, 1, kMostBands);
    sums_ = DeviceBuffer(sizeof(float) * 2 * host.matrix.words * bands_.count);
    bands_.sums = sums_.as<float>();
    copy(view_.matrix.entries = entries_.as<std::int32_t>(), host.matrix.entries, matrix_bytes, cudaMemcpyHostToDevice);
    copy(view_.matrix.units = units_.as<float>(), host.matrix.units, units_.bytes(), cudaMemcpyHostToDevice);
  }

  void advance() override {
    with_vectors([&] {
      if (!burst_) burst_ = queue_.record([&](Queue& queue) { enqueue_burst(queue); });
      check(cudaGraphLaunch(burst_.get(), stream_.get()), "replay the first-order steps");
    });
  }

  void multiply_twice() override {
    with_vectors([&] { enqueue_products(kPlainProducts, kPlainProducts, queue_); });
  }

 private:
  void enqueue_burst(Queue& queue) const {
    queue.run(first_order_columns_kernel, 2 * view_.matrix.words, view_, bands_, false, 0);
    for (int step = 0; step < rules::kFirstOrderBurst; ++step) enqueue_products(step, step + 1, queue);
  }

  void enqueue_products(int step, int next_step, Queue& queue) const {
    constexpr int kShortestRowForBlock = 4096;  // In words.
    const bool by_blocks = view_.matrix.words >= kShortestRowForBlock;
    queue.run(by_blocks ? first_order_rows_kernel<BlockTeam> : first_order_rows_kernel<WarpTeam>,
              std::int64_t{view_.matrix.rows} * (by_blocks ? kBlockSize : kWarpSize), view_, step);
    queue.run(first_order_charge_kernel, std::int64_t{view_.matrix.words} * bands_.count, view_, bands_);
    queue.run(first_order_columns_kernel, 2 * view_.matrix.words, view_, bands_, true, next_step);
  }

  void copy(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind) const {
    check(cudaMemcpyAsync(to, from, bytes, kind, stream_.get()), "copy between host and device");
  }

  template <class Work>
  void with_vectors(Work work) {
    const DeviceScope scope(device_);
    copy(vectors_.as<void>(), host_vectors_, vectors_.bytes(), cudaMemcpyHostToDevice);
    work();
    copy(host_vectors_, vectors_.as<void>(), vectors_.bytes(), cudaMemcpyDeviceToHost);
    check(cudaStreamSynchronize(stream_.get()), "finish its work");
  }

  void* host_vectors_;
  int device_;
  FirstOrderView view_;
  Bands bands_ = {};
  Stream stream_;
  Queue queue_;
  DeviceBuffer vectors_;
  DeviceBuffer entries_;
  DeviceBuffer units_;
  DeviceBuffer sums_;
  Graph burst_;
};

}  // namespace

std::unique_ptr<FirstOrderEngine> make_first_order_engine(const FirstOrderView& host, int device) {
  return std::make_unique<DeviceSteps>(host, device);
}

}  // namespace denselp::cuda
