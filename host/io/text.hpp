#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace denselp::io {

constexpr bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\f' || c == '\v'; }
constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }

std::string_view trim(std::string_view text);
std::string_view first_word(std::string_view text);
/// With an underscore for each blank.
std::string one_word(std::string text);
/// ASCII letters only, whatever the locale.
std::string to_upper(std::string_view text);
/// In either case; `ending` is given in capitals.
inline bool has_ending(std::string_view path, std::string_view ending) { return to_upper(path).ends_with(ending); }

inline bool has_compressed_ending(std::string_view path) {
  return has_ending(path, ".GZ") || has_ending(path, ".BZ2") || has_ending(path, ".XZ") || has_ending(path, ".ZIP");
}

/// A whole word as a number. It accepts a leading + (also before a -), a Fortran D exponent and infinities, but not
/// NaN.
std::optional<double> parse_number(std::string_view word);
/// Why `word` is not a number.
std::string number_fault(std::string_view word);
/// In a bound or a right-hand side, 1e20 or more is infinite.
double as_bound(double value);

/// The fewest insertions, deletions and replacements that turn one text into the other.
std::size_t edit_distance(std::string_view a, std::string_view b);

bool is_utf8(std::string_view text);
void append_utf8(std::string& text, char32_t code_point);
std::string from_windows_1252(std::string_view text);

/// A cell of a CSV file: quoted, and with an apostrophe before whatever a spreadsheet would run as a formula.
std::string csv_text(std::string_view text);
/// Text that is safe on a terminal: control characters become escapes.
std::string printable(std::string_view text);
/// In double quotes, printable, and cut short if long.
std::string quote(std::string_view text);

}  // namespace denselp::io
