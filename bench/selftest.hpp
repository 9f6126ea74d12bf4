#pragma once

#include <functional>
#include <string>
#include <vector>

#include "denselp/options.hpp"

namespace denselp::bench {

/// A comparison of the engine under test with the CPU's plainest kernels.
struct SelfCheck {
  std::string name;
  double tolerance;
  std::function<double()> difference;  ///< The largest relative one; infinite if a decision differs. It may throw.
};

/// `options` names the engine under test: its backend, which is kCpu or kCuda, and its device.
std::vector<SelfCheck> kernel_checks(const Options& options);
std::vector<SelfCheck> solve_checks(const Options& options);

/// Relative to 1 or to `wanted`, whichever is larger. A NaN counts as an infinite difference.
double largest_difference(std::span<const double> found, std::span<const double> wanted);

}  // namespace denselp::bench
