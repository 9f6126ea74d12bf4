#include "caller_matrix.hpp"

#include <algorithm>

#include "batch_arrays.hpp"

namespace denselp {

std::optional<CallerMatrix> CallerMatrix::by_columns() const {
  BatchArray entries = blocks[blocks[0].rows > 0 ? 0 : 1].entries;
  if (std::min(blocks[0].rows, blocks[1].rows) > 0 || std::min(rows(), columns) < 2 ||
      std::abs(entries.row_stride) >= std::abs(entries.entry_stride))
    return std::nullopt;
  std::swap(entries.row_stride, entries.entry_stride);
  return CallerMatrix{{Block{entries, columns}, Block{}}, rows()};
}

const double* CallerMatrix::in_place(int begin, int end) const {
  const bool is_below = begin >= blocks[0].rows && blocks[1].rows > 0;
  const BatchArray& entries = blocks[is_below ? 1 : 0].entries;
  const bool is_packed =
      (entries.entry_stride == 1 || columns == 1) && (entries.row_stride == columns || end - begin == 1);
  if (entries.data == nullptr || !is_packed || (!is_below && end > blocks[0].rows)) return nullptr;
  return rules::row_of(entries, 0, is_below ? begin - blocks[0].rows : begin);
}

void CallerMatrix::copy_rows(int begin, int end, double* to) const {
  for (const auto& [entries, count] : blocks) {
    const int first = std::clamp(begin, 0, count);
    const int taken = std::clamp(end, 0, count) - first;
    if (taken > 0) pack(rules::advanced(entries, first * entries.row_stride), 0, 1, taken, columns, to);
    to += std::int64_t{taken} * columns;
    begin -= count;
    end -= count;
  }
}

}  // namespace denselp
