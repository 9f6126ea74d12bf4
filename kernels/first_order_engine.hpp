#pragma once

#include <cstddef>
#include <initializer_list>

#include "rules/first_order.hpp"

namespace denselp {

/// Calls `allocate(array, count)` for each vector of `view`, whose matrix has its shape. They come in the order in
/// which a device needs them: the constant ones, those that the steps only read, those that they update, and their
/// outputs.
template <class Allocate>
void allocate_vectors(rules::FirstOrderView& view, Allocate& allocate) {
  using Iterates = rules::FirstOrderIterates;
  const std::size_t columns = 2 * static_cast<std::size_t>(view.matrix.words);
  const auto for_both = [&](std::initializer_list<float * Iterates::*> arrays) {
    for (const auto array : arrays) {
      allocate(view.columns.*array, columns);
      allocate(view.rows.*array, view.matrix.rows);
    }
  };
  allocate(view.cost, columns);
  for_both({&Iterates::lower, &Iterates::upper});
  allocate(view.settings, 1);
  allocate(view.anchor_dual_activity, columns);
  for_both({&Iterates::anchor});
  allocate(view.dual_activity, columns);
  for_both({&Iterates::point});
  allocate(view.next_dual_activity, columns);
  for_both({&Iterates::next, &Iterates::reflected, &Iterates::unprojected});
}

/// The passes over a packed matrix, on the CPU or a GPU. Each call takes the vectors from the host's view, and leaves
/// them there. Sums have a fixed order, whatever the number of threads.
class FirstOrderEngine {
 public:
  virtual ~FirstOrderEngine() = default;

  /// Corrects the row scales of `deflation` so that each row has unit length. Then it packs the matrix if `write`, and
  /// otherwise returns the columns' squared lengths.
  virtual const float* pack(const rules::Deflation& deflation, bool write) = 0;
  /// Takes rules::kFirstOrderBurst steps.
  virtual void advance() = 0;
  /// For power iteration: rows.next = A columns.reflected, and next_dual_activity = A' rows.next.
  virtual void multiply_twice() = 0;
};

}  // namespace denselp
