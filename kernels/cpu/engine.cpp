#include "cpu/engine.hpp"

#include <algorithm>
#include <optional>

#include "rules/weights.hpp"

namespace denselp::cpu {
namespace {

using rules::Axis;

/// A longer delay passes over the body less often, but each vector that an iteration reads costs more.
int choose_delay(std::int64_t rows, std::int64_t columns) {
  const std::int64_t reach = rows * columns / std::max<std::int64_t>(rows + columns, 1);
  if (reach < 16) return 4;
  if (reach < 48) return 8;
  if (reach < 256) return 16;
  return reach < 900 ? 32 : 48;
}

class CpuEngine final : public HostEngine {
 public:
  CpuEngine(Tableau& tableau, const ScaledMatrix& original, int delay)
      : tableau_(tableau),
        view_(tableau.view()),
        original_(original),
        simd_(original.unscaled->on_host()->simd()),
        delay_(delay) {
    original.unscaled->on_host()->fill(view_, original, true);
    allocate();
  }

  void push() override {}
  void pull() override {}

  void iterate() override {
    // Some milliseconds, after which the limits are polled.
    constexpr std::int64_t kEntriesPerBurst = 200'000'000;
    const std::int64_t entries = std::int64_t{view_.rows.count + 16} * (view_.columns.count + 16);
    simd_.iterate(view_, work_, static_cast<int>(std::clamp<std::int64_t>(kEntriesPerBurst / entries, 1, 256)));
  }

  void update_variables(rules::VariableUpdate update) override { view_.state->tally = rules::apply(update, view_); }

  void reset_weights() override {
    const rules::SolveState& state = *view_.state;
    if (state.pricing == Pricing::kSteepestEdge) {
      simd_.apply_pending(view_, work_);
      return marked_ && !work_.rewritten ? recall_sketch() : simd_.reset_sketch(view_, work_);
    }
    const rules::VariableSet& priced = rules::variables_of(view_, rules::priced_axis(state.mode));
    for (int k = 0; k < priced.count; ++k) priced.weight[k] = rules::initial_weight(state.pricing, priced.variable[k]);
  }

  void add_product(Axis axis) override {
    simd_.add_product(view_, work_, axis, rules::variables_of(view_, other(axis)).pivot_vector);
  }
  void multiply_original() override { original_.multiply(view_); }

  void mark() override {
    simd_.apply_pending(view_, work_);
    delay_ = kLongestDelay;
    allocate();
    Mark& mark = marked_.emplace(Mark{*view_.state, view_, {}, {}, {}});
    const std::size_t entries = tableau_.layout().entries();
    mark.memory = carve([&](Carver& take) {
      take(mark.view.body, entries);
      allocate_arrays(mark.view, take);
    });
    std::copy_n(view_.body, entries, mark.view.body);
    for_each_state_array([](std::size_t count, auto* from, auto* to) { std::copy_n(from, count, to); }, view_,
                         mark.view);
    work_.rewritten = false;
  }

  void rewind() override {
    const rules::TableauView& kept = marked_->view;
    if (work_.rewritten) std::copy_n(kept.body, tableau_.layout().entries(), view_.body);
    const BodyLayout& layout = tableau_.layout();
    const int* const vectors = work_.cleared[static_cast<int>(layout.major())];
    const int* const positions = work_.cleared[static_cast<int>(other(layout.major()))];
    const int pairs = work_.rewritten ? 0 : work_.pending;
    for (int pair = 0; pair < pairs; ++pair)
      std::copy_n(kept.body + vectors[pair] * layout.stride, layout.length, view_.body + vectors[pair] * layout.stride);
    for (std::int64_t start = 0; start < layout.vectors * layout.stride; start += layout.stride) {
      for (int pair = 0; pair < pairs; ++pair) view_.body[start + positions[pair]] = kept.body[start + positions[pair]];
    }
    for_each_state_array([](std::size_t count, auto* from, auto* to) { std::copy_n(from, count, to); }, kept, view_);
    *view_.state = marked_->state;
    work_.pending = 0;
    work_.rewritten = false;
  }

  void reset_body() override {
    work_.pending = 0;
    work_.rewritten = true;
    original_.unscaled->on_host()->fill(view_, original_, false);
  }

