#pragma once

#include <cstddef>
#include <initializer_list>

#include "rules/first_order.hpp"

namespace denselp {

/// Calls `allocate(array, count)` for each vector of `view`, whose matrix has its shape.
template <class Allocate>
void allocate_vectors(rules::FirstOrderView& view, Allocate& allocate) {
  const std::size_t columns = 2 * static_cast<std::size_t>(view.matrix.words);
  allocate(view.settings, 1);
  for (rules::FirstOrderSide* side : {&view.columns, &view.rows}) {
    for (float** array :
         {&side->lower, &side->upper, &side->point, &side->anchor, &side->next, &side->reflected, &side->unprojected})
      allocate(*array, side == &view.rows ? view.matrix.rows : columns);
  }
  for (float** array : {&view.cost, &view.charge, &view.anchor_charge, &view.next_charge}) allocate(*array, columns);
}

/// The passes over a packed matrix, on the CPU or a GPU. Each call takes the vectors from the host's view, and leaves
/// them there. Sums have a fixed order, whatever the number of threads.
class FirstOrderEngine {
 public:
  virtual ~FirstOrderEngine() = default;

  /// Takes rules::kFirstOrderBurst steps.
  virtual void advance() = 0;
  /// For power iteration: rows.next = A columns.reflected, and next_charge = A' rows.next.
  virtual void multiply_twice() = 0;
};

}  // namespace denselp
