#include <array>

#include "denselp/ranging.hpp"
#include "denselp/result.hpp"

namespace denselp {

std::string_view to_string(Status status) {
  constexpr std::array kNames = {"optimal",    "infeasible",  "unbounded",         "iteration_limit",
                                 "time_limit", "interrupted", "numerical_trouble", "invalid_input"};
  return kNames.at(static_cast<std::size_t>(status));
}

std::string_view to_string(BasisStatus status) {
  constexpr std::array kNames = {"basic", "lower", "upper", "free"};
  return kNames.at(static_cast<std::size_t>(status));
}

std::string_view to_string(Backend backend) {
  constexpr std::array kNames = {"auto", "cpu", "cuda"};
  return kNames.at(static_cast<std::size_t>(backend));
}

std::string_view to_string(OtherOptima other_optima) {
  constexpr std::array kNames = {"none", "vertex", "ray", "unknown"};
  return kNames.at(static_cast<std::size_t>(other_optima));
}

}  // namespace denselp
