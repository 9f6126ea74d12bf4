#include <chrono>
#include <optional>

#include "cuda/bulk.cuh"
#include "cuda/cublas.hpp"
#include "cuda/engine.hpp"
#include "cuda/kernels.cuh"

namespace denselp::cuda {
namespace {

/// One simplex iteration, whose argmin has been done. The equations are the primal simplex's; in the dual, the rows and
/// columns change roles.
void enqueue_iteration(const DeviceTableau& tableau, Axis tested, int pending, Queue& queue) {
  ratio_test(tableau, tested, pending, queue);  // r = argmin room[i] / |T[i][q]|, by Harris's two passes
  // T -= u v', with u = T[:, q] and v = T[r, :] / T[r][q];
  // then the next q = argmin -d[j]^2 / w[j], over the columns that improve the objective
  pivot_elimination_and_argmin(tableau, pending, queue);
}

constexpr int kImmediateIterationsPerReplay = 32;
/// After an edit a re-solve takes few pivots, so these many rounds of them are launched without building a graph.
constexpr int kRoundsBeforeGraph = 2;

/// A body that fits in the L2 cache takes the immediate update.
int choose_delay(const BodyLayout& layout) {
  constexpr std::size_t kSmallBody = 1U << 17U;
  return layout.entries() <= kSmallBody ? 1 : std::min(layout.vectors, layout.length) < 2000 ? 32 : kLongestDelay;
}

class CudaEngine final : public Engine {
 public:
  CudaEngine(Tableau& host, int device, int delay)
      : host_(host), device_(device), delay_(delay > 0 ? delay : choose_delay(host.layout())) {
    const DeviceScope scope(device_);
    const BodyLayout& layout = host_.layout();
    const std::size_t bytes = layout.entries() * sizeof(double);
    require_device_memory(2.0 * static_cast<double>(bytes) + (delay_ * 8.0 + 300) * (layout.vectors + layout.length),
                          "the tableau");
    stream_ = make_stream();
    queue_ = Queue(device_, stream_.get());
    if (delay_ > 1 && layout.vectors > 0 && layout.length > 0) cublas_.emplace(device_, stream_.get());
    if (cublas_ && !cublas_->fault().empty()) {
      warning_ = cublas_->fault() + ", so the GPU used a much slower kernel for its rank-k products";
      cublas_.reset();
    }
    body_ = DeviceBuffer(bytes);
    original_ = DeviceBuffer(bytes);
    timed_transfer([&] { copy(original_.as<double>(), host_.view().body, layout.entries(), cudaMemcpyHostToDevice); });
    host_.release_body();
    allocate();
    copy_body(original_, body_);
  }

  void push() override {
    timed_transfer([&] {
      for_each_state_array(
          [&](std::size_t count, auto* from, auto* to) { copy(to, from, count, cudaMemcpyHostToDevice); }, host_.view(),
          tableau_.view);
    });
  }

  void pull() override {
    timed_transfer([&] {
      for_each_state_array(
          [&](std::size_t count, auto* to, auto* from) { copy(to, from, count, cudaMemcpyDeviceToHost); }, host_.view(),
          tableau_.view);
    });
  }

  void iterate() override {
    with_state([&] {
      const Axis tested = other(rules::priced_axis(host_.state().mode));
      Graph& replay = replays_[static_cast<int>(tested)];
      if (rounds_without_graph_ > 0) {
        --rounds_without_graph_;
        enqueue_round(tested, queue_);
      } else {
        if (!replay) replay = queue_.record([&](Queue& queue) { enqueue_round(tested, queue); });
        check(cudaGraphLaunch(replay.get(), stream_.get()), "replay the iterations");
      }
      if (!cublas_) return;
      const BodyLayout& layout = host_.layout();
      cublas_->subtract_product(layout.length, layout.vectors, delay_, tableau_.factor(other(layout.major()), 0),
                                tableau_.factor(layout.major(), 0), tableau_.view.body,
                                static_cast<int>(layout.stride));
    });
  }

  void update_variables(rules::VariableUpdate update) override {
    with_state([&] { cuda::update_variables(tableau_, update, queue_); });
  }

  void reset_weights() override {
    const DeviceScope scope(device_);
    cuda::reset_weights(tableau_, rules::priced_axis(host_.state().mode), host_.state().pricing, queue_);
  }

  void add_product(Axis axis) override {
    multiply_by(tableau_.view.body, axis, tableau_.variables_of(other(axis)).pivot_vector,
                rules::rim(tableau_.view, axis), nullptr);
  }

  void multiply_original() override {
    const TableauView& view = tableau_.view;
    const int n = view.columns.count;
    multiply_by(original_.as<double>(), Axis::kRows, view.solution, view.product + n, view.magnitude + n);
    multiply_by(original_.as<double>(), Axis::kColumns, view.solution + n, view.product, view.magnitude);
  }

  void reset_body() override {
    const DeviceScope scope(device_);
    copy_body(original_, body_);
  }

  std::vector<double> read_vector(Axis axis, int index) override {
    const VariableSet along = tableau_.variables_of(other(axis));
    std::vector<double> vector(along.count);
    timed_transfer([&] {
      copy_strided(tableau_.view.body + index * tableau_.variables_of(axis).stride, along.stride, tableau_.view.product,
                   1, along.count, 1, stream_.get());
      copy(vector.data(), tableau_.view.product, vector.size(), cudaMemcpyDeviceToHost);
    });
    return vector;
  }

