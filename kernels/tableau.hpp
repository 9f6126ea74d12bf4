#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "buffer.hpp"
#include "rules/tableau_view.hpp"

namespace denselp {

/// Every array by row or column is this many entries long, or a multiple: a whole vector of floats on any CPU.
inline constexpr int kPadding = 16;

/// How the body lies in memory: `vectors` vectors of `length` entries, `stride` apart.
struct BodyLayout {
  bool row_major = true;
  int vectors = 0;
  int length = 0;
  int vector_capacity = 0;
  std::int64_t stride = 0;

  /// The longer side of a clearly tall tableau is contiguous, since every iteration reads one vector of each kind.
  static BodyLayout for_shape(int rows, int columns);
  /// The layout with one more row or column. It keeps the capacity and the stride if they suffice.
  BodyLayout grown(rules::Axis axis) const;

  std::size_t entries() const { return static_cast<std::size_t>(vector_capacity) * stride; }
  bool same_storage(const BodyLayout& other) const { return entries() == other.entries() && stride == other.stride; }
  rules::Axis major() const { return row_major ? rules::Axis::kRows : rules::Axis::kColumns; }
  /// Sets the counts and strides of `view`.
  void describe(rules::TableauView& view) const;
};

/// Calls `visit(count, array...)` for each array that holds a solve's state, with that array from every view.
template <class Visit, class View, class... Views>
void for_each_state_array(Visit visit, View& view, Views&... views) {
  using rules::TableauView;
  const std::size_t variables = view.rows.count + view.columns.count;
  for (const auto on : {&TableauView::rows, &TableauView::columns}) {
    const std::size_t count = rules::round_up((view.*on).count, kPadding);
    visit(count, (view.*on).variable, (views.*on).variable...);
    for (const auto array : {&rules::VariableSet::value, &rules::VariableSet::lower, &rules::VariableSet::upper,
                             &rules::VariableSet::weight, &rules::VariableSet::pivot_vector}) {
      visit(count, (view.*on).*array, (views.*on).*array...);
    }
  }
  visit(rules::round_up(view.columns.count, kPadding), view.reduced_cost, views.reduced_cost...);
  for (const auto array :
       {&TableauView::cost, &TableauView::model_cost, &TableauView::model_lower, &TableauView::model_upper}) {
    visit(variables, view.*array, views.*array...);
  }
  visit(variables, view.saved, views.saved...);
}

/// Calls `allocate(array, count)` for every array of `view` but the body and the state.
template <class Allocate>
void allocate_arrays(rules::TableauView& view, Allocate& allocate) {
  using rules::TableauView;
  for_each_state_array([&](std::size_t count, auto*& array) { allocate(array, count); }, view);
  const std::size_t variables = view.rows.count + view.columns.count;
  allocate(view.breakpoint, rules::round_up(view.columns.count, kPadding));
  allocate(view.flip, rules::round_up(view.columns.count, kPadding));
  for (const auto array : {&TableauView::solution, &TableauView::product, &TableauView::magnitude})
    allocate(view.*array, variables);
}

/// Throws an OutOfMemory, with the sizes, unless this many stored tableaux fit in memory.
void require_room_for_tableau(int rows, int columns, int copies = 1);

/// A tableau in host memory. The CPU engine works in it; the CUDA engine mirrors it.
class Tableau {
 public:
  /// All zeros, with the logical variables basic, and no body yet.
  Tableau(int rows, int columns);
  Tableau(const Tableau&) = delete;
  Tableau& operator=(const Tableau&) = delete;

  const rules::TableauView& view() const { return view_; }
  const BodyLayout& layout() const { return layout_; }
  rules::SolveState& state() { return state_; }

  /// Adds a zero row with a basic logical variable, or a zero column with a nonbasic one of the model.
  void grow(rules::Axis axis);
  /// Gives each variable its new number, and deletes the row or the column of each whose number is -1. Those must be
  /// basic logical variables and nonbasic ones of the model. The rest keep their order, their values and
  /// the model's bounds, and the body keeps its capacity. The caller is to load their costs and bounds again.
  void shrink(std::span<const int> numbers);
  /// The positions of the rows, or of the columns, that shrink() would keep.
  std::vector<int> kept_positions(rules::Axis axis, std::span<const int> numbers) const;
  /// Gives it a body of zeros. Throws an OutOfMemory, with the sizes, if that cannot fit.
  void allocate_body();
  /// Frees the body, once a device holds it.
  void release_body();
  /// Remembers the state and the arrays that hold it, but not the body; and goes back to them.
  void mark();
  void rewind();

 private:
  BodyLayout layout_;
  rules::SolveState state_;
  rules::TableauView view_;
  Buffer arrays_;
  Buffer body_;
  rules::SolveState marked_state_;
  rules::TableauView marked_;
  Buffer marked_arrays_;
};

}  // namespace denselp
