// Seeded sequences of edits on a Solver, against a plain model that gets the same edits and is solved cold.
#include <fmt/core.h>

#include <random>

#include "denselp/solver.hpp"
#include "emulator.hpp"
#include "stages.hpp"
#include "support/catch.hpp"
#include "support/options.hpp"
#include "support/random_lp.hpp"

namespace denselp::test {
namespace {

SparseMatrix compressed(std::span<const double> entries, int rows, int columns, Storage storage) {
  const bool by_rows = storage == Storage::kByRows;
  SparseMatrix matrix = {storage, {0}, {}, {}};
  for (int k = 0; k < (by_rows ? rows : columns); ++k) {
    for (int at = 0; at < (by_rows ? columns : rows); ++at) {
      const double entry = entries[by_rows ? k * columns + at : at * columns + k];
      if (entry == 0) continue;
      matrix.indices.push_back(at);
      matrix.values.push_back(entry);
    }
    matrix.starts.push_back(std::ssize(matrix.values));
  }
  return matrix;
}

Model without(const Model& model, const std::vector<int>& rows, const std::vector<int>& columns) {
  Model rest(0, 0);
  std::vector<int> kept;
  for (int j = 0; j < model.columns(); ++j) {
    if (std::ranges::count(columns, j) > 0) continue;
    kept.push_back(j);
    rest.add_column({}, model.cost[j], model.column_lower[j], model.column_upper[j], model.column_names[j]);
  }
  for (int i = 0; i < model.rows(); ++i) {
    std::vector<double> entries;
    entries.reserve(kept.size());
    for (const int j : kept) entries.push_back(model.at(i, j));
    if (std::ranges::count(rows, i) == 0)
      rest.add_row(entries, model.row_lower[i], model.row_upper[i], model.row_names[i]);
  }
  return rest;
}

class Editor {
 public:
  Editor(int seed, bool is_sparse, const Options& options)
      : random_(seed), model(named(seed)), solver(is_sparse ? sparse_solver(options) : Solver(model, options)) {}

  void edit() {
    const int i = draw(0, model.rows() - 1);
    const int j = draw(0, model.columns() - 1);
    const int kind = draw(0, 8);
    if (kind == 0) solver.set_cost(j, model.cost[j] = draw(-9, 9));
    if (kind == 1) solver.set_column_bounds(j, model.column_lower[j] = lower(), model.column_upper[j] = upper());
    if (kind == 2) solver.set_row_bounds(i, model.row_lower[i] = lower(), model.row_upper[i] = upper());
    if (kind == 3 || kind == 4) solver.set_coefficient(i, j, model.at(i, j) = entry());
    if (kind == 5 || kind == 6) append(kind == 5);
    if (kind == 7 && model.rows() > 2) {
      const std::vector rows = {i, draw(0, model.rows() - 1)};
      solver.delete_rows(rows);
      model = without(model, rows, {});
    }
    if (kind == 8 && model.columns() > 2) {
      const std::vector columns = {j, draw(0, model.columns() - 1)};
      solver.delete_columns(columns);
      model = without(model, {}, columns);
    }
  }

  int draw(int lowest, int highest) { return std::uniform_int_distribution<int>(lowest, highest)(random_); }

 private:
  double lower() { return draw(0, 2) == 0 ? -kInfinity : draw(-30, 1); }
  double upper() { return draw(0, 2) == 0 ? kInfinity : draw(0, 30); }
  double entry() { return draw(0, 2) == 0 ? 0 : draw(-5, 5); }
  std::string name() { return fmt::format("v{}", ++names_); }

  Model named(int seed) {
    Model made = random_model(7 * seed + seed % 3, 1 + seed % 11, 1 + seed % 8);
    for (int i = 0; i < made.rows(); ++i) made.row_names.push_back(name());
    for (int j = 0; j < made.columns(); ++j) made.column_names.push_back(name());
    return made;
  }

