#pragma once

#include "model/problem.hpp"

namespace denselp {

struct RayVerdict {
  std::string_view fault;  ///< Empty if the ray passes.
  double margin = 0;
  bool suspect = false;
  bool degenerate = false;  ///< See rules::RayDoubts.
};

/// Checks the result's Farkas ray if it is infeasible, and otherwise its improving ray.
RayVerdict check_ray(const Problem& problem, const Result& result, double tolerance);

/// The amount of a row or a column with this largest entry that makes about one unit of the other kind.
inline double unit_for(double largest) { return largest > 0 ? 1 / largest : 1; }

}  // namespace denselp
