#include "cuda/bulk.cuh"
#include "cuda/channel.cuh"
#include "cuda/engines.cuh"
#include "cuda/matrix.hpp"
#include "cuda/passes.cuh"
#include "cuda/upload.cuh"
#include "memory.hpp"

namespace denselp::cuda {
namespace {

using rules::Axis;

/// What a matrix shares with its parts. One solve uses them, and so one thread at a time.
struct Workspace {
  Workspace(int device, int host_threads) : channel(device), threads(host_threads) {}

  Channel channel;
  DeviceArrays arrays;
  int threads;
};

class DeviceMatrix final : public Matrix {
 public:
  /// With room for its entries by rows, which the caller fills.
  DeviceMatrix(std::shared_ptr<Workspace> workspace, int rows, int columns)
      : Matrix(rows, columns), workspace_(std::move(workspace)) {
    require_device_memory(static_cast<double>(entries()) * sizeof(double), "the matrix");
    storage_ = DeviceBuffer(entries() * sizeof(double));
    entries_ = {storage_.as<double>(), columns, 1, rows, columns};
  }
  DeviceMatrix(std::shared_ptr<Workspace> workspace, const DeviceEntries& borrowed)
      : Matrix(borrowed.rows, borrowed.columns), workspace_(std::move(workspace)), entries_(borrowed) {}

  void copy_from(const CallerMatrix& dense) {
    const std::optional<CallerMatrix> transpose = dense.by_columns();  // Every pass takes either layout.
    if (transpose) entries_ = {storage_.as<double>(), 1, rows(), rows(), columns()};
    upload_in_chunks(storage_.as<double>(), transpose.value_or(dense), workspace_->threads);
    source_ = dense;
  }

  void copy_from(std::shared_ptr<const cpu::Matrix> host) {
    host_ = std::move(host);
    nonzeros_ = host_->nonzeros();
    std::ranges::copy(host_->row_largest(), row_largest_.begin());
    std::ranges::copy(host_->column_largest(), column_largest_.begin());
    if (!host_->is_sparse()) return copy_from(CallerMatrix::by_rows(host_->row(0), rows(), columns()));
    const SparseMatrixView& sparse = host_->sparse();
    const DeviceEntries by_majors = entries_.by(sparse.storage == Storage::kByRows ? Axis::kRows : Axis::kColumns);
    DeviceArrays arrays;
    channel().clear(storage_.as<void>(), storage_.bytes());
    const auto* const starts = arrays.copy_of(sparse.starts, channel());
    const auto* const indices = arrays.copy_of(sparse.indices, channel());
    spread_out(starts, indices, arrays.copy_of(sparse.values, channel()), by_majors.rows, nonzeros_,
               {storage_.as<double>(), by_majors.row_stride, by_majors.column_stride}, channel().stream());
    channel().wait();
  }

  /// Counts the nonzeros, and finds the largest in each row and column.
  void measure() {
    for (const Axis axis : {Axis::kRows, Axis::kColumns}) {
      std::vector<double>& largest = axis == Axis::kRows ? row_largest_ : column_largest_;
      const auto sizes = pass<RowSizes>(largest.size(), [&](RowSizes* to, PartialSum* scratch) {
        measure_rows(entries_.by(axis), to, scratch, channel().queue);
      });
      std::ranges::transform(sizes, largest.begin(), &RowSizes::largest);
      if (axis == Axis::kColumns) continue;
      for (const RowSizes& row : sizes) nonzeros_ += row.nonzeros;
    }
    if (!std::ranges::all_of(row_largest_, [](double size) { return std::isfinite(size); })) nonzeros_ = -1;
  }

  Backend backend() const override { return Backend::kCuda; }
  bool is_sparse() const override { return false; }
  std::optional<CallerMatrix> source() const override { return source_; }

  std::shared_ptr<const cpu::Matrix> on_host() const override {
    if (!host_ && source_) host_ = cpu::Matrix::of(*source_, workspace_->threads);
    if (host_) return host_;
    const DeviceScope scope(channel().device());
    Buffer copy = allocate_matrix(rows(), columns(), "matrix");
    const bool packed = entries_.column_stride == 1 && entries_.row_stride == columns();
    const DeviceBuffer repacked(packed ? 0 : entries() * sizeof(double));
    if (!packed) copy_entries(entries_, {repacked.as<double>(), columns(), 1}, channel().stream());
    channel().download(copy.as<double>(), packed ? entries_.data : repacked.as<double>(), entries());
    channel().wait();
    return host_ = cpu::Matrix::of(rows(), columns(), std::move(copy), workspace_->threads);
  }

  MatrixProducts multiply(std::span<const double> x, std::span<const double> y) const override {
    const int n = columns();
    const int count = n + rows();
    std::vector<double> both = pass<double>(std::size_t{2} * count, [&](double* sums, PartialSum* scratch) {
      cuda::multiply(entries_.by(Axis::kColumns), copy_of(y), sums, sums + count, scratch, channel().queue);
      cuda::multiply(entries_, copy_of(x), sums + n, sums + count + n, scratch, channel().queue);
    });
    return {{both.begin(), both.begin() + count}, {both.begin() + count, both.end()}};
  }