  std::vector<double> read_vector(Axis axis, int index) override {
    simd_.apply_pending(view_, work_);
    std::vector<double> vector(rules::variables_of(view_, other(axis)).count);
    for (std::size_t k = 0; k < vector.size(); ++k) vector[k] = entry(axis, index, static_cast<int>(k));
    return vector;
  }

  void append(Axis axis, std::span<const double> vector, std::span<const double> /*original*/) override {
    simd_.apply_pending(view_, work_);
    tableau_.grow(axis);
    const int index = rules::variables_of(view_, axis).count - 1;
    for (std::size_t k = 0; k < vector.size(); ++k) entry(axis, index, static_cast<int>(k)) = vector[k];
    if (index % 8 == 0) allocate();  // Until then the padding has room.
  }

 private:
  struct Mark {
    rules::SolveState state;
    rules::TableauView view;
    Buffer memory;
    // By Axis, once a solve has needed them.
    std::vector<float> sketches[2];
    std::vector<double> weights[2];
  };

  /// The sketch of the marked tableau is computed once.
  void recall_sketch() {
    const Axis axis = rules::priced_axis(view_.state->mode);
    const rules::VariableSet& priced = rules::variables_of(view_, axis);
    const std::size_t count = rules::round_up(priced.count, kSketchBlock);
    std::vector<float>& sketch = marked_->sketches[static_cast<int>(axis)];
    std::vector<double>& weights = marked_->weights[static_cast<int>(axis)];
    if (weights.empty()) {
      simd_.reset_sketch(view_, work_);
      sketch.assign(work_.sketch, work_.sketch + count * rules::kSketchSize);
      weights.assign(priced.weight, priced.weight + count);
    }
    std::ranges::copy(sketch, work_.sketch);
    std::ranges::copy(weights, priced.weight);
  }

  double& entry(Axis axis, int index, int k) const {
    return axis == Axis::kRows ? view_.at(index, k) : view_.at(k, index);
  }

  void allocate() {
    // A thread's share of a pivot must outlast the microsecond that it takes to hand over.
    constexpr int kPivotEntriesPerThread = 2500;
    const BodyLayout& layout = tableau_.layout();
    const int longest = std::max(layout.vectors, layout.length);
    work_.row_major = layout.row_major;
    work_.delay = delay_ > 0 ? delay_ : choose_delay(layout.vectors, layout.length);
    work_.product_threads = original_.unscaled->on_host()->threads();
    work_.iteration_threads =
        std::clamp((layout.vectors + layout.length) / kPivotEntriesPerThread, 1, work_.product_threads);
    // An odd number of cache lines keeps the factors out of each other's cache sets.
    const auto padded = [](int count) { return static_cast<std::size_t>(rules::round_up(count, kPadding)) + 8; };
    memory_ = carve([&](Carver& take) {
      for (const Axis axis : {Axis::kRows, Axis::kColumns}) {
        Factors& factors = work_.factors[static_cast<int>(axis)];
        factors.stride = static_cast<std::int64_t>(padded(rules::variables_of(view_, axis).count));
        take(factors.entries, work_.delay * factors.stride);
      }
      take(work_.sketch, padded(longest) * rules::kSketchSize);
      take(work_.signs, padded(longest));
      take(work_.packed_major, padded(layout.vectors) * work_.delay);
      work_.packed_length = std::min(kPackedLength, rules::round_up(layout.length, 24));
      take(work_.packed_minor, std::size_t{1} * work_.product_threads * work_.delay * work_.packed_length);
      take(work_.changed, padded(layout.vectors));
      take(work_.positions, padded(longest));
      take(work_.scratch, padded(longest));
    });
    for (int k = 0; k < rules::round_up(longest, kPadding); ++k) work_.signs[k] = rules::sketch_sign(k);
  }

  Tableau& tableau_;
  const rules::TableauView& view_;
  const ScaledMatrix& original_;
  const Kernels& simd_;
  int delay_;
  Workspace work_;
  Buffer memory_;
  std::optional<Mark> marked_;
};

}  // namespace

std::unique_ptr<Engine> Matrix::make_engine(Tableau& tableau, const ScaledMatrix& scaled, int delay) const {
  return std::make_unique<CpuEngine>(tableau, scaled, delay);
}

}  // namespace denselp::cpu
