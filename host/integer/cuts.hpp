// Cutting planes. Each is derived from the program's own rows, so the tableau's rounding errors cannot make it invalid.
#pragma once

#include "integer/relaxation.hpp"

namespace denselp::integer {

/// Collects the cuts that a point violates, and chooses among them.
class CutPool {
 public:
  CutPool(const Program& program, std::vector<double> point, const Limits& limits)
      : program(program), point(std::move(point)), limits_(limits) {}

  /// Whether a limit ends the search for cuts, which has just been through about this many rows.
  bool must_stop_after(std::size_t rows) const {
    return limits_.should_stop_after(static_cast<double>(rows) * program.columns()).has_value();
  }

  /// Offers coefficients * x <= side, and says whether it is of use. `terms` bounds the numbers that `side` came from.
  bool offer(std::span<const double> coefficients, double side, double terms);
  /// Up to `most` of the deepest, of which no two are nearly parallel.
  std::vector<Row> choose(int most);

  const Program& program;
  const std::vector<double> point;

 private:
  struct Cut {
    Row row;
    double norm;
    double score;
  };

  const Limits& limits_;
  std::vector<Cut> cuts_;
};

/// Mixed-integer rounding: of rows of the tableau, which gives Gomory's cuts, and of sums of a few of the program's.
void find_rounding_cuts(CutPool& pool, const Relaxation& relaxation);
/// Lifted cover inequalities, from the rows that hold binary columns.
void find_cover_cuts(CutPool& pool);

}  // namespace denselp::integer
