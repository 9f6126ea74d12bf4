// Well-conditioned models from applications whose rows depend on each other, and what rounding makes of them.
#pragma once

#include <array>
#include <string_view>

#include "denselp/model.hpp"

namespace denselp::test {

inline constexpr auto kDependentKinds = std::to_array<std::string_view>(
    {"transport", "supply and demand", "Markov", "blending", "flow", "table", "portfolio"});

/// Models that share a seed share that part of their data.
struct Seeds {
  int matrix;
  int sides;
  int costs;
};

/// `kind` is an index into kDependentKinds, and `size` is about the number of rows. The values add up to about 1.
Model dependent_lp(int kind, int size, Seeds seeds);

/// With the matrix and the rows' bounds rounded to this many decimals, or to floats if that is 0.
Model rounded(Model model, int decimals);

/// With one of the dependent rows moved by `distance`, so that it contradicts the others by that much.
Model contradicted(Model model, double distance);

}  // namespace denselp::test
