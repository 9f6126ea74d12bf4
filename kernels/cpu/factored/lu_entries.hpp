#pragma once

#include <functional>
#include <vector>

namespace denselp::cpu {

struct LuEntry {
  int row;
  int column;
  double value;
};

/// The LU factors of a matrix, by its own rows and columns. With the rows and the columns in the order of the pivots,
/// the entries above the diagonal are U's, and those below it are L's, whose diagonal is 1. A row or a column without a
/// pivot depends on the others, and its entries are to be ignored.
struct LuEntries {
  std::vector<LuEntry> pivots;
  std::vector<LuEntry> entries;
  double work = 0;  ///< In units of one sparse multiplication.
};

/// Asks whether to stop, but only after some milliseconds of work since it last did.
class StopPoll {
 public:
  explicit StopPoll(const std::function<bool()>& should_stop) : should_stop_(should_stop) {}

  bool stops_at(double work) {
    constexpr double kWorkBetweenPolls = 2e6;
    if (work < polled_at_ + kWorkBetweenPolls) return stopped_;
    polled_at_ = work;
    return stopped_ = should_stop_ && should_stop_();
  }
  bool stopped() const { return stopped_; }

 private:
  const std::function<bool()>& should_stop_;
  double polled_at_ = 0;
  bool stopped_ = false;
};

}  // namespace denselp::cpu
