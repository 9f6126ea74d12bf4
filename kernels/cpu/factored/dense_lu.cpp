#include "cpu/factored/dense_lu.hpp"

#include <algorithm>
#include <cmath>

#include "memory.hpp"
#include "rules/tolerances.hpp"

namespace denselp::cpu {

void DenseLu::reset(std::vector<int> rows, std::vector<int> columns) {
  constexpr double kBytesPerEntry = 80;  // Here, in the list of the factors' entries, and in their two orientations.
  rows_ = std::move(rows);
  columns_ = std::move(columns);
  stride_ = ((rules::round_up(static_cast<int>(rows_.size()), kBlock) / kBlock + 1) | 1) * std::int64_t{kBlock};
  require_host_memory(kBytesPerEntry * static_cast<double>(stride_ * std::ssize(columns_)),
                      "the basis's dense factors");
  entries_.assign(stride_ * columns_.size(), 0);
  pivoted_.clear();
  panel_ = 0;
}

/// A triangular solve in the panel's own rows, and one product for all the rows below them.
void DenseLu::apply_panel(const BlockKernels& simd, int position, LuEntries& lu) {
  const auto done = static_cast<int>(pivoted_.size());
  double* const target = column(position);
  const double* panel[kPanelWidth];
  double multiples[kPanelWidth] = {};
  bool any = false;
  for (int k = panel_; k < done; ++k) {
    const double* const lower = column(pivoted_[k]);
    const double multiple = multiples[k - panel_] = target[k];
    any = any || multiple != 0;
    for (int i = k + 1; i < done; ++i) target[i] -= multiple * lower[i];
    panel[k - panel_] = lower + done;
  }
  if (!any) return;
  std::fill(panel + (done - panel_), panel + kPanelWidth, panel[0]);
  const int length = static_cast<int>(rows_.size()) - done;
  simd.subtract_panel(panel, multiples, length, target + done);
  lu.work += 2 * kPanelWidth + 0.5 * length;  // A vector of eight products with the panel takes about four units.
}

bool DenseLu::choose_pivot(int position) {
  const auto done = static_cast<std::int64_t>(pivoted_.size());
  double* const own = column(position);
  const auto row =
      std::max_element(own + done, own + rows_.size(), [](double a, double b) { return std::abs(a) < std::abs(b); }) -
      own;
  if (!(std::abs(own[row]) > rules::kSingularPivot)) return false;
  std::swap(rows_[done], rows_[row]);
  for (int j = 0; j < std::ssize(columns_) && row != done; ++j) std::swap(column(j)[done], column(j)[row]);
  const double inverse = 1 / own[done];
  for (std::int64_t i = done + 1; i < std::ssize(rows_); ++i) own[i] *= inverse;
  return true;
}

void DenseLu::factor(const BlockKernels& simd, StopPoll& poll, LuEntries& lu) {
  const auto count = static_cast<int>(columns_.size());
  for (int j = 0; j < count && pivoted_.size() < rows_.size() && !poll.stops_at(lu.work); ++j) {
    apply_panel(simd, j, lu);
    if (choose_pivot(j)) pivoted_.push_back(j);
    if (std::ssize(pivoted_) < panel_ + kPanelWidth) continue;
    for (int later = j + 1; later < count; ++later) apply_panel(simd, later, lu);
    panel_ += kPanelWidth;
  }
  for (int k = 0; k < std::ssize(pivoted_); ++k) {
    const double* const own = column(pivoted_[k]);
    const int j = columns_[pivoted_[k]];
    lu.pivots.push_back({rows_[k], j, own[k]});
    for (int i = 0; i < std::ssize(pivoted_); ++i) {
      if (i != k && own[i] != 0) lu.entries.push_back({rows_[i], j, own[i]});
    }
  }
}

}  // namespace denselp::cpu
