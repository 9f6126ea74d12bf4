#include "cpu/factored/factored_tableau.hpp"

#include <algorithm>
#include <cmath>

#include "rules/ratio_test.hpp"

namespace denselp::cpu {
namespace {

using rules::Axis;

/// The entries of a stored tableau that the rank-k product updates in the time of one sparse multiplication.
constexpr double kStoredEntriesPerWork = 32;

}  // namespace

FactoredTableau::FactoredTableau(const rules::TableauView& tableau, Workspace& work, const ScaledMatrix& scaled,
                                 const std::function<bool()>& should_stop)
    : tableau_(tableau),
      work_(work),
      should_stop_(should_stop),
      simd_(*scaled.unscaled->on_host()->simd().blocks),
      matrix_(*scaled.unscaled->on_host(), scaled.row_scale, scaled.column_scale),
      factors_(matrix_, simd_),
      point_(factors_.point_size() * sizeof(double)),
      input_(std::max(tableau.rows.count, tableau.columns.count) + 1) {
  for (Slots& each : slots_) each.combinations.resize(std::size_t{kMostPending} * kMostPending);
  reset();
}

/// Applies the product-form update to `input`, whose terms are slots of `axis`: combination = -sum of (v[t]' input)
/// z[t]. The product of T with `input` is then that of T0 with `input` plus this combination.
void FactoredTableau::combine_pending(Axis axis, std::span<const Term> input, std::vector<double>& combination) {
  const Slots& own = slots(axis);
  const Factors& pairs = work_.factors[static_cast<int>(axis)];
  const auto count = static_cast<int>(own.pivoted.size());
  combination.assign(rules::round_up(count, kBlock), 0);
  double multiples[kMostPending + kPanelWidth] = {};
  constexpr int kPairsAtOnce = 8;  // One sum alone would wait on its own last addition.
  for (int first = 0; first < work_.pending; first += kPairsAtOnce) {
    const double* factors[kPairsAtOnce];
    double sums[kPairsAtOnce] = {};
    for (int k = 0; k < kPairsAtOnce; ++k)
      factors[k] = pairs.entries + std::min(first + k, work_.pending - 1) * pairs.stride;
    for (const auto [slot, value] : input) {
      for (int k = 0; k < kPairsAtOnce; ++k) sums[k] += factors[k][slot] * value;
    }
    std::copy_n(sums, kPairsAtOnce, multiples + first);
  }
  const double* panel[kPanelWidth] = {};
  double used[kPanelWidth] = {};
  for (int pair = 0, gathered = 0; pair < work_.pending; ++pair) {
    panel[gathered] = own.combinations.data() + std::ptrdiff_t{pair} * kMostPending;
    used[gathered] = multiples[pair];
    gathered += multiples[pair] != 0 ? 1 : 0;
    if (gathered < kPanelWidth && (pair + 1 < work_.pending || gathered == 0)) continue;
    for (; gathered < kPanelWidth; ++gathered) panel[gathered] = panel[0], used[gathered] = 0;
    simd_.subtract_panel(panel, used, std::min(pair + 1, count), combination.data());
    gathered = 0;
  }
}

/// output += T0 (input + combination), by an FTRAN if `axis` is the rows, and by a BTRAN with T0' if it is the columns.
void FactoredTableau::solve(Axis axis, std::span<const Term> input, const std::vector<double>& combination, double tiny,
                            double* output) {
  const Slots& inputs = slots(other(axis));
  terms_ = inputs.pivoted;
  for (std::size_t k = 0; k < terms_.size(); ++k) terms_[k].value = rules::without_noise(combination[k], tiny);
  for (const auto [slot, value] : input) {
    if (inputs.rank[slot] < 0) terms_.push_back({inputs.place_in[slot], value});
  }
  factors_.solve(axis, terms_, tiny, point_.as<double>());
  const Slots& own = slots(axis);
  simd_.collect(point_.as<double>(), matrix_.places(),
                {own.slot_at.data(), own.place_in.data(), static_cast<int>(own.place_in.size())}, output);
}

void FactoredTableau::add_vector(Axis along, int index, double* output) {
  const Term unit[] = {{index, 1}};
  std::vector<double>& combination = slots(other(along)).last_read;
  combine_pending(other(along), unit, combination);
  solve(along, unit, combination, tableau_.state->tolerances.drop, output);
}

void FactoredTableau::add_product(Axis axis, const double* input, double* output) {
  const int count = simd_.list_nonzeros(input, rules::variables_of(tableau_, other(axis)).count, input_.data());
  if (count == 0) return;
  const std::span<const Term> nonzeros = std::span(input_).first(count);
  combine_pending(other(axis), nonzeros, combination_);
  solve(axis, nonzeros, combination_, std::numeric_limits<double>::min(), output);
}

void FactoredTableau::exchange() {
  rules::SolveState& state = *tableau_.state;
  const rules::Pivot& pivot = state.pivot;
  for (const Axis axis : {Axis::kRows, Axis::kColumns}) {
    Slots& own = slots(axis);
    const int slot = rules::pivot_index(pivot, axis);
    // v is the pivot row over the pivot, and u is the pivot column as it is.
    const double scale = axis == Axis::kRows ? 1 / pivot.element : 1;
    double* const combination = own.combinations.data() + std::ptrdiff_t{work_.pending} * kMostPending;
    std::fill_n(combination, kMostPending, 0.0);
    for (std::size_t k = 0; k < own.pivoted.size(); ++k) combination[k] = own.last_read[k] * scale;
    if (own.rank[slot] >= 0) continue;
    own.rank[slot] = static_cast<int>(own.pivoted.size());
    combination[own.rank[slot]] = scale;
    own.pivoted.push_back({own.place_in[slot], 0});
  }
  auto& [rows, columns] = slots_;
  const int leaving = rows.place_in[pivot.row];
  const int entering = columns.place_in[pivot.column];
  std::swap(rows.place_in[pivot.row], columns.place_in[pivot.column]);
  std::swap(rows.slot_at[leaving], rows.slot_at[entering]);
  std::swap(columns.slot_at[leaving], columns.slot_at[entering]);

  const double mismatch = std::abs(tableau_.rows.pivot_vector[pivot.row] - tableau_.columns.pivot_vector[pivot.column]);
  if (!(mismatch <= rules::kGrossPivotMismatch * std::abs(pivot.element))) singular_ = true;
  if (mismatch > rules::kPivotMismatch * std::abs(pivot.element) && work_.pending > 0) limit_ = 0;
  ++work_.pending;
  make_room();
}

bool FactoredTableau::make_room() {
  if (!singular_ && work_.pending >= limit_) refactor();
  if (!singular_ && work_.pending < limit_) return true;
  tableau_.state->event = singular_ ? rules::Event::kNeedsRebuild : rules::Event::kPaused;
  return false;
}

/// Marks the places of the basic columns and of the nonbasic rows, which meet in the matrix that is factored.
std::vector<char> FactoredTableau::members() const {
  std::vector<char> marked(matrix_.places());
  for (const rules::VariableSet* set : {&tableau_.rows, &tableau_.columns}) {
    for (int k = 0; k < set->count; ++k) {
      const int place = matrix_.place_of[set->variable[k]];
      marked[place] = matrix_.is_row(place) == (set == &tableau_.columns) ? 1 : 0;
    }
  }
  return marked;
}

/// If the new basis is singular, or a limit stops its factorization, the old factors and their pairs stay in use.
void FactoredTableau::refactor() {
  std::vector<char> marked = members();
  const auto wanted = std::ranges::count(marked, 1) / 2;
  const auto found = std::ssize(factors_.find_pivots(std::move(marked), should_stop_));
  singular_ = found < wanted && !factors_.was_stopped();
  if (found < wanted) return;
  basic_columns_ = static_cast<int>(found);
  account_for_pivots();
  factors_.adopt();
  work_.rewritten = true;
  forget_pivots();
}

void FactoredTableau::reset() {
  std::vector<char> marked = members();
  const auto wanted = std::ranges::count(marked, 1) / 2;
  singular_ = std::ssize(factors_.find_pivots(std::move(marked), {})) < wanted;
  factors_.adopt();
  forget_pivots();
}

void FactoredTableau::install() {
  const rules::VariableSet& rows = tableau_.rows;
  const rules::VariableSet& columns = tableau_.columns;
  std::vector<char> marked(matrix_.places());
  for (const rules::VariableSet& set : {rows, columns}) {
    for (int k = 0; k < set.count; ++k) marked[matrix_.place_of[set.variable[k]]] = set.weight[k] > 0 ? 1 : 0;
  }
  for (const LuEntry& pivot : factors_.find_pivots(std::move(marked), should_stop_)) {
    rules::enter_in_rebuild(tableau_, slots(Axis::kColumns).slot_at[pivot.column],
                            {1, slots(Axis::kRows).slot_at[pivot.row]});
  }
  for (int j = 0; j < columns.count && !factors_.was_stopped(); ++j) {
    if (columns.weight[j] > 0) rules::enter_in_rebuild(tableau_, j, {});
  }
  if (!factors_.was_stopped()) tableau_.state->event = rules::Event::kFinished;
  singular_ = false;
  factors_.adopt();
  forget_pivots();
}

void FactoredTableau::forget_pivots() {
  for (const Axis axis : {Axis::kRows, Axis::kColumns}) {
    const rules::VariableSet& set = rules::variables_of(tableau_, axis);
    Slots& own = slots(axis);
    own.place_in.resize(set.count);
    own.slot_at.assign(matrix_.places(), -1);
    for (int k = 0; k < set.count; ++k) own.slot_at[own.place_in[k] = matrix_.place_of[set.variable[k]]] = k;
    own.rank.assign(set.count, -1);
    own.pivoted.clear();
  }
  work_.pending = 0;
  limit_ = kMostPending;
  accounted_work_ = factors_.total_work();
}

void FactoredTableau::account_for_pivots() {
  const double stored = 1.0 * tableau_.rows.count * tableau_.columns.count / kStoredEntriesPerWork;
  loss_ = std::max(0.0, loss_ + factors_.total_work() - accounted_work_ - work_.pending * stored);
}

bool FactoredTableau::has_filled_in() const {
  return loss_ > (basic_columns_ + 1.0) * tableau_.rows.count * tableau_.columns.count / kStoredEntriesPerWork;
}

std::int64_t FactoredTableau::pivot_cost() const {
  return std::llround(kStoredEntriesPerWork * (static_cast<double>(matrix_.vectors.places.size()) / 4 +
                                               10.0 * matrix_.places() + factors_.factoring_work() / 16 + 1));
}

}  // namespace denselp::cpu