  MatrixProducts multiply_source(std::span<const double> x, std::span<const double> y) const override {
    if (host_) return host_->multiply(x, y);
    return source_ ? cpu::multiply(*source_, x, y, workspace_->threads) : multiply(x, y);
  }

  std::vector<double> estimate(Axis axis, std::span<const double> input) const override {
    const DeviceEntries matrix = entries_.by(axis);
    return pass<double>(matrix.rows, [&](double* sums, PartialSum* scratch) {
      channel().clear(sums, matrix.rows * sizeof(double));
      add_product(matrix, copy_of(input), sums, scratch, channel().queue);
    });
  }

  std::vector<rules::LogSizes> log_sizes(Axis axis, std::span<const double> shifts) const override {
    if (host_ && host_->is_sparse()) return host_->log_sizes(axis, shifts);
    const DeviceEntries matrix = entries_.by(axis);
    return pass<rules::LogSizes>(matrix.rows, [&](rules::LogSizes* sizes, PartialSum* scratch) {
      const double* const own = copy_of(axis == Axis::kRows ? row_largest() : column_largest());
      const double* const crossing = copy_of(axis == Axis::kRows ? column_largest() : row_largest());
      sum_log_sizes(matrix, copy_of(shifts), own, crossing, sizes, scratch, channel().queue);
    });
  }

  std::shared_ptr<const Matrix> submatrix(std::span<const int> rows, std::span<const int> columns) const override {
    const DeviceScope scope(channel().device());
    const auto part =
        std::make_shared<DeviceMatrix>(workspace_, static_cast<int>(rows.size()), static_cast<int>(columns.size()));
    workspace_->arrays.rewind();
    const Picked picked_rows = {copy_of(rows), part->rows()};
    if (part->entries() > 0)
      copy_entries(entries_, {part->storage_.as<double>(), part->columns(), 1}, channel().stream(), picked_rows,
                   {copy_of(columns), part->columns()});
    channel().wait();
    part->measure();
    return part;
  }

  std::unique_ptr<FirstOrderEngine> make_first_order_engine(const rules::FirstOrderView& view) const override {
    return cuda::make_first_order_engine(view, entries_, shared_from_this(), channel().device());
  }
  std::unique_ptr<Engine> make_engine(Tableau& tableau, const ScaledMatrix& scaled, int delay) const override {
    return cuda::make_engine(tableau, entries_, scaled, channel().device(), delay);
  }

 private:
  Channel& channel() const { return workspace_->channel; }

  template <class T>
  const T* copy_of(std::span<const T> vector) const {
    return workspace_->arrays.copy_of(vector, channel());
  }

  /// Runs `enqueue(results, scratch)`, and brings its `count` results back.
  template <class T, class Enqueue>
  std::vector<T> pass(std::size_t count, Enqueue enqueue) const {
    const DeviceScope scope(channel().device());
    DeviceArrays& arrays = workspace_->arrays;
    arrays.rewind();
    auto* const scratch = arrays.take<PartialSum>(scratch_for(rows(), columns()));
    T* const on_device = arrays.take<T>(count);
    enqueue(on_device, scratch);
    std::vector<T> results(count);
    channel().download(results.data(), on_device, count);
    channel().wait();
    return results;
  }

  std::shared_ptr<Workspace> workspace_;
  DeviceBuffer storage_;
  DeviceEntries entries_;
  std::optional<CallerMatrix> source_;               ///< The caller's entries, if they are dense and in host memory.
  mutable std::shared_ptr<const cpu::Matrix> host_;  ///< Once there is one.
};

}  // namespace

std::shared_ptr<const Matrix> upload_matrix(std::shared_ptr<const cpu::Matrix> matrix, int device) {
  const DeviceScope scope(device);
  const auto copy = std::make_shared<DeviceMatrix>(std::make_shared<Workspace>(device, matrix->threads()),
                                                   matrix->rows(), matrix->columns());
  copy->copy_from(std::move(matrix));
  return copy;
}

std::shared_ptr<const Matrix> upload_matrix(const CallerMatrix& dense, int device, int threads) {
  const DeviceScope scope(device);
  const auto copy =
      std::make_shared<DeviceMatrix>(std::make_shared<Workspace>(device, threads), dense.rows(), dense.columns);
  copy->copy_from(dense);
  copy->measure();
  return copy;
}

std::shared_ptr<const Matrix> borrow_matrix(const DeviceEntries& entries, int device, int threads) {
  const auto matrix = std::make_shared<DeviceMatrix>(std::make_shared<Workspace>(device, threads), entries);
  matrix->measure();
  return matrix;
}

}  // namespace denselp::cuda
