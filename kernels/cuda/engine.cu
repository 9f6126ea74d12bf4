#include <chrono>
#include <optional>

#include "cuda/bulk.cuh"
#include "cuda/channel.cuh"
#include "cuda/cublas.hpp"
#include "cuda/engine.hpp"
#include "cuda/engines.cuh"
#include "cuda/kernels.cuh"
#include "cuda/passes.cuh"
#include "cuda/upload.cuh"

namespace denselp::cuda {
namespace {

/// One simplex iteration, whose argmin has been done. The equations are the primal simplex's; in the dual, the rows and
/// columns change roles.
void enqueue_iteration(const DeviceTableau& tableau, Axis priced, int pending, Queue& queue) {
  ratio_test(tableau, other(priced), pending, queue);  // r = argmin room[i] / |T[i][q]|, by Harris's two passes
  // T -= u v', with u = T[:, q] and v = T[r, :] / T[r][q];
  // then the next q = argmin -d[j]^2 / w[j], over the columns that improve the objective
  pivot_elimination_and_argmin(tableau, priced, pending, queue);
}

/// The length of a round where the update is immediate.
constexpr int kImmediateRound = 32;

/// A body that fits in the L2 cache takes the immediate update. A larger one takes more pivots to a product, whose pass
/// over the body would otherwise cost more than they do.
int choose_delay(const BodyLayout& layout) {
  constexpr std::size_t kSmallBody = 1U << 17U;
  return layout.entries() <= kSmallBody ? 1 : std::min(layout.vectors, layout.length) < 2000 ? 32 : kLongestDelay;
}

class CudaEngine final : public Engine {
 public:
  /// With room for `bodies` copies of the body, of which it makes the one that it works in.
  CudaEngine(Tableau& host, int device, int delay, int bodies)
      : host_(host),
        delay_(delay > 0 ? delay : choose_delay(host.layout())),
        round_(delay_ > 1 ? delay_ : kImmediateRound),
        channel_(device) {
    const DeviceScope scope(device);
    const BodyLayout& layout = host_.layout();
    constexpr double kBytesPerVariable = 300;  // Beside the pairs: the sketch, the bounds and the other vectors.
    require_device_memory(bodies * static_cast<double>(body_bytes()) +
                              (round_ * 16.0 + kBytesPerVariable) * (layout.vectors + layout.length),
                          "the tableau");
    if (delay_ > 1 && layout.vectors > 0 && layout.length > 0) cublas_.emplace(device, channel_.stream());
    if (cublas_ && !cublas_->fault().empty()) {
      warning_ = cublas_->fault() + ", so the GPU used a much slower kernel for its rank-k products";
      cublas_.reset();
    }
    body_ = DeviceBuffer(body_bytes());
    allocate();
  }

  /// Takes the body that the host has built as the original matrix.
  void upload_original() {
    timed_transfer([&] {
      own_original_ = DeviceBuffer(body_bytes());
      const auto stride = static_cast<int>(std::max<std::int64_t>(host_.layout().stride, 1));
      upload_in_chunks(
          own_original_.as<double>(),
          CallerMatrix::by_rows(host_.view().body, static_cast<int>(host_.layout().entries() / stride), stride), 1);
    });
    original_ = entries_in(own_original_);
    host_.release_body();
    reset_body();
  }

  /// Reads the original matrix where it lies, and applies the scales on the way.
  void share_original(const DeviceEntries& entries, const ScaledMatrix& scaled) {
    const DeviceScope scope(channel_.device());
    shared_original_ = scaled.unscaled;
    original_ = entries;
    original_.row_scale = scales_.copy_of(std::span(scaled.row_scale), channel_);
    original_.column_scale = scales_.copy_of(std::span(scaled.column_scale), channel_);
    host_.release_body();
    reset_body();
  }

  void push() override {
    timed_transfer([&] {
      for_each_state_array([&](std::size_t count, auto* from, auto* to) { channel_.upload(to, from, count); },
                           host_.view(), tableau_.view);
    });
  }

