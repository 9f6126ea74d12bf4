#pragma once

#include <string_view>
#include <vector>

#include "denselp/version.h"

namespace denselp {

struct Range {
  double low = 0;
  double high = 0;
};

enum class OtherOptima {
  kNone,
  kVertex,   ///< `other_optimum` holds another optimal vertex.
  kRay,      ///< `optimal_ray` leads from the optimum through optimal points without end.
  kUnknown,  ///< The search for them ended without a checked answer.
};

/// The sensitivity of an optimum. Each range is for one change at a time, and the basis stays optimal within it.
/// If Options::interrupted cuts the work short, every range is NaN.
struct Ranging {
  std::vector<Range> cost;  ///< By column.
  /// By row: for its active bound, or the nearer one if neither is active. An equality's bounds move together.
  std::vector<Range> bound;
  bool degenerate = false;  ///< A basic variable is on a bound, so the duals and ranges may not be unique.
  OtherOptima other_optima = OtherOptima::kNone;
  std::vector<double> other_optimum;
  std::vector<double> optimal_ray;
  /// Equality rows that are combinations of the remaining ones. All of them can be deleted together.
  std::vector<int> redundant_equalities;
};

DENSELP_API std::string_view to_string(OtherOptima other_optima);

}  // namespace denselp
