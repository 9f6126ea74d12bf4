// What scaling needs to know of a row or a column: the logarithms of its entries' sizes.
#pragma once

#include "rules/lanes.hpp"
#include "rules/tolerances.hpp"

namespace denselp::rules {

/// log2 of a size, to within 0.09.
DENSELP_RULE double rough_log(double value) {
  return static_cast<double>(static_cast<std::int64_t>(bits_of(absolute(value)))) * 0x1p-52 - 1023;
}

struct LogSizes {
  double sum = 0;
  double count = 0;
  double largest = -kUnlimited;

  /// Adds an entry that is multiplied by 2^`shift`. What cancellation has left of a zero, such as 4e-20 where the
  /// largest entries of its row and of its column are near 1, would drag the mean far down, and is left out of it.
  DENSELP_RULE void add(double entry, double shift, double row_largest, double column_largest) {
    if (entry == 0) return;
    largest = larger(largest, rough_log(entry) + shift);
    if (absolute(entry) <= kRounding * smaller(row_largest, column_largest)) return;
    sum += rough_log(entry) + shift;
    ++count;
  }
  DENSELP_RULE void join(const LogSizes& other) {
    *this = {sum + other.sum, count + other.count, larger(largest, other.largest)};
  }
  DENSELP_RULE double mean() const { return sum / larger(count, 1.0); }
};

}  // namespace denselp::rules
