#pragma once

#include <string_view>
#include <vector>

#include "denselp/version.h"

namespace denselp {
/// @addtogroup solver
/// @{

/// An interval, either end of which may be infinite.
struct Range {
  double low = 0;   ///< The lower end.
  double high = 0;  ///< The upper end.
};

/// Whether the optimum is unique.
enum class OtherOptima {
  kNone,     ///< It is the only one.
  kVertex,   ///< `other_optimum` holds another optimal vertex.
  kRay,      ///< `optimal_ray` leads from the optimum through optimal points without end.
  kUnknown,  ///< The search for other optima ended without a checked answer.
};

/// The sensitivity of an optimum. Each range is for one change at a time, and the basis stays optimal within it.
/// If Options::interrupted cuts the work short, every range is NaN.
struct Ranging {
  std::vector<Range> cost;  ///< The range of each column's cost.
  /// The range of each row's active bound, or of the nearer one if neither is active. An equality's bounds move
  /// together.
  std::vector<Range> bound;
  /// Whether a basic variable is on a bound, so that the duals and the ranges may not be unique.
  bool degenerate = false;
  OtherOptima other_optima = OtherOptima::kNone;  ///< Whether the optimum is unique.
  std::vector<double> other_optimum;              ///< The values of another optimal vertex, if one was found.
  std::vector<double> optimal_ray;  ///< A direction along which the points stay optimal, if one was found.
  /// The equality rows that are combinations of the remaining ones. All of them can be deleted together.
  std::vector<int> redundant_equalities;
};

/// Returns "none", "vertex", "ray" or "unknown".
DENSELP_API std::string_view to_string(OtherOptima other_optima);

/// @}
}  // namespace denselp
