#include "cli/table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/text.hpp"

namespace denselp::cli {
namespace {

std::size_t width(const std::string& text) {
  return std::count_if(text.begin(), text.end(), [](char c) { return (c & 0xC0) != 0x80; });
}

}  // namespace

std::string render(const Table& table) {
  std::vector<std::size_t> widths;
  for (const auto& row : table) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t k = 0; k < row.size(); ++k) widths[k] = std::max(widths[k], width(io::printable(row[k])));
  }
  std::string text;
  for (const auto& row : table) {
    std::string line;
    for (std::size_t k = 0; k < row.size(); ++k) {
      const std::string cell = io::printable(row[k]);
      const std::size_t padding = widths[k] - width(cell);
      if (k == 0) {
        line.append(cell).append(padding, ' ');
      } else {
        line.append(padding + 2, ' ').append(cell);
      }
    }
    text.append(line, 0, line.find_last_not_of(' ') + 1) += '\n';
  }
  return text;
}

std::string number(double value, int digits) {
  const bool is_whole = value == std::round(value) && std::abs(value) <= 0x1p53;
  return is_whole ? fmt::format("{:.0f}", value + 0.0) : fmt::format("{:.{}g}", value, digits);
}

}  // namespace denselp::cli