  void pull() override {
    timed_transfer([&] {
      for_each_state_array([&](std::size_t count, auto* to, auto* from) { channel_.download(to, from, count); },
                           host_.view(), tableau_.view);
    });
  }

  void iterate() override {
    if (host_.state().mode == rules::Mode::kRebuild) {
      return with_state([&] {
        install_panel(tableau_, round_, channel_.queue);
        fold_pairs(round_);
      });
    }
    const Axis priced = rules::priced_axis(host_.state().mode);
    if (std::exchange(phase_is_new_, false)) return begin_phase(priced);
    with_state([&] {
      Graph& replay = replays_[static_cast<int>(priced)];
      if (!replay) replay = channel_.queue.record([&](Queue& queue) { enqueue_iterations(priced, 0, round_, queue); });
      check(cudaGraphLaunch(replay.get(), channel_.stream()), "replay the iterations");
      if (delay_ > 1) fold_pairs(delay_);
    });
  }

  void update_variables(rules::VariableUpdate update) override {
    with_state([&] { cuda::update_variables(tableau_, update, channel_.queue); });
  }

  void reset_weights() override {
    const DeviceScope scope(channel_.device());
    cuda::reset_weights(tableau_, rules::priced_axis(host_.state().mode), host_.state().pricing, channel_.queue);
    phase_is_new_ = true;
  }

  void add_product(Axis axis) override {
    const DeviceScope scope(channel_.device());
    cuda::add_product(entries_in(body_).by(axis), tableau_.variables_of(other(axis)).pivot_vector,
                      rules::rim(tableau_.view, axis), partial_sums_, channel_.queue);
  }

  void multiply_original() override {
    const DeviceScope scope(channel_.device());
    const TableauView& view = tableau_.view;
    const int n = view.columns.count;
    multiply(original_, view.solution, view.product + n, view.magnitude + n, partial_sums_, channel_.queue);
    multiply(original_.by(Axis::kColumns), view.solution + n, view.product, view.magnitude, partial_sums_,
             channel_.queue);
  }

  void reset_body() override {
    const DeviceScope scope(channel_.device());
    copy_entries(original_, target_in(body_), channel_.stream());
  }

  std::vector<double> read_vector(Axis axis, int index) override {
    DeviceEntries one = entries_in(body_).by(axis);
    one.data += index * one.row_stride;
    one.rows = 1;
    std::vector<double> vector(one.columns);
    timed_transfer([&] {
      copy_entries(one, {tableau_.view.product, one.columns, 1}, channel_.stream());
      channel_.download(vector.data(), tableau_.view.product, vector.size());
    });
    return vector;
  }

  void grow(Axis axis) override {
    const DeviceScope scope(channel_.device());
    const BodyLayout old = host_.layout();
    const DeviceEntries old_body = entries_in(body_);
    host_.grow(axis);
    host_.layout().describe(tableau_.view);
    const bool outgrown = !host_.layout().same_storage(old);
    if (outgrown || shared_original_) move_to(own_original_, original_);
    if (outgrown) move_to(body_, old_body);
    take_new_shape();
    // A product reads the new vector before it is written, and zero times what was there could be a NaN.
    const std::vector<double> zeros(tableau_.variables_of(other(axis)).count);
    const int last = tableau_.variables_of(axis).count - 1;
    write_vector(axis, last, zeros, last, zeros);
  }

