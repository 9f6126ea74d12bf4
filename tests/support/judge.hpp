#pragma once

#include <map>
#include <string>

#include "denselp/solve.hpp"

namespace denselp::test {

/// The solver's own proof, accepted only once a checker that shares no code with it has verified the fractions.
Result truth_of(const Model& model);

/// "right", "warned", "without an answer", "wrong", or "explained: " and the way in which the tolerance explains it.
std::string verdict_on(const Model& model, const Result& result, const Result& truth);

/// Counts the verdicts on each way of solving. A wrong answer fails the test.
class Judge {
 public:
  void judge(const std::string& way, int seed, const Model& model, const Result& result, const Result& truth);
  /// Prints the counts, and holds each way to its caps.
  void conclude();

 private:
  std::map<std::string, std::map<std::string, int>> counts_;
};

}  // namespace denselp::test
