#pragma once

#include <string>
#include <vector>

namespace denselp::cli {

using Table = std::vector<std::vector<std::string>>;

/// Lines up the cells: the first column to the left, the others to the right. Control characters become escapes.
std::string render(const Table& table);

/// Ten significant digits, and no negative zero.
std::string number(double value);

}  // namespace denselp::cli
