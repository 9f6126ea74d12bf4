#include "tableau.hpp"

#include <algorithm>
#include <numeric>

namespace denselp {
namespace {

using rules::Axis;

/// An odd number of cache lines, so that a strided read spreads over the cache's sets.
std::int64_t stride_for(int length) { return (rules::round_up(length, 8) / 8 | 1) * std::int64_t{8}; }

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

Tableau::Tableau(int rows, int columns)
    : layout_(BodyLayout::for_shape(rows, columns)), body_(layout_.entries() * sizeof(double)) {
  layout_.describe(view_);
  view_.body = body_.as<double>();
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
  for_each_state_array([](std::size_t count, auto* from, auto* to) { std::copy_n(from, count, to); }, view_, view);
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

void Tableau::release_body() {
  body_ = Buffer();
  view_.body = nullptr;
}

}  // namespace denselp
