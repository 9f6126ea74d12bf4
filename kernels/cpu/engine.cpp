#include "cpu/engine.hpp"

#include <algorithm>
#include <array>
#include <optional>

#include "cpu/factored/factored_tableau.hpp"
#include "memory.hpp"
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

/// rules::apply, compiled once for each kind of update, so that no variable pays for choosing among them.
template <std::size_t... Kinds>
rules::Tally apply_one_of(rules::VariableUpdate update, const rules::TableauView& tableau,
                          std::index_sequence<Kinds...>) {
  constexpr std::array kLoops = {
      +[](rules::TableauView view) { return rules::apply(static_cast<rules::VariableUpdate>(Kinds), view); }...};
  return kLoops[static_cast<std::size_t>(update)](tableau);
}

class CpuEngine final : public Engine {
 public:
  CpuEngine(Tableau& tableau, const ScaledMatrix& original, TableauForm form, int delay)
      : tableau_(tableau),
        view_(tableau.view()),
        original_(original),
        simd_(original.unscaled->on_host()->simd()),
        delay_(delay),
        may_change_form_(form == TableauForm::kAuto) {
    if (form != TableauForm::kStored) {
      factored_ = std::make_unique<FactoredTableau>(view_, work_, original, should_stop);
    } else {
      original.unscaled->on_host()->fill(tableau, original);
    }
    allocate();
  }

  void push() override {}
  void pull() override {}

  void iterate() override {
    // Some milliseconds, after which the limits are polled.
    constexpr std::int64_t kEntriesPerBurst = 200'000'000;
    if (view_.state->mode == rules::Mode::kRebuild || view_.state->pricing != Pricing::kSteepestEdge) sketched_.reset();
    if (factored_ && view_.state->mode == rules::Mode::kRebuild) return factored_->install();
    if (factored_ && !factored_->make_room()) return;
    const std::int64_t entries =
        factored_ ? factored_->pivot_cost() : std::int64_t{view_.rows.count + 16} * (view_.columns.count + 16);
    simd_.iterate(view_, work_, static_cast<int>(std::clamp<std::int64_t>(kEntriesPerBurst / entries, 1, 256)));
    if (!factored_ || !may_change_form_ || view_.state->event != rules::Event::kRunning || !factored_->has_filled_in())
      return;
    may_change_form_ = false;
    stores_next_ = fits_in_host_memory(2.0 * sizeof(double) * static_cast<double>(tableau_.layout().entries()));
    if (stores_next_) view_.state->event = rules::Event::kNeedsRebuild;
  }

  void update_variables(rules::VariableUpdate update) override {
    constexpr std::size_t kUpdates = static_cast<std::size_t>(rules::VariableUpdate::kSettle) + 1;
    view_.state->tally = apply_one_of(update, view_, std::make_index_sequence<kUpdates>());
  }

  void reset_weights() override {
    const rules::SolveState& state = *view_.state;
    if (state.pricing == Pricing::kSteepestEdge) {
      // Computing the sketch takes a pass over the tableau, or 32 solves with the factors, which is most of a short
      // re-solve. The pivots keep it up to date, so it is reused until their rounding errors may have built up.
      constexpr std::int64_t kLongestSketchLife = 100;
      const Axis axis = rules::priced_axis(state.mode);
      if (sketched_ && sketched_->axis == axis && state.iterations - sketched_->at < kLongestSketchLife)
        return simd_.weigh_by_sketch(view_, work_);
      sketched_ = {axis, state.iterations};
      if (!factored_) simd_.apply_pending(view_, work_);
      return marked_ && !work_.rewritten && work_.pending == 0 ? recall_sketch() : simd_.reset_sketch(view_, work_);
    }
    const rules::VariableSet& priced = rules::variables_of(view_, rules::priced_axis(state.mode));
    for (int k = 0; k < priced.count; ++k) priced.weight[k] = rules::initial_weight(state.pricing, priced.variable[k]);
  }

  void add_product(Axis axis) override {
    simd_.add_product(view_, work_, axis, rules::variables_of(view_, other(axis)).pivot_vector);
  }
  void multiply_original() override { original_.multiply(view_); }

  /// From now on a stored tableau has the longest delay, since a short solve then ends before any pivot has been folded
  /// into the body.
  void mark() override {
    may_change_form_ = false;
    marked_.emplace();
    if (factored_) {
      factored_->reset();
    } else {
      simd_.apply_pending(view_, work_);
      delay_ = kLongestDelay;
      allocate();
      marked_->body.assign(view_.body, view_.body + tableau_.layout().entries());
    }
    work_.rewritten = false;
  }