  void append(Axis axis, std::span<const double> vector, std::span<const double> original) override {
    const DeviceScope scope(device_);
    synchronize();
    const BodyLayout old = host_.layout();
    host_.grow(axis);
    const BodyLayout& layout = host_.layout();
    if (!layout.same_storage(old)) {
      for (DeviceBuffer* buffer : {&body_, &original_}) {
        require_device_memory(static_cast<double>(layout.entries() * sizeof(double)), "the tableau");
        DeviceBuffer larger(layout.entries() * sizeof(double));
        copy_strided(buffer->as<double>(), old.stride, larger.as<double>(), layout.stride, old.vectors, old.length,
                     stream_.get());
        *buffer = std::move(larger);
      }
    }
    for (Graph& replay : replays_) replay.reset();
    rounds_without_graph_ = kRoundsBeforeGraph;
    allocate();
    const VariableSet grown = tableau_.variables_of(axis);
    const VariableSet along = tableau_.variables_of(other(axis));
    for (const auto& [entries, buffer] : {std::pair(vector, &body_), std::pair(original, &original_)}) {
      copy(along.pivot_vector, entries.data(), entries.size(), cudaMemcpyHostToDevice);
      copy_strided(along.pivot_vector, 1, buffer->as<double>() + (grown.count - 1) * grown.stride, along.stride,
                   along.count, 1, stream_.get());
    }
  }

  double transfer_seconds() const override { return transfer_seconds_; }
  std::string warning() const override { return warning_; }

 private:
  void enqueue_round(Axis tested, Queue& queue) const {
    reduced_cost_argmin(tableau_, queue);
    for (int k = 0; k < (delay_ == 1 ? kImmediateIterationsPerReplay : delay_); ++k) {
      const int pending = k % delay_;
      enqueue_iteration(tableau_, tested, pending, queue);
      if (pending + 1 == delay_ && !cublas_) rank_k_update(tableau_, delay_, queue);
    }
  }

  /// An array that has been outgrown gets room for more, so that most added rows allocate nothing.
  void allocate() {
    std::size_t next = 0;
    const auto take = [&]<class T>(T*& array, std::size_t count) {
      const std::size_t bytes = count * sizeof(T);
      if (next == arrays_.size()) arrays_.emplace_back(bytes);
      if (arrays_[next].bytes() < bytes) arrays_[next] = DeviceBuffer((count + count / 4 + 1024) * sizeof(T));
      array = arrays_[next++].template as<T>();
    };
    TableauView& view = tableau_.view;
    host_.layout().describe(view);
    view.body = body_.as<double>();
    allocate_arrays(view, take);
    take(view.state, 1);
    take(tableau_.row_factors, static_cast<std::size_t>(delay_) * view.rows.count);
    take(tableau_.column_factors, static_cast<std::size_t>(delay_) * view.columns.count);
    take(tableau_.sketch, static_cast<std::size_t>(rules::kSketchSize) * tableau_.longest());
    take(tableau_.flipped, view.columns.count);
    const bool has_long_rows = view.columns.count >= kShortestLongVector;
    take(tableau_.flip_sums,
         has_long_rows ? std::size_t{1} * queue_.cooperating_blocks() * (view.rows.count + kLongestDelay) : 0);
    take(partial_sums_, std::min<std::size_t>(kMostPartialSums, host_.layout().entries()));
    take(tableau_.handover, 1);
    check(cudaMemsetAsync(&tableau_.handover->arrivals, 0, sizeof(unsigned), stream_.get()), "clear device memory");
  }

  void copy_body(const DeviceBuffer& from, const DeviceBuffer& to) const {
    const BodyLayout& layout = host_.layout();
    copy_strided(from.as<double>(), layout.stride, to.as<double>(), layout.stride, layout.vectors, layout.length,
                 stream_.get());
  }

  void multiply_by(const double* matrix, Axis axis, const double* input, double* sums, double* terms) {
    const DeviceScope scope(device_);
    const VariableSet outputs = tableau_.variables_of(axis);
    const VariableSet inputs = tableau_.variables_of(other(axis));
    multiply({matrix, outputs.stride, inputs.stride, outputs.count, inputs.count, input, sums, terms}, partial_sums_,
             queue_);
  }

  template <class T>
  void copy(T* to, const T* from, std::size_t count, cudaMemcpyKind kind) const {
    if (count > 0)
      check(cudaMemcpyAsync(to, from, count * sizeof(T), kind, stream_.get()), "copy between host and device");
  }

  void synchronize() const { check(cudaStreamSynchronize(stream_.get()), "finish its work"); }

  /// Sends the solve state, enqueues `work`, and waits for the state to come back.
  template <class Work>
  void with_state(Work work) {
    const DeviceScope scope(device_);
    copy(tableau_.view.state, &host_.state(), 1, cudaMemcpyHostToDevice);
    work();
    copy(&host_.state(), tableau_.view.state, 1, cudaMemcpyDeviceToHost);
    synchronize();
  }

  template <class Copies>
  void timed_transfer(Copies copies) {
    const DeviceScope scope(device_);
    synchronize();
    const auto start = std::chrono::steady_clock::now();
    copies();
    synchronize();
    transfer_seconds_ += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  }

  Tableau& host_;
  int device_;
  int delay_;
  Stream stream_;
  Queue queue_;
  std::optional<CublasLoan> cublas_;
  std::string warning_;
  DeviceBuffer body_;
  DeviceBuffer original_;  ///< The body of the slack basis.
  std::vector<DeviceBuffer> arrays_;
  DeviceTableau tableau_;
  rules::CompensatedSum<double>* partial_sums_ = nullptr;
  Graph replays_[2];  ///< By the axis along which the ratio test chooses.
  int rounds_without_graph_ = 0;
  double transfer_seconds_ = 0;
};

}  // namespace

std::unique_ptr<Engine> make_engine(Tableau& tableau, int device, int delay) {
  return std::make_unique<CudaEngine>(tableau, device, delay);
}

}  // namespace denselp::cuda
