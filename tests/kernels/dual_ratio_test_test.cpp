// The bound-flipping ratio test on one hand-made row, by a team of one.
#include "rules/dual_ratio_test.hpp"

#include "support/catch.hpp"
#include "tableau.hpp"

namespace denselp::rules {
namespace {

struct Alone {
  using Real = double;
  static int first() { return 0; }
  static int step() { return 1; }
  static int rank() { return 0; }
  static int size() { return 1; }
  static void sync() {}
  static double load(const double* from) { return *from; }
  static void store(double value, double* to) { *to = value; }
  static double index(int position) { return position; }
  static double min(double value) { return value; }
  static double max(double value) { return value; }
  static double sum(double value) { return value; }
  static Choice best(double score, double index) {
    return score > 0 ? Choice{score, static_cast<int>(index)} : Choice{};
  }
};

/// A column that rests at its lower bound of 0.
struct Column {
  double entry;
  double reduced_cost;
  double upper;
};

/// The row's variable is 0, and must rise to `bound`.
struct Row {
  Tableau tableau;
  const TableauView& view = tableau.view();
  const SolveState& state = tableau.state();

  Row(double bound, const std::vector<Column>& columns) : tableau(1, static_cast<int>(columns.size())) {
    view.state->mode = Mode::kDual;
    view.state->pivot.row = 0;
    view.rows.lower[0] = bound;
    view.rows.upper[0] = kUnlimited;
    view.rows.weight[0] = 1;
    for (int j = 0; j < view.columns.count; ++j) {
      view.columns.pivot_vector[j] = columns[j].entry;
      view.reduced_cost[j] = columns[j].reduced_cost;
      view.columns.upper[j] = columns[j].upper;
    }
    const Alone team;
    DualRatioTest<Alone>(team, view).run();
  }
};

TEST_CASE("The dual ratio test takes the first breakpoint that it cannot flip past") {
  const std::vector<Column> columns = {{1, 3, 1}, {2, 2, 1}, {-1, 0.1, 1}, {1, 2, 1}};  // Ratios 3, 1, none and 2.
  const Row short_step(1.5, columns);
  REQUIRE(short_step.state.pivot.column == 1);
  REQUIRE(short_step.state.pivot.flips == 0);
  REQUIRE(short_step.state.pivot.step == 0.75);
  const Row long_step(3.5, columns);
  REQUIRE(long_step.state.pivot.column == 0);
  REQUIRE(long_step.state.pivot.flips == 2);
  REQUIRE(long_step.state.pivot.step == 0.5);
  REQUIRE(std::vector(long_step.view.flip, long_step.view.flip + 4) == std::vector{0.0, 1.0, 0.0, 1.0});
  REQUIRE(Row(4.5, columns).state.event == Event::kUnblocked);
}

TEST_CASE("The dual ratio test prefers a sound pivot") {
  REQUIRE(Row(1, {{0.01, 0, kUnlimited}, {1, 1e-10, kUnlimited}}).state.pivot.column == 1);  // Within Harris's limit.
  REQUIRE(Row(2, {{1, 1, 1}, {1e-3, 1, kUnlimited}}).state.pivot.column == 0);  // It gives up the longer step.
  const Row tiny(1, {{1e-8, 0, kUnlimited}, {-1, 1, kUnlimited}});
  REQUIRE(tiny.state.pivot.move == Move::kNone);
  REQUIRE(tiny.state.rejected_candidates == 1);
}

TEST_CASE("The dual ratio test shifts a cost sooner than step backward") {
  const Row row(1, {{1, -1e-10, kUnlimited}});
  REQUIRE(row.state.pivot.reduced_cost == 0);
  REQUIRE(row.view.cost[0] == 1e-10);
}

}  // namespace
}  // namespace denselp::rules
