// Bound propagation: what a row leaves for one column once all the others are at their most favourable bounds.
#pragma once

#include "integer/program.hpp"

namespace denselp::integer {

class Propagator {
 public:
  /// A `thrifty` one visits a row less often once it has seldom gained anything there.
  Propagator(const Program& program, bool thrifty, const Limits& limits);

  /// Follows up the domain's new changes. Returns false if a row cannot hold, which that row alone then proves.
  bool run(Domain& domain);
  /// The same, beginning with every row.
  bool run_everywhere(Domain& domain);

  /// The entries that have been visited.
  std::int64_t work() const { return work_; }

 private:
  struct RowRecord {
    bool queued = false;
    int credit = 0;
  };

  void enqueue(int row);
  bool tighten(const Row& row, double sign, Domain& domain);

  const Program& program_;
  const Limits& limits_;
  std::vector<std::vector<Entry>> by_column_;
  std::vector<RowRecord> records_;
  std::vector<int> queue_;
  bool thrifty_;
  bool gained_ = false;
  std::int64_t work_ = 0;
};

}  // namespace denselp::integer
