// The first-order start's memory on a device, and the vectors' way there and back.
#include "buffer.hpp"
#include "cuda/channel.cuh"
#include "cuda/engines.cuh"
#include "cuda/first_order.cuh"

namespace denselp::cuda {
namespace {

class DeviceSteps final : public FirstOrderEngine {
 public:
  DeviceSteps(const rules::FirstOrderView& host, const DeviceEntries& matrix, std::shared_ptr<const Matrix> owner,
              int device)
      : owner_(std::move(owner)), matrix_(matrix), host_(host), view_(host), channel_(device) {
    const DeviceScope scope(device);
    rules::PackedMatrix& packed = view_.matrix;
    const std::size_t words = static_cast<std::size_t>(packed.rows) * packed.words;
    require_device_memory(static_cast<double>(words * sizeof(std::int32_t)), "the first-order start");
    Carver measure;
    allocate_vectors(view_, measure);
    vector_count_ = measure.bytes() / sizeof(float);
    Carver cut(arrays_.take<char>(measure.bytes()));
    allocate_vectors(view_, cut);
    tiling_ = tiling_for(packed, channel_.queue);
    arrays_(packed.entries, words);
    arrays_(packed.units, packed.rows);
    arrays_(tiling_.sums, std::size_t{2} * packed.words * tiling_.bands);
    arrays_(tiling_.arrivals, tiling_.tiles);
    channel_.clear(view_.cost, measure.bytes());
    channel_.clear(packed.units, packed.rows * sizeof(float));
    channel_.clear(tiling_.arrivals, tiling_.tiles * sizeof(unsigned));
  }

  const float* pack(const rules::Deflation& deflation, bool write) override {
    const DeviceScope scope(channel_.device());
    const std::size_t rank = deflation.rank;
    const std::size_t rows = matrix_.rows + rank;
    const std::size_t columns = matrix_.columns + rank;
    packing_arrays_.rewind();
    const auto copy_of = [&](const double* entries, std::size_t count) {
      return packing_arrays_.copy_of(std::span(entries, count), channel_);
    };
    auto* const row_scale = packing_arrays_.take<double>(rows);
    channel_.upload(row_scale, deflation.row_scale, rows);
    const Packing packing = {
        matrix_,
        {deflation.rank, copy_of(deflation.left, rank * matrix_.rows), copy_of(deflation.right, rank * matrix_.columns),
         copy_of(deflation.column_scale, columns), row_scale},
        view_.matrix,
        write ? nullptr : tiling_.sums,
        packing_arrays_.take<RowSizes>(std::max(rows, columns))};
    cuda::pack(packing, packing_arrays_.take<PartialSum>(scratch_for(matrix_.rows, matrix_.columns)), channel_.queue);
    column_squares_.resize(write ? 0 : columns);
    channel_.download(column_squares_.data(), tiling_.sums, column_squares_.size());
    channel_.download(deflation.row_scale, row_scale, rows);
    channel_.wait();
    return column_squares_.data();
  }

  /// allocate_vectors() has put what goes up, and what comes down, side by side.
  void advance() override {
    const DeviceScope scope(channel_.device());
    const std::size_t first_up = burst_ ? reinterpret_cast<float*>(host_.settings) - host_.cost : 0;
    const std::size_t first_down = host_.dual_activity - host_.cost;
    channel_.upload(view_.cost + first_up, host_.cost + first_up, host_.next_dual_activity - host_.cost - first_up);
    if (!burst_) burst_ = channel_.queue.record([&](Queue& queue) { take_first_order_steps(view_, tiling_, queue); });
    check(cudaGraphLaunch(burst_.get(), channel_.stream()), "replay the first-order steps");
    channel_.download(host_.dual_activity, view_.dual_activity, vector_count_ - first_down);
    channel_.wait();
  }

  void multiply_twice() override {
    const DeviceScope scope(channel_.device());
    const std::size_t columns = std::size_t{2} * view_.matrix.words;
    channel_.upload(view_.columns.reflected, host_.columns.reflected, columns);
    multiply_packed_twice(view_, tiling_, channel_.queue);
    channel_.download(host_.rows.next, view_.rows.next, view_.matrix.rows);
    channel_.download(host_.next_dual_activity, view_.next_dual_activity, columns);
    channel_.wait();
  }

 private:
  std::shared_ptr<const Matrix> owner_;
  DeviceEntries matrix_;
  rules::FirstOrderView host_;
  rules::FirstOrderView view_;
  std::size_t vector_count_ = 0;  ///< The floats in the block of vectors, which begins with the costs.
  Tiling tiling_ = {};
  Channel channel_;
  DeviceArrays arrays_;
  DeviceArrays packing_arrays_;
  std::vector<float> column_squares_;
  Graph burst_;
};

}  // namespace

std::unique_ptr<FirstOrderEngine> make_first_order_engine(const rules::FirstOrderView& host,
                                                          const DeviceEntries& entries,
                                                          std::shared_ptr<const Matrix> owner, int device) {
  return std::make_unique<DeviceSteps>(host, entries, std::move(owner), device);
}

}  // namespace denselp::cuda