  Solver sparse_solver(const Options& options) {
    SparseModel sparse = {model, compressed(model.matrix, model.rows(), model.columns(), Storage(draw(0, 1)))};
    sparse.model.matrix.clear();
    return Solver::from_sparse(sparse, options);
  }

  void append(bool rows) {
    const int count = draw(1, 3);
    const int m = rows ? count : model.rows();
    const int n = rows ? model.columns() : count;
    std::vector<double> block(static_cast<std::size_t>(m) * n);
    std::vector<double> costs;
    std::vector<double> lowers;
    std::vector<double> uppers;
    std::vector<std::string> names;
    for (int k = 0; k < count; ++k) {
      std::vector<double> line(rows ? n : m);
      for (int at = 0; at < std::ssize(line); ++at) block[rows ? k * n + at : at * n + k] = line[at] = entry();
      costs.push_back(draw(-9, 9));
      lowers.push_back(lower());
      uppers.push_back(upper());
      names.push_back(name());
      rows ? model.add_row(line, lowers[k], uppers[k], names[k])
           : model.add_column(line, costs[k], lowers[k], uppers[k], names[k]);
    }
    const auto add = [&](const auto& matrix) {
      return rows ? solver.add_rows(matrix, lowers, uppers, names)
                  : solver.add_columns(matrix, costs, lowers, uppers, names);
    };
    const int first = draw(0, 1) == 0 ? add(block) : add(compressed(block, m, n, Storage(draw(0, 1))));
    REQUIRE(first + count == (rows ? model.rows() : model.columns()));
  }

  std::mt19937 random_;
  int names_ = 0;

