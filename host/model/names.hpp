// The names by which the command line, Python and C choose an option's value.
#pragma once

#include <span>
#include <string_view>
#include <utility>

#include "denselp/options.hpp"

namespace denselp {

template <class Choice>
using Names = std::span<const std::pair<std::string_view, Choice>>;

template <class Choice>
[[gnu::visibility("hidden")]] Names<Choice> names_of();

[[noreturn]] void refuse_choice(std::string_view option, std::string_view word, const std::string& choices);

/// Throws an InputError that names `option` and lists its choices.
template <class Choice>
Choice choice_named(std::string_view word, std::string_view option) {
  std::string choices;
  for (const auto& [name, choice] : names_of<Choice>()) {
    if (name == word) return choice;
    choices.append(choices.empty() ? "" : ", ").append(name);
  }
  refuse_choice(option, word, choices);
}

template <class Choice>
std::string_view name_of(Choice wanted) {
  for (const auto& [name, choice] : names_of<Choice>()) {
    if (choice == wanted) return name;
  }
  return {};
}

}  // namespace denselp
