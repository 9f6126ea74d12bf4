// Installs a basis by blocked Gauss-Jordan elimination with partial pivoting.
//
// A panel W is a copy of the next k columns Q that are to become basic. Exchanging each of them in turn, within W
// alone, finds their rows R and leaves W as the new tableau's columns Q. All the other columns then follow in one
// product:
//
//     T <- T0 - W V,    where T0 is T with its rows R and its columns Q cleared, and V is T[R, :] with -I in columns Q.
//
// So W and V are k pending pairs like any others. A column that depends on the earlier ones has no row in R, and is
// only carried along.
#include "cuda/kernels.cuh"
#include "rules/ratio_test.hpp"

namespace denselp::cuda {
namespace {

/// A thread takes this many columns of one row at a time.
constexpr int kPanelGroup = 8;

struct PanelScratch {
  BlockScratch block;
  int columns[kLongestDelay];
  int rows[kLongestDelay];  ///< -1 for a dependent column.
};

class Panel {
 public:
  __device__ Panel(const DeviceTableau& tableau, int count)
      : tableau_(tableau), rows_(tableau.view.rows.count), count_(count) {}

  /// Calls `visit(i, first column, end)` for this thread's parts of the panel.
  template <class Visit>
  __device__ void for_each_part(Visit visit) const {
    const int groups = (count_ + kPanelGroup - 1) / kPanelGroup;
    for (std::int64_t task = grid_rank(); task < std::int64_t{rows_} * groups; task += grid_size()) {
      const int first = static_cast<int>(task / rows_) * kPanelGroup;
      visit(static_cast<int>(task % rows_), first, first + kPanelGroup < count_ ? first + kPanelGroup : count_);
    }
  }

  /// Column `s` after `steps` exchanges. Two copies take turns, so that one barrier is enough for each step, and the
  /// last is the pairs' own.
  __device__ double* column(int s, int steps) const {
    return ((count_ - steps) % 2 == 0 ? tableau_.row_factors : tableau_.spare_factors) + std::int64_t{s} * rows_;
  }

  /// Takes the columns out of the body. Returns this thread's best row for the first.
  __device__ rules::Choice load(const int* columns) const {
    rules::Choice best;
    for_each_part([&](int i, int first, int end) {
      for_each_loaded<kPanelGroup>(
          first, end, 1, [&](int s) { return tableau_.view.at(i, columns[s]); },
          [&](int s, double entry) {
            tableau_.view.at(i, columns[s]) = 0;
            column(s, 0)[i] = entry;
            if (s == 0) best = better(best, offer(i, entry));
          });
    });
    return best;
  }

  /// Exchanges column `t` with row `r`, or only copies the panel if `r` is -1. Returns this thread's best row for the
  /// next.
  __device__ rules::Choice exchange(int t, int r, double drop) const {
    rules::Choice best;
    const double inverse = r >= 0 ? 1 / column(t, t)[r] : 0;
    for_each_part([&](int i, int first, int end) {
      const double multiple = r < 0 ? 0 : inverse * (i == r ? 1 : rules::without_noise(column(t, t)[i], drop));
      for_each_loaded<kPanelGroup>(
          first, end, 1,
          [&](int s) {
            return Factors{column(s, t)[i], r >= 0 ? column(s, t)[r] : 0};
          },
          [&](int s, Factors entries) {
            const double kept = r >= 0 && (i == r || s == t) ? 0 : entries.a;
            const double entry = ::fma(-multiple, s == t ? -1 : rules::without_noise(entries.b, drop), kept);
            column(s, t + 1)[i] = entry;
            if (s == t + 1 && i != r) best = better(best, offer(i, entry));
          });
    });
    return best;
  }

 private:
  __device__ rules::Choice offer(int i, double entry) const {
    return {::fabs(entry) * tableau_.view.rows.weight[i], i};
  }

  const DeviceTableau& tableau_;
  int rows_;
  int count_;
};

/// The grid is one team. A thread owns parts of the panel's rows, and then columns of V.
__global__ void __launch_bounds__(kBlockSize, 1)
    install_panel_kernel(const __grid_constant__ DeviceTableau tableau, int width) {
  PanelScratch& scratch = *shared_memory<PanelScratch>();
  const TableauView& view = tableau.view;
  const GridTeam team(&tableau.handover->grid);
  const double drop = view.state->tolerances.drop;
  const int count = list_nonzeros(view.columns.weight, 0, view.columns.count, scratch.columns, width);
  const Panel panel(tableau, count);
  rules::Choice best = panel.load(scratch.columns);
  for (int t = 0; t < count; ++t) {
    best = team.best(best.score, best.index);
    const int row = rules::exceeds(best.score, rules::kSingularPivot) ? best.index : -1;
    if (threadIdx.x == 0) scratch.rows[t] = row;
    // The last thread has the least of the panel to do.
    if (grid_rank() + 1 == grid_size()) rules::enter_in_rebuild(view, scratch.columns[t], best);
    best = panel.exchange(t, row, drop);
  }
  __syncthreads();

  for (int j = grid_rank(); j < view.columns.count; j += grid_size()) {
    for_each_loaded(
        0, width, 1, [&](int t) { return t < count && scratch.rows[t] >= 0 ? view.at(scratch.rows[t], j) : 0; },
        [&](int t, double entry) {
          if (t < count && scratch.rows[t] >= 0) view.at(scratch.rows[t], j) = 0;
          tableau.factor(Axis::kColumns, t)[j] = t < count && scratch.columns[t] == j ? -1 : entry;
        });
  }
  for (int i = grid_rank(); i < view.rows.count; i += grid_size()) {
    for (int t = count; t < width; ++t) tableau.factor(Axis::kRows, t)[i] = 0;
  }
  if (grid_rank() == 0 && count < width) view.state->event = rules::Event::kFinished;
}

}  // namespace

void install_panel(const DeviceTableau& tableau, int width, Queue& queue) {
  const std::int64_t threads =
      std::max<std::int64_t>(std::int64_t{tableau.view.rows.count} * width / kPanelGroup, tableau.view.columns.count);
  queue.run_cooperatively<PanelScratch>(install_panel_kernel, threads, tableau, width);
}

}  // namespace denselp::cuda
