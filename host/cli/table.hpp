#pragma once

#include <string>
#include <vector>

namespace denselp::cli {

using Table = std::vector<std::vector<std::string>>;

/// Lines up the cells: the first column to the left, the others to the right. Control characters become escapes.
std::string render(const Table& table);

/// With this many significant digits, or all those of a whole number, and no negative zero.
std::string number(double value, int digits = 10);

}  // namespace denselp::cli
