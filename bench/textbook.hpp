#pragma once

#include <functional>

#include "denselp/model.hpp"
#include "denselp/result.hpp"

namespace denselp::bench {

struct TextbookAnswer {
  Status status;
  double objective;
  std::int64_t iterations;
};

/// The baseline: the two-phase simplex method on a full tableau, with Dantzig's rule, one thread and no check.
/// The model must be in standard form. `out_of_time` is polled every few pivots.
TextbookAnswer solve_by_textbook(const Model& form, const std::function<bool()>& out_of_time);

}  // namespace denselp::bench