  void shrink(std::span<const int> numbers) override {
    const DeviceScope scope(channel_.device());
    const int columns = host_.view().columns.count;
    std::vector<int> kept[2];  // The columns of the model, and its rows.
    for (int k = 0; k < std::ssize(numbers); ++k) {
      if (numbers[k] >= 0) kept[k < columns ? 0 : 1].push_back(k < columns ? k : k - columns);
    }
    const std::vector<int> positions[2] = {host_.kept_positions(Axis::kColumns, numbers),
                                           host_.kept_positions(Axis::kRows, numbers)};
    const DeviceEntries old_body = entries_in(body_);
    host_.shrink(numbers);
    DeviceArrays lists;
    const auto picked = [&](const std::vector<int>& list) {
      return Picked{lists.copy_of(std::span(list), channel_), static_cast<int>(list.size())};
    };
    if (!kept[0].empty() && !kept[1].empty()) {
      move_to(own_original_, original_, picked(kept[1]), picked(kept[0]));
      move_to(body_, old_body, picked(positions[1]), picked(positions[0]));
    } else if (shared_original_) {
      own_original_ = DeviceBuffer(body_bytes());
    }
    take_new_shape();
  }

  void write_vector(Axis axis, int position, std::span<const double> vector, int index,
                    std::span<const double> original) override {
    const DeviceScope scope(channel_.device());
    if (shared_original_) {
      move_to(own_original_, original_);
      take_new_shape();
    }
    const std::int64_t stride = tableau_.variables_of(axis).stride;
    const VariableSet along = tableau_.variables_of(other(axis));
    for (const auto& [entries, start] : {std::pair(vector, body_.as<double>() + position * stride),
                                         std::pair(original, own_original_.as<double>() + index * stride)}) {
      channel_.upload(along.pivot_vector, entries.data(), entries.size());
      copy_entries({along.pivot_vector, 0, 1, 1, along.count}, {start, 0, along.stride}, channel_.stream());
    }
    channel_.wait();  // The caller goes on to free the two vectors.
  }

  void mark() override {
    const DeviceScope scope(channel_.device());
    require_device_memory(static_cast<double>(body_bytes()), "a copy of the tableau");
    marked_ = DeviceBuffer(body_bytes());
    copy_entries(entries_in(body_), target_in(marked_), channel_.stream());
  }

  void rewind() override {
    const DeviceScope scope(channel_.device());
    copy_entries(entries_in(marked_), target_in(body_), channel_.stream());
  }

  double transfer_seconds() const override { return transfer_seconds_; }
  std::string warning() const override { return warning_; }

 private:
  /// Iterations [first, end) of a round.
  void enqueue_iterations(Axis priced, int first, int end, Queue& queue) const {
    if (first == 0) reduced_cost_argmin(tableau_, priced, queue);
    for (int k = first; k < end; ++k) {
      enqueue_iteration(tableau_, priced, k % delay_, queue);
      if (delay_ == 1) rank_k_update(tableau_, 1, queue);
    }
  }

  /// Many phases end at once or after a few pivots, as in a re-solve. So the first round is launched in bursts that
  /// double, which needs no graph and wastes few launches.
  void begin_phase(Axis priced) {
    int done = 0;
    while (done < round_ && host_.state().event == rules::Event::kRunning) {
      const int end = std::min(std::max(2 * done, 2), round_);
      with_state([&] { enqueue_iterations(priced, std::exchange(done, end), end, channel_.queue); });
    }
    const DeviceScope scope(channel_.device());
    if (delay_ > 1 && done > 0) fold_pairs(done);
  }

  void fold_pairs(int pairs) {
    if (!cublas_) return rank_k_update(tableau_, pairs, channel_.queue);
    const BodyLayout& layout = host_.layout();
    cublas_->subtract_product(layout.length, layout.vectors, pairs, tableau_.factor(other(layout.major()), 0),
                              tableau_.factor(layout.major(), 0), tableau_.view.body, static_cast<int>(layout.stride));
  }

  /// Puts these entries, or some of them, in a new buffer with the body's layout, which then replaces `buffer`.
  void move_to(DeviceBuffer& buffer, const DeviceEntries& entries, Picked rows = {}, Picked columns = {}) {
    require_device_memory(static_cast<double>(body_bytes()), "the tableau");
    DeviceBuffer moved(body_bytes());
    copy_entries(entries, target_in(moved), channel_.stream(), rows, columns);
    channel_.wait();  // The copy reads the buffer that is about to be freed.
    buffer = std::move(moved);
  }

