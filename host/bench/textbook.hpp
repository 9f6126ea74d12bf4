#pragma once

#include "denselp/model.hpp"
#include "denselp/result.hpp"

namespace denselp::bench {

struct TextbookAnswer {
  Status status;
  double objective;
  std::int64_t iterations;
};

/// The baseline: the two-phase simplex method on a full tableau, with Dantzig's rule, one thread and no check.
/// The model must be in standard form.
TextbookAnswer solve_by_textbook(const Model& form, double time_limit);

}  // namespace denselp::bench