 public:
  Model model;
  Solver solver;
};

/// The inverse times B must be the identity, whether it is read by rows or by columns.
void require_inverse(const Solver& solver, const Model& model) {
  const std::vector<int> basic = solver.basic_variables();
  const std::vector<double> first_column = solver.basis_inverse_column(0);
  for (int r = 0; r < model.rows(); ++r) {
    const std::vector<double> inverse = solver.basis_inverse_row(r);
    REQUIRE(near(inverse[0], first_column[r]));
    for (int k = 0; k < model.rows(); ++k) {
      double sum = basic[k] < model.columns() ? 0 : -inverse[basic[k] - model.columns()];
      for (int i = 0; i < model.rows() && basic[k] < model.columns(); ++i) sum += inverse[i] * model.at(i, basic[k]);
      REQUIRE(near(sum, r == k ? 1 : 0, 1e-8));
    }
  }
}

void test_edits(Backend backend, TableauForm form, int models) {
  Options options = on(backend);
  options.tableau = form;
  int optima = 0;
  int kept = 0;
  int rebuilt = 0;
  for (int seed = 0; seed < models; ++seed) {
    Editor editor(seed, seed % 2 == 1, options);
    Solver& solver = editor.solver;
    const Model& model = editor.model;
    for (int step = 0; step < 12; ++step) {
      CAPTURE(seed, step);
      const Result warm = solver.solve();
      const Result cold = solve(model, on(Backend::kCpu));
      const auto& sparse = solver.sparse_matrix();
      REQUIRE((sparse ? to_dense({solver.model(), *sparse}) : solver.model()) == model);
      REQUIRE(is_answer(warm.status));
      REQUIRE(warm.status == cold.status);
      for (const std::string& warning : warm.warnings) REQUIRE_THAT(warning, !says("repaired"));
      if (step > 0) ++(std::ranges::count(warm.stages, name_of(Stage::kScaling), &StageTime::name) ? rebuilt : kept);
      if (warm.status == Status::kOptimal) {
        ++optima;
        REQUIRE(near(warm.objective, cold.objective, 1e-7));
        Solver restarted(model, options);
        restarted.set_basis(warm.basis);
        REQUIRE(restarted.solve().iterations == 0);
      }
      for (int edits = editor.draw(1, 3); edits > 0; --edits) editor.edit();
    }
    require_inverse(solver, model);
  }
  fmt::print("{} optima; the tableau was kept {} times, and rebuilt {} times\n", optima, kept, rebuilt);
  CHECK(optima > 2 * models);
  CHECK(kept > (form == TableauForm::kStored ? 4 : 1) * models);
  CHECK(rebuilt > models);
}

TEST_CASE("Every edit agrees with a cold solve on the CPU") {
  test_edits(Backend::kCpu, GENERATE(TableauForm::kStored, TableauForm::kFactored), 400);
}

TEST_CASE("Every edit agrees with a cold solve on the emulated GPU", "[gpu][long]") {
  emulator::reset();
  test_edits(Backend::kCuda, TableauForm::kStored, 24);
}

TEST_CASE("A bad edit names its fault, and leaves the solver as it was") {
  Editor editor(4, GENERATE(false, true), on(Backend::kCpu));
  Solver& solver = editor.solver;
  solver.solve();
  const Model before = solver.model();
  const std::vector row(before.columns(), 1.0);
  std::vector spoilt = row;
  spoilt.back() = NAN;
  const std::vector one = {1.0};
  const SparseMatrix outside = {Storage::kByRows, {0, 1}, {99}, {1.0}};
  REQUIRE_THROWS_WITH(solver.delete_rows(std::vector{0, 99}), says("no row 99"));
  REQUIRE_THROWS_WITH(solver.delete_columns(std::vector{0, -1}), says("no column -1"));
  REQUIRE_THROWS_WITH(solver.set_coefficient(0, 99, 1), says("no column 99"));
  REQUIRE_THROWS_WITH(solver.set_coefficient(0, 0, kInfinity), says("the new coefficient"));
  REQUIRE_THROWS_WITH(solver.add_rows(spoilt, one, one), says("in the new rows"));
  REQUIRE_THROWS_WITH(solver.add_rows(one, one, one), says("in the new rows"));
  REQUIRE_THROWS_WITH(solver.add_rows(outside, one, one), says("99"));
  REQUIRE_THROWS_WITH(solver.add_rows(row, one, {}), says("upper has 0 entries"));
  REQUIRE_THROWS_WITH(solver.add_columns(row, {}, one, one), says("cost has 0 entries"));
  REQUIRE_THROWS_WITH(solver.extents(std::vector{99}), says("no column 99"));
  REQUIRE(solver.model() == before);
  REQUIRE(solver.solve().iterations == 0);
}

void test_extents(Backend backend, int models) {
  int finite = 0;
  int infinite = 0;
  int infeasible = 0;
  std::int64_t solves = 0;
  for (int seed = 0; seed < models; ++seed) {
    CAPTURE(seed);
    Editor editor(seed, seed % 2 == 1, on(backend));
    if (seed % 3 == 0) editor.solver.solve();
    editor.edit();
    const Extents found = editor.solver.extents();
    Model& model = editor.model;
    solves += found.solves;
    for (int end = 0; end < 2 * model.columns(); ++end) {
      const double sign = end % 2 == 0 ? 1 : -1;
      std::ranges::fill(model.cost, 0);
      model.cost[end / 2] = sign;
      const Result cold = solve(model, on(Backend::kCpu));
      const double value = sign * (end % 2 == 0 ? found.least : found.greatest)[end / 2];
      ++(cold.status == Status::kOptimal ? finite : cold.status == Status::kUnbounded ? infinite : infeasible);
      REQUIRE(found.status == (cold.status == Status::kInfeasible ? Status::kInfeasible : Status::kOptimal));
      REQUIRE((cold.status == Status::kOptimal     ? near(value, cold.objective, 1e-7)
               : cold.status == Status::kUnbounded ? value == -kInfinity
                                                   : std::isnan(value)));
    }
  }
  CHECK(std::min({finite, infinite, infeasible}) > 0);
  CHECK(solves < finite + infinite);
}

TEST_CASE("Extents agree with a solve for each end") { test_extents(Backend::kCpu, 300); }

TEST_CASE("Extents agree with a solve for each end on the emulated GPU", "[gpu][long]") {
  emulator::reset();
  test_extents(Backend::kCuda, 30);
}

}  // namespace
}  // namespace denselp::test
