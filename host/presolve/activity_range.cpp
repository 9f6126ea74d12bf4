#include "presolve/activity_range.hpp"

namespace denselp::presolve {

std::vector<SumRange> activity_ranges(const CurveModel& model, const MatrixScan& scan) {
  std::vector<SumRange> ranges(model.count());
  std::vector<int> unread(model.count());  // The entries that are still to be added.
  int open_crossing = 0;
  for (int variable = 0; variable < model.count(); ++variable) {
    if (model.is_present[variable] != 0) unread[variable] = static_cast<int>(scan.fingerprint(variable).degree);
    if (unread[variable] > 0 && model.is_row(variable) != model.matrix->stores_rows()) ++open_crossing;
  }
  // Returns whether the rest of the vector is still worth reading.
  const auto add = [&](int variable, double entry, int neighbour) {
    SumRange& range = ranges[variable];
    range.add(entry, model.curves[neighbour].domain(kValue));
    if (scan.fingerprint(variable).degree > kLongestRangedVector && range.interval().low != 0 &&
        range.interval().high != 0) {
      range.add(1, {});
      unread[variable] = 1;
    }
    return --unread[variable] > 0;
  };
  model.matrix->sweep([&](int variable, auto entries) {
    if (unread[variable] == 0) return;
    bool open = true;
    entries([&](int neighbour, double entry) {
      if (open && model.is_present[neighbour] != 0) open = add(variable, entry, neighbour);
      if (unread[neighbour] > 0 && !add(neighbour, -entry, variable)) --open_crossing;
      return open || open_crossing > 0;
    });
  });
  return ranges;
}

}  // namespace denselp::presolve
