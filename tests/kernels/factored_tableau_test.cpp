// The factored tableau, against GLPK's answers and the stored tableau.
#include <map>
#include <random>

#include "denselp/solver.hpp"
#include "support/entered.hpp"
#include "support/ordinary_lp.hpp"
#include "support/random_lp.hpp"

namespace denselp::test {
namespace {

Options in_form(TableauForm form, Start start = Start::kAuto) {
  Options options;
  options.backend = Backend::kCpu;
  options.tableau = form;
  options.start = start;
  return options;
}

/// The largest of the days' losses may sum to no more than a limit. Each day has a dense row, and a column of its own.
SparseModel limited_losses(int days, int assets) {
  std::mt19937 random(1);
  std::normal_distribution<double> normal;
  SparseModel sparse;
  Model& model = sparse.model;
  const auto add_entry = [&](int column, double value) {
    sparse.matrix.indices.push_back(column);
    sparse.matrix.values.push_back(value);
  };
  const auto end_row = [&](double lower, double upper) {
    sparse.matrix.starts.push_back(std::ssize(sparse.matrix.values));
    model.row_lower.push_back(lower);
    model.row_upper.push_back(upper);
  };
  model.cost.resize(assets + days);
  model.column_lower.resize(assets + days);
  model.column_upper.assign(assets + days, kInfinity);
  for (int j = 0; j < assets; ++j) model.cost[j] = -1 - normal(random) / 4;
  for (int day = 0; day < days; ++day) {
    for (int j = 0; j < assets; ++j) add_entry(j, normal(random));
    add_entry(assets + day, 1);
    end_row(-0.1, kInfinity);
  }
  for (int day = 0; day < days; ++day) add_entry(assets + day, 1);
  end_row(-kInfinity, 0.05 * days);
  return sparse;
}

TEST_CASE("A factored tableau solves every kind of seeded LP, by each method and start") {
  const StageLog log;
  for (int seed = 0; seed < 1500 / kSlowdown; ++seed) {
    Options options = in_form(TableauForm::kFactored, seed % 5 == 0 ? Start::kFirstOrder : Start::kAuto);
    options.method = std::array{Method::kAuto, Method::kPrimal, Method::kDual}[seed / 8 % 3];
    INFO("seed " << seed);
    require_answer(random_lp(seed, seed % 10 == 0 ? 40 : 14), options);
  }
  require_entered(log, {Stage::kFactorization, Stage::kFirstOrder});
}

TEST_CASE("A factored tableau repairs singular bases") {
  int repaired = 0;
  for (int seed = 0; seed < 400 / kSlowdown; ++seed) {
    const auto [model, answer] = random_lp(seed, 20);
    std::vector statuses(model.columns() + model.rows(), BasisStatus::kAtLower);
    std::fill_n(statuses.begin(), model.rows(), BasisStatus::kBasic);
    std::shuffle(statuses.begin(), statuses.end(), std::mt19937(seed));
    Solver solver(model, in_form(TableauForm::kFactored));
    const auto first_row = statuses.begin() + model.columns();
    solver.set_basis({{statuses.begin(), first_row}, {first_row, statuses.end()}});
    const Result result = solver.solve();
    INFO("seed " << seed);
    REQUIRE(result.status == answer.status);
    REQUIRE((answer.status != Status::kOptimal || near(result.objective, answer.objective, 1e-6)));
    repaired +=
        std::ranges::any_of(result.warnings, [](const std::string& text) { return says("singular").match(text); }) ? 1
                                                                                                                   : 0;
  }
  REQUIRE(repaired >= 40 / kSlowdown);
}

TEST_CASE("Both forms give the same rows and columns of the tableau") {
  const Model model = ordinary_dense_lp(3, 45, 70);
  Solver stored(model, in_form(TableauForm::kStored));
  Solver factored(model, in_form(TableauForm::kFactored));
  REQUIRE(factored.solve().solved.tableau == TableauForm::kFactored);
  REQUIRE(stored.solve().solved.tableau == TableauForm::kStored);
  const auto by_variables = [&](Solver& solver) {
    std::map<std::pair<int, int>, double> entries;
    const std::vector<int> basic = solver.basic_variables();
    const std::vector<int> nonbasic = solver.nonbasic_variables();
    for (int i = 0; i < model.rows(); ++i) {
      const std::vector<double> row = solver.tableau_row(i);
      for (int j = 0; j < model.columns(); ++j) entries[{basic[i], nonbasic[j]}] = row[j];
      REQUIRE(near(solver.tableau_column(i)[i], row[i]));
    }
    return entries;
  };
  const auto wanted = by_variables(stored);
  for (const auto& [place, entry] : by_variables(factored)) REQUIRE(near(entry, wanted.at(place), 1e-8));
}

TEST_CASE("A coupled model is factored, and the first-order start saves most of its pivots") {
  const SparseModel sparse = limited_losses(900 / (kSlowdown > 1 ? 2 : 1), 25);
  const Result chosen = solve_sparse(sparse, in_form(TableauForm::kAuto));
  const Result cold = solve_sparse(sparse, in_form(TableauForm::kFactored, Start::kSlack));
  const Result stored = solve_sparse(sparse, in_form(TableauForm::kStored));
  REQUIRE(chosen.solved.tableau == TableauForm::kFactored);
  REQUIRE(stored.status == Status::kOptimal);
  REQUIRE((near(chosen.objective, stored.objective) && near(cold.objective, stored.objective)));
  REQUIRE(chosen.first_order_steps > 0);
  REQUIRE(2 * chosen.iterations < cold.iterations);
  REQUIRE(solve(ordinary_dense_lp(1, 500, 500), in_form(TableauForm::kAuto)).solved.tableau == TableauForm::kStored);
}

TEST_CASE("A factored tableau is refused on a GPU") {
  Options options = in_form(TableauForm::kFactored);
  options.backend = Backend::kCuda;
  REQUIRE_THROWS_WITH(solve(ordinary_lp(0), options), says("factored"));
}

}  // namespace
}  // namespace denselp::test
