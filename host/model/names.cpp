#include "model/names.hpp"

#include <fmt/core.h>

#include <array>

#include "denselp/error.hpp"
#include "denselp/ranging.hpp"
#include "denselp/result.hpp"

namespace denselp {

template <>
Names<Backend> names_of() {
  static constexpr std::pair<std::string_view, Backend> kNames[] = {
      {"auto", Backend::kAuto}, {"cpu", Backend::kCpu}, {"cuda", Backend::kCuda}};
  return kNames;
}

template <>
Names<Method> names_of() {
  static constexpr std::pair<std::string_view, Method> kNames[] = {
      {"auto", Method::kAuto}, {"primal", Method::kPrimal}, {"dual", Method::kDual}};
  return kNames;
}

template <>
Names<Pricing> names_of() {
  static constexpr std::pair<std::string_view, Pricing> kNames[] = {{"dantzig", Pricing::kDantzig},
                                                                    {"bland", Pricing::kBland},
                                                                    {"devex", Pricing::kDevex},
                                                                    {"steepest", Pricing::kSteepestEdge}};
  return kNames;
}

template <>
Names<Presolve> names_of() {
  static constexpr std::pair<std::string_view, Presolve> kNames[] = {
      {"auto", Presolve::kAuto}, {"on", Presolve::kOn}, {"off", Presolve::kOff}};
  return kNames;
}

template <>
Names<Start> names_of() {
  static constexpr std::pair<std::string_view, Start> kNames[] = {{"auto", Start::kAuto},
                                                                  {"slack", Start::kSlack},
                                                                  {"first-order", Start::kFirstOrder},
                                                                  {"sifting", Start::kSifting}};
  return kNames;
}

template <>
Names<TableauForm> names_of() {
  static constexpr std::pair<std::string_view, TableauForm> kNames[] = {
      {"auto", TableauForm::kAuto}, {"stored", TableauForm::kStored}, {"factored", TableauForm::kFactored}};
  return kNames;
}

void refuse_choice(std::string_view option, std::string_view word, const std::string& choices) {
  throw InputError(fmt::format("{} is '{}', but must be one of {}", option, word, choices));
}

std::string_view to_string(Status status) {
  constexpr std::array kNames = {"optimal",     "infeasible",        "unbounded",     "iteration_limit", "time_limit",
                                 "interrupted", "numerical_trouble", "invalid_input", "node_limit"};
  return kNames.at(static_cast<std::size_t>(status));
}

std::string_view to_string(BasisStatus status) {
  constexpr std::array kNames = {"basic", "lower", "upper", "free"};
  return kNames.at(static_cast<std::size_t>(status));
}

std::string_view to_string(Backend backend) { return name_of(backend); }

std::string_view to_string(TableauForm form) { return name_of(form); }

std::string_view to_string(Confirmation confirmation) {
  constexpr std::array kNames = {"checked", "exact", "extended", "suspect"};
  return kNames.at(static_cast<std::size_t>(confirmation));
}

std::string_view to_string(OtherOptima other_optima) {
  constexpr std::array kNames = {"none", "vertex", "ray", "unknown"};
  return kNames.at(static_cast<std::size_t>(other_optima));
}

}  // namespace denselp
