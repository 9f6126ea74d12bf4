#include "io/explanation.hpp"

#include <fmt/core.h>

namespace denselp::io {

std::string explanation(std::span<const RouteStep> route, std::span<const StageTime> stages) {
  std::string text = "Plan\n";
  for (const auto& [topic, choice, reason] : route) text += fmt::format("  {:19} {}: {}\n", topic, choice, reason);
  if (!stages.empty()) text += "Stages\n";
  for (const auto& [name, seconds] : stages) text += fmt::format("  {:19} {:.3g} s\n", name, seconds);
  return text;
}

}  // namespace denselp::io
