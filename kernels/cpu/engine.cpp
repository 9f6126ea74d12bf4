#include "cpu/engine.hpp"

#include <algorithm>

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

class CpuEngine final : public Engine {
 public:
  CpuEngine(Tableau& tableau, const Matrix& original, int delay)
      : tableau_(tableau), view_(tableau.view()), original_(original), simd_(original.simd()), delay_(delay) {
    allocate();
  }

  void push() override {}
  void pull() override {}

  void iterate() override {
    constexpr std::int64_t kEntriesPerBurst = 200'000'000;
    const std::int64_t entries = std::int64_t{view_.rows.count + 16} * (view_.columns.count + 16);
    simd_.iterate(view_, work_, static_cast<int>(std::clamp<std::int64_t>(kEntriesPerBurst / entries, 1, 256)));
  }

  void update_variables(rules::VariableUpdate update) override { view_.state->tally = rules::apply(update, view_); }

  void reset_weights() override {
    const rules::SolveState& state = *view_.state;
    if (state.pricing == Pricing::kSteepestEdge) {
      simd_.apply_pending(view_, work_);
      return simd_.reset_sketch(view_, work_);
    }
    const rules::VariableSet& priced = rules::variables_of(view_, rules::priced_axis(state.mode));
    for (int k = 0; k < priced.count; ++k) priced.weight[k] = rules::initial_weight(state.pricing, priced.variable[k]);
  }

  void add_product(Axis axis) override {
    simd_.add_product(view_, work_, axis, rules::variables_of(view_, other(axis)).pivot_vector);
  }
  void multiply_original() override { original_.multiply_scaled(view_); }

  void reset_body() override {
    work_.pending = 0;
    original_.fill(view_, false);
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
  double& entry(Axis axis, int index, int k) const {
    return axis == Axis::kRows ? view_.at(index, k) : view_.at(k, index);
  }

  void allocate() {
    constexpr int kPivotEntriesPerThread = 2500;
    const BodyLayout& layout = tableau_.layout();
    const int longest = std::max(layout.vectors, layout.length);
    work_.row_major = layout.row_major;
    work_.delay = delay_ > 0 ? delay_ : choose_delay(layout.vectors, layout.length);
    work_.product_threads = original_.threads();
    work_.iteration_threads =
        std::clamp((layout.vectors + layout.length) / kPivotEntriesPerThread, 1, original_.threads());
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
  const Matrix& original_;
  const Kernels& simd_;
  int delay_;
  Workspace work_;
  Buffer memory_;
};

}  // namespace

std::unique_ptr<Engine> make_engine(Tableau& tableau, const Matrix& original, int delay) {
  return std::make_unique<CpuEngine>(tableau, original, delay);
}

}  // namespace denselp::cpu