  void rewind() override {
    sketched_.reset();
    if (factored_) {
      work_.rewritten ? factored_->reset() : factored_->forget_pivots();
    } else if (work_.rewritten) {
      std::ranges::copy(marked_->body, view_.body);
    } else {
      restore_cleared_vectors();
    }
    work_.pending = 0;
    work_.rewritten = false;
  }

  void reset_body() override {
    sketched_.reset();
    work_.pending = 0;
    work_.rewritten = true;
    if (std::exchange(stores_next_, false)) {
      factored_.reset();
      allocate();
    }
    factored_ ? factored_->reset() : original_.unscaled->on_host()->fill(tableau_, original_);
  }

  std::vector<double> read_vector(Axis axis, int index) override {
    std::vector<double> vector(rules::variables_of(view_, other(axis)).count);
    if (factored_) {
      factored_->add_vector(other(axis), index, vector.data());
      return vector;
    }
    simd_.apply_pending(view_, work_);
    for (std::size_t k = 0; k < vector.size(); ++k) vector[k] = entry(axis, index, static_cast<int>(k));
    return vector;
  }

  void grow(Axis axis) override {
    simd_.apply_pending(view_, work_);
    sketched_.reset();
    tableau_.grow(axis);
    if (rules::variables_of(view_, axis).count % 8 == 1) allocate();  // Until then the padding has room.
  }

  void shrink(std::span<const int> numbers) override {
    simd_.apply_pending(view_, work_);
    tableau_.shrink(numbers);
    allocate();
  }

  void write_vector(Axis axis, int position, std::span<const double> vector, int /*index*/,
                    std::span<const double> /*original*/) override {
    simd_.apply_pending(view_, work_);
    sketched_.reset();
    for (std::size_t k = 0; k < vector.size(); ++k) entry(axis, position, static_cast<int>(k)) = vector[k];
  }

  TableauForm form() const override { return factored_ ? TableauForm::kFactored : TableauForm::kStored; }

 private:
  /// The axis whose vectors the workspace's sketch describes, and the iteration at which it was computed.
  struct Sketched {
    Axis axis;
    std::int64_t at;
  };
  struct Mark {
    std::vector<double> body;
    // By Axis, once a solve has needed them.
    std::vector<float> sketches[2];
    std::vector<double> weights[2];
  };

  /// Takes the rows and columns that the pending pairs have zeroed from the marked body.
  void restore_cleared_vectors() {
    const double* const kept = marked_->body.data();
    const BodyLayout& layout = tableau_.layout();
    const int* const vectors = work_.cleared[static_cast<int>(layout.major())];
    const int* const positions = work_.cleared[static_cast<int>(other(layout.major()))];
    const int pairs = work_.pending;
    for (int pair = 0; pair < pairs; ++pair)
      std::copy_n(kept + vectors[pair] * layout.stride, layout.length, view_.body + vectors[pair] * layout.stride);
    for (std::int64_t start = 0; start < layout.vectors * layout.stride; start += layout.stride) {
      for (int pair = 0; pair < pairs; ++pair) view_.body[start + positions[pair]] = kept[start + positions[pair]];
    }
  }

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
    sketched_.reset();
    const BodyLayout& layout = tableau_.layout();
    const int longest = std::max(layout.vectors, layout.length);
    work_.row_major = layout.row_major;
    work_.factored = factored_.get();
    work_.delay = delay_ > 0  ? delay_
                  : factored_ ? FactoredTableau::kMostPending
                              : choose_delay(layout.vectors, layout.length);
    work_.product_threads = factored_ ? 1 : original_.unscaled->on_host()->threads();
    const std::size_t packed_pairs = factored_ ? 0 : work_.delay;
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
      take(work_.packed_major, padded(layout.vectors) * packed_pairs);
      work_.packed_length = std::min(kPackedLength, rules::round_up(layout.length, 24));
      take(work_.packed_minor, packed_pairs * work_.product_threads * work_.packed_length);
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
  bool may_change_form_;
  bool stores_next_ = false;  ///< Whether the next rebuild goes over to a stored tableau.
  Workspace work_;
  std::unique_ptr<FactoredTableau> factored_;  ///< In place of the body.
  Buffer memory_;
  std::optional<Mark> marked_;
  std::optional<Sketched> sketched_;  ///< Empty if the sketch is out of date.
};

}  // namespace

std::unique_ptr<Engine> make_engine(Tableau& tableau, const ScaledMatrix& scaled, TableauForm form, int delay) {
  return std::make_unique<CpuEngine>(tableau, scaled, form, delay);
}

std::unique_ptr<Engine> Matrix::make_engine(Tableau& tableau, const ScaledMatrix& scaled, int delay) const {
  return cpu::make_engine(tableau, scaled, TableauForm::kStored, delay);
}

}  // namespace denselp::cpu
