#pragma once

#include <optional>
#include <string>

namespace denselp::bench {

struct Hardware {
  std::string processor;
  std::string simd;
  int threads;
  std::string system;
  std::string gpu;  ///< Empty if none is used.

  /// `requested_threads` is as in Options.
  Hardware(int requested_threads, std::optional<int> device);
  /// A few lines for the top of a report.
  std::string text() const;
};

}  // namespace denselp::bench
