#include "presolve/activity_range.hpp"

namespace denselp::presolve {
namespace {

// Each adds a term, and returns whether later ones could still matter. `is_long` asks that the terms have one sign.

bool add_term(Interval& range, double entry, Interval value, bool is_long) {
  range.low += entry * (entry > 0 ? value.low : value.high);
  range.high += entry * (entry > 0 ? value.high : value.low);
  if (is_long && range.low != 0 && range.high != 0) range = {};
  return range.low > -kInfinity || range.high < kInfinity;
}

bool add_term(SumRange& range, double entry, Interval value, bool is_long) {
  range.add(entry, is_long ? Interval{} : value);
  return range.unbounded[0] < 2 || range.unbounded[1] < 2;  // One term may be taken out again.
}

}  // namespace

template <class Range>
std::vector<Range> activity_ranges(const CurveModel& model, const MatrixScan& scan) {
  Range zero;
  if constexpr (std::is_same_v<Range, Interval>) zero = {0, 0};
  std::vector<Range> ranges(model.count(), zero);
  std::vector<char> open = model.is_present;
  int open_crossing = 0;
  for (int variable = 0; variable < model.count(); ++variable) {
    if (scan.fingerprint(variable).degree == 0) open[variable] = 0;
    if (model.is_row(variable) != model.matrix->stores_rows()) open_crossing += open[variable];
  }
  const auto add = [&](int variable, double entry, int neighbour) {
    return add_term(ranges[variable], entry, model.curves[neighbour].domain(kValue),
                    scan.fingerprint(variable).degree > kLongestRangedVector);
  };
  model.matrix->sweep([&](int variable, auto entries) {
    bool own_open = open[variable] != 0;
    if (!own_open) return;
    entries([&](int neighbour, double entry) {
      if (own_open && model.is_present[neighbour] != 0) own_open = add(variable, entry, neighbour);
      if (open[neighbour] != 0 && !add(neighbour, -entry, variable)) {
        open[neighbour] = 0;
        --open_crossing;
      }
      return own_open || open_crossing > 0;
    });
  });
  return ranges;
}

template std::vector<Interval> activity_ranges(const CurveModel& model, const MatrixScan& scan);
template std::vector<SumRange> activity_ranges(const CurveModel& model, const MatrixScan& scan);

}  // namespace denselp::presolve