  /// After the host's tableau has grown or shrunk, and the engine has its own copy of the original matrix.
  void take_new_shape() {
    channel_.wait();
    shared_original_.reset();
    for (Graph& replay : replays_) replay.reset();
    allocate();
    original_ = entries_in(own_original_);
  }

  void allocate() {
    arrays_.rewind();
    TableauView& view = tableau_.view;
    host_.layout().describe(view);
    view.body = body_.as<double>();
    const std::size_t rows = view.rows.count;
    const std::size_t columns = view.columns.count;
    allocate_arrays(view, arrays_);
    arrays_(view.state, 1);
    arrays_(tableau_.row_factors, round_ * rows);
    arrays_(tableau_.spare_factors, round_ * rows);
    arrays_(tableau_.column_factors, round_ * columns);
    arrays_(tableau_.slack, rows);
    arrays_(tableau_.signed_entries, std::max(rows, columns));
    arrays_(tableau_.sketch, rules::kSketchSize * std::max(rows, columns));
    arrays_(tableau_.flipped, columns);
    arrays_(tableau_.flip_sums,
            columns >= kShortestLongVector ? channel_.queue.cooperating_blocks() * (rows + kLongestDelay) : 0);
    arrays_(partial_sums_, scratch_for(view.rows.count, view.columns.count));
    arrays_(tableau_.handover, 1);
    channel_.clear(&tableau_.handover->arrivals, sizeof(unsigned));
  }

  std::size_t body_bytes() const { return host_.layout().entries() * sizeof(double); }
  // A buffer that has the body's layout.
  CopyTarget target_in(const DeviceBuffer& buffer) const {
    return {buffer.as<double>(), tableau_.view.rows.stride, tableau_.view.columns.stride};
  }
  DeviceEntries entries_in(const DeviceBuffer& buffer) const {
    const TableauView& view = tableau_.view;
    return {buffer.as<double>(), view.rows.stride, view.columns.stride, view.rows.count, view.columns.count};
  }

  /// Sends the solve state, enqueues `work`, and waits for the state to come back.
  template <class Work>
  void with_state(Work work) {
    const DeviceScope scope(channel_.device());
    channel_.upload(tableau_.view.state, &host_.state(), 1);
    work();
    channel_.download(&host_.state(), tableau_.view.state, 1);
    channel_.wait();
  }

  template <class Copies>
  void timed_transfer(Copies copies) {
    const DeviceScope scope(channel_.device());
    channel_.wait();
    const auto start = std::chrono::steady_clock::now();
    copies();
    channel_.wait();
    transfer_seconds_ += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  }

  Tableau& host_;
  int delay_;
  int round_;  ///< The iterations between two looks at the state, and the columns of a panel.
  Channel channel_;
  std::optional<CublasLoan> cublas_;
  std::string warning_;
  DeviceBuffer body_;
  DeviceBuffer marked_;
  DeviceEntries original_;  ///< The body of the slack basis, in one of the next two.
  std::shared_ptr<const Matrix> shared_original_;
  DeviceBuffer own_original_;
  DeviceArrays scales_;
  DeviceArrays arrays_;
  DeviceTableau tableau_;
  PartialSum* partial_sums_ = nullptr;
  Graph replays_[2];  ///< By the priced axis.
  bool phase_is_new_ = false;
  double transfer_seconds_ = 0;
};

}  // namespace

std::unique_ptr<Engine> make_engine(Tableau& tableau, int device, int delay) {
  auto engine = std::make_unique<CudaEngine>(tableau, device, delay, 2);
  engine->upload_original();
  return engine;
}

std::unique_ptr<Engine> make_engine(Tableau& tableau, const DeviceEntries& entries, const ScaledMatrix& scaled,
                                    int device, int delay) {
  auto engine = std::make_unique<CudaEngine>(tableau, device, delay, 1);
  engine->share_original(entries, scaled);
  return engine;
}

}  // namespace denselp::cuda
