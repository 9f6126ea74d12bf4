// Times every engine that is present on one problem or batch, and compares their answers.
#pragma once

#include <optional>

#include "denselp/batch.hpp"

namespace denselp::bench {

struct Settings {
  Options options;  ///< kCpu leaves the GPU out, and kCuda demands it. The time limit is for each run.
  int repeats = 5;
  double textbook_time_limit = options.time_limit;
};

/// Seconds; for a batch, seconds for each problem.
struct Times {
  double median = 0;
  double least = 0;
  double most = 0;
};

enum class Outcome {
  kAgrees,
  kDiffers,
  kStopped,  ///< At a limit, so its time is a lower bound.
  kSkipped,  ///< The textbook tableau would be too large.
};

struct Timing {
  std::string engine;  ///< "cuda", "cpu" or "textbook".
  Outcome outcome = Outcome::kAgrees;
  Times times;
  std::optional<Times> without_transfers;
  double iterations = 0;  ///< For each problem.
  /// The seconds that the last run of a single problem spent in each stage that it entered.
  std::vector<std::pair<std::string, double>> stages = {};
};

struct Measurement {
  std::string name;
  int rows = 0;
  int columns = 0;
  std::int64_t count = 0;       ///< The problems in a batch; 0 for a single one.
  std::vector<Timing> timings;  ///< The CPU engine's comes first, and its answers are the reference.

  const Timing* find(std::string_view engine) const;
};

bool uses_gpu(const Settings& settings);
Measurement measure(const std::string& name, const Model& model, const Settings& settings);
Measurement measure(const std::string& name, const BatchView& batch, const Settings& settings);

}  // namespace denselp::bench
