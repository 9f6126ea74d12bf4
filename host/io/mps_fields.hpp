#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "io/text.hpp"

namespace denselp::io {

/// The non-empty fields of an MPS line.
struct Fields {
  std::array<std::string_view, 7> words;  ///< One more than any valid line has.
  int count = 0;

  std::string_view operator[](int index) const { return words[index]; }
  void add(std::string_view word) {
    if (!word.empty() && count < static_cast<int>(words.size())) words[count++] = word;
  }
};

/// Splits at blanks. From the third field on, a lone $ starts a comment.
inline Fields free_fields(std::string_view line) {
  Fields fields;
  for (std::size_t k = 0; k < line.size();) {
    while (k < line.size() && is_blank(line[k])) ++k;
    const std::size_t start = k;
    while (k < line.size() && !is_blank(line[k])) ++k;
    const std::string_view word = line.substr(start, k - start);
    if (fields.count >= 2 && word == "$") break;
    fields.add(word);
  }
  return fields;
}

/// Splits by the columns of the fixed form, where a name may hold blanks. Nothing if text stands between them.
/// A character of several bytes fills one column, or as many as its bytes if the writer counted those.
inline std::optional<Fields> fixed_fields(std::string_view line, bool by_bytes) {
  constexpr std::array<std::array<std::size_t, 2>, 6> kColumns = {
      {{1, 3}, {4, 12}, {14, 22}, {24, 36}, {39, 47}, {49, 61}}};
  std::size_t byte = 0;
  std::size_t column = 0;
  const auto advance_to = [&](std::size_t goal) {
    const std::size_t start = byte;
    for (; column < goal && byte < line.size(); ++column) {
      do ++byte;
      while (!by_bytes && byte < line.size() && (line[byte] & 0xC0) == 0x80);
    }
    return trim(line.substr(start, byte - start));
  };
  Fields fields;
  for (const auto [begin, end] : kColumns) {
    if (!advance_to(begin).empty()) return std::nullopt;
    const std::string_view field = advance_to(end);
    if ((begin == 14 || begin == 39) && field.starts_with('$')) return fields;
    fields.add(field);
  }
  if (!advance_to(72).empty()) return std::nullopt;  // Card images number their lines beyond this column.
  return fields;
}

inline std::optional<Fields> fixed_fields(std::string_view line) {
  const std::optional<Fields> fields = fixed_fields(line, false);
  return fields ? fields : fixed_fields(line, true);
}

}  // namespace denselp::io
