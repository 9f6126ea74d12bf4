#include "tableau.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "memory.hpp"

namespace denselp {
namespace {

using rules::Axis;

/// An odd number of cache lines, so that a strided read spreads over the cache's sets.
std::int64_t stride_for(int length) { return (rules::round_up(length, 8) / 8 | 1) * std::int64_t{8}; }

void copy_state_arrays(const rules::TableauView& source, const rules::TableauView& target) {
  for_each_state_array([](std::size_t count, auto* from, auto* to) { std::copy_n(from, count, to); }, source, target);
}

int with_room(int count) { return count + count / 16 + 8; }

}  // namespace

BodyLayout BodyLayout::for_shape(int rows, int columns) {
  const bool row_major = rows <= 2 * std::int64_t{columns};
  const int vectors = row_major ? rows : columns;
  const int length = row_major ? columns : rows;
  constexpr int kSpareVectors = 4;
  return {row_major, vectors, length, vectors + std::min(vectors / 64, kSpareVectors), stride_for(length)};
}

BodyLayout BodyLayout::grown(Axis axis) const {
  BodyLayout result = *this;
  ++(axis == major() ? result.vectors : result.length);
  if (result.vectors > vector_capacity) result.vector_capacity = with_room(result.vectors);
  if (result.length > stride) result.stride = stride_for(with_room(result.length));
  return result;
}

void BodyLayout::describe(rules::TableauView& view) const {
  rules::VariableSet& major_set = row_major ? view.rows : view.columns;
  rules::VariableSet& minor_set = row_major ? view.columns : view.rows;
  major_set.count = vectors;
  major_set.stride = stride;
  minor_set.count = length;
  minor_set.stride = 1;
}

void require_room_for_tableau(int rows, int columns, int copies) {
  constexpr double kBytesPerVariable = 800;  // Mostly the pending factors and the sketch.
  const auto entries = static_cast<double>(BodyLayout::for_shape(rows, columns).entries());
  const double bytes = copies * entries * sizeof(double) + kBytesPerVariable * (rows + columns);
  // Asking first spares a tiny solve the formatting of the message.
  if (!fits_in_host_memory(bytes)) require_host_memory(bytes, fmt::format("the {} x {} tableau", rows, columns));
}

Tableau::Tableau(int rows, int columns) : layout_(BodyLayout::for_shape(rows, columns)) {
  layout_.describe(view_);
  view_.state = &state_;
  arrays_ = carve([&](Carver& carver) { allocate_arrays(view_, carver); });
  std::iota(view_.columns.variable, view_.columns.variable + columns, 0);
  std::iota(view_.rows.variable, view_.rows.variable + rows, columns);
}

void Tableau::grow(Axis axis) {
  const BodyLayout layout = layout_.grown(axis);
  rules::TableauView view = view_;
  layout.describe(view);
  Buffer arrays = carve([&](Carver& carver) { allocate_arrays(view, carver); });
  copy_state_arrays(view_, view);
  if (view.body != nullptr && !layout.same_storage(layout_)) {
    Buffer body(layout.entries() * sizeof(double));
    view.body = body.as<double>();
    for (int vector = 0; vector < layout_.vectors; ++vector) {
      std::copy_n(view_.body + vector * layout_.stride, layout_.length, view.body + vector * layout.stride);
    }
    body_ = std::move(body);
  }

  const int rows = view_.rows.count;
  const int columns = view_.columns.count;
  if (axis == Axis::kRows) {
    view.rows.variable[rows] = columns + rows;
  } else {  // The logical variables' numbers follow the columns', and so move up by one.
    for (const rules::VariableSet& on : {view.rows, view.columns}) {
      std::for_each_n(on.variable, on.count, [&](int& variable) { variable += variable >= columns ? 1 : 0; });
    }
    view.columns.variable[columns] = columns;
    for (double* array : {view.cost, view.model_cost, view.model_lower, view.model_upper}) {
      std::rotate(array + columns, array + columns + rows, array + columns + rows + 1);
    }
  }
  arrays_ = std::move(arrays);
  layout_ = layout;
  view_ = view;
}

std::vector<int> Tableau::kept_positions(Axis axis, std::span<const int> numbers) const {
  const rules::VariableSet& set = rules::variables_of(view_, axis);
  std::vector<int> positions;
  for (int k = 0; k < set.count; ++k) {
    if (numbers[set.variable[k]] >= 0) positions.push_back(k);
  }
  return positions;
}

void Tableau::shrink(std::span<const int> numbers) {
  const std::vector<int> majors = kept_positions(layout_.major(), numbers);
  const std::vector<int> minors = kept_positions(other(layout_.major()), numbers);
  BodyLayout layout = layout_;
  layout.vectors = static_cast<int>(majors.size());
  layout.length = static_cast<int>(minors.size());
  rules::TableauView view = view_;
  layout.describe(view);
  Buffer arrays = carve([&](Carver& carver) { allocate_arrays(view, carver); });
  for (const Axis axis : {Axis::kRows, Axis::kColumns}) {
    const rules::VariableSet& from = rules::variables_of(view_, axis);
    const rules::VariableSet& to = rules::variables_of(view, axis);
    for (int k = 0; k < to.count; ++k) {
      const int position = (axis == layout.major() ? majors : minors)[k];
      to.variable[k] = numbers[from.variable[position]];
      to.value[k] = from.value[position];
      for (const auto array : {&rules::TableauView::model_lower, &rules::TableauView::model_upper})
        (view.*array)[to.variable[k]] = (view_.*array)[from.variable[position]];
    }
  }
  // The padding, and the vectors beyond the last, must be zeros.
  for (int vector = 0; vector < layout_.vectors && view.body != nullptr; ++vector) {
    double* const to = view.body + vector * layout.stride;
    const int length = vector < layout.vectors ? layout.length : 0;
    const double* const from = length > 0 ? view.body + majors[vector] * layout.stride : to;
    if (length == layout_.length && from != to) std::copy_n(from, length, to);
    for (int k = 0; k < length && length < layout_.length; ++k) to[k] = from[minors[k]];
    std::fill(to + length, to + layout_.length, 0.0);
  }
  arrays_ = std::move(arrays);
  layout_ = layout;
  view_ = view;
}

void Tableau::mark() {
  marked_state_ = state_;
  marked_ = view_;
  marked_arrays_ = carve([&](Carver& carver) { allocate_arrays(marked_, carver); });
  copy_state_arrays(view_, marked_);
}

void Tableau::rewind() {
  state_ = marked_state_;
  copy_state_arrays(marked_, view_);
}

void Tableau::allocate_body() {
  require_room_for_tableau(view_.rows.count, view_.columns.count);
  body_ = Buffer(layout_.entries() * sizeof(double));
  view_.body = body_.as<double>();
}

void Tableau::release_body() {
  body_ = Buffer();
  view_.body = nullptr;
}

}  // namespace denselp
