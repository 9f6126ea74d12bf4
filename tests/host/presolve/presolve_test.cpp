#include "presolve/presolve.hpp"

#include <fmt/core.h>

#include <map>

#include "bench/families.hpp"
#include "denselp/solver.hpp"
#include "presolve/quick_look.hpp"
#include "presolve/reductions.hpp"
#include "simplex/session.hpp"
#include "support/catch.hpp"
#include "support/padded_lp.hpp"
#include "verify/check.hpp"
#include "verify/ray_check.hpp"

namespace denselp::test {
namespace {

using namespace presolve;

Options with(Presolve presolve) {
  Options options;
  options.presolve = presolve;
  return options;
}

SparseModel to_sparse(const Model& model, Storage storage) {
  SparseModel sparse = {model, {}};
  sparse.matrix.storage = storage;
  sparse.model.matrix.clear();
  const bool by_rows = storage == Storage::kByRows;
  for (int major = 0; major < (by_rows ? model.rows() : model.columns()); ++major) {
    for (int minor = (by_rows ? model.columns() : model.rows()) - 1; minor >= 0; --minor) {
      const double entry = by_rows ? model.at(major, minor) : model.at(minor, major);
      if (entry == 0) continue;
      sparse.matrix.indices.push_back(minor);
      sparse.matrix.values.push_back(entry);
    }
    sparse.matrix.starts.push_back(std::ssize(sparse.matrix.values));
  }
  return sparse;
}

Result restarted(const Model& model, const Result& result) {
  Solver solver(model);
  solver.set_basis(result.basis);
  return solver.solve();
}

// With no simplex afterwards to mend it, the undo alone must give an optimal point and basis, from either orientation.
TEST_CASE("Each reduction is undone") {
  using Reduction = std::function<void(CurveModel&, const MatrixScan&)>;
  const auto fix = [](CurveModel& model, const MatrixScan& scan) {
    remove_fixed(model, activity_ranges<Interval>(model, scan));
  };
  const std::map<std::string, Reduction> reductions = {
      {"fixed", fix},
      {"forcing", [](CurveModel& model,
                     const MatrixScan& scan) { remove_forcing(model, activity_ranges<Interval>(model, scan)); }},
      {"parallel", merge_parallel},
      {"singleton", absorb_singletons},
      {"epigraph", compose_epigraphs},
      {"doubleton rows", [](CurveModel& model, const MatrixScan& scan) { substitute_doubletons(model, scan, true); }},
      {"doubleton columns",
       [](CurveModel& model, const MatrixScan& scan) { substitute_doubletons(model, scan, false); }},
  };
  for (const auto& [name, reduce] : reductions) {
    int applied = 0;
    for (int seed = 0; seed < 400; ++seed) {
      CAPTURE(name, seed);
      const Model original = padded_lp(seed);
      Options exactly = with(Presolve::kOff);
      exactly.exact = true;
      // Where the two differ, the status turns on the last digits of the data, which a reduction rounds.
      if (solve(original, with(Presolve::kOff)).status != Status::kOptimal ||
          solve(original, exactly).status != Status::kOptimal)
        continue;
      const Problem problem(original, 1);
      CurveModel model(problem);
      // As in presolve, fixed variables go before and after: one that stayed basic could have any multiplier.
      if (name != "fixed") fix(model, MatrixScan(model, 0));
      const int before = model.remaining();
      reduce(model, MatrixScan(model, 0));
      applied += model.remaining() < before ? 1 : 0;
      fix(model, MatrixScan(model, 1));
      const LinearForm form(model, seed % 2 == 1);
      const Options options;
      Context limits(options);
      const Result reduced = Session(form.problem(), limits, Backend::kCpu).solve(limits);
      REQUIRE(reduced.status == Status::kOptimal);
      Solution solution = form.solution_of(reduced);
      model.undo(solution);
      Result result = model.result_of(solution);
      result.status = Status::kOptimal;
      REQUIRE(complete_and_check(problem, result, options.tolerance).reason == "");
      REQUIRE(restarted(original, result).iterations == 0);
      REQUIRE(restarted(original, result).warnings.empty());
    }
    REQUIRE(applied > 50);
  }
}

TEST_CASE("The example on the presolve page") {
  Model model(0, 2);
  model.cost = {2, 3};
  model.add_row(std::array{1.0, 1.0}, -kInfinity, 4);
  model.add_row(std::array{-2.0, -2.0}, -kInfinity, -2);
  model.add_row(std::array{1.0, -1.0}, -kInfinity, 0.5);
  const Problem problem(model, 1);
  CurveModel curves(problem);
  merge_parallel(curves, MatrixScan(curves, 0));
  REQUIRE(std::ranges::equal(std::span(curves.curves[2].levels, curves.curves[2].size), std::array{1, 0, 4}));
  Solution solution = {{{{0.75, 2}, 1}, {{0.25, 3}, 1}, {{-2.5, 1}, 0}, {}, {{0.5, 0.5}, 1}}};
  curves.undo(solution);
  const Result result = curves.result_of(solution);
  REQUIRE(result.duals == std::vector{0.0, -1.25, -0.5});
  REQUIRE(result.basis.rows == std::vector{BasisStatus::kBasic, BasisStatus::kAtUpper, BasisStatus::kAtUpper});
}

// An entry that is tiny beside the others leaves no trace in a fingerprint.
TEST_CASE("Vectors are parallel only if their entries are") {
  const bool rows = GENERATE(true, false);
  const double last = GENERATE(2e-16, 3e-16);
  const double entries[3][3] = {{1, 2, 1e-16}, {2, 4, last}, {1, -1, 1}};
  Model model(3, 3);
  for (int k = 0; k < 9; ++k) (rows ? model.at(k / 3, k % 3) : model.at(k % 3, k / 3)) = entries[k / 3][k % 3];
  model.row_upper = {1, 1, 1};
  const SparseModel sparse = to_sparse(model, GENERATE(Storage::kByRows, Storage::kByColumns));
  for (const Problem& problem : {Problem(model, 1), Problem(sparse, 1)}) {
    CurveModel curves(problem);
    const MatrixScan scan(curves, 0);
    REQUIRE(ratio_between(scan.fingerprint(rows ? 3 : 0), scan.fingerprint(rows ? 4 : 1)));
    merge_parallel(curves, scan);
    REQUIRE(curves.remaining() == (last == 2e-16 ? 5 : 6));
  }
}

bool needs_the_simplex_again(const Model& model) {
  const Problem problem(model, 1);
  const Options options = with(Presolve::kOn);
  Context limits(options);
  const auto presolved = Presolved::make(problem, limits);
  if (!presolved) return false;
  Result result = presolved->postsolve(Session(presolved->problem(), limits, Backend::kCpu).solve(limits));
  if (result.status == Status::kUnbounded) return !check_ray(problem, result, options.tolerance).fault.empty();
  return !complete_and_check(problem, result, options.tolerance).passed;
}

void compare_on_and_off(int count) {
  std::map<Status, int> statuses;
  int went_on = 0;
  int turned_on_rounding = 0;
  for (int seed = 0; seed < count; ++seed) {
    CAPTURE(seed);
    const Model model = padded_lp(seed);
    const Result off = solve(model, with(Presolve::kOff));
    const Result on = seed % 3 == 0
                          ? solve(model, with(Presolve::kOn))
                          : solve_sparse(to_sparse(model, seed % 3 == 1 ? Storage::kByRows : Storage::kByColumns),
                                         with(Presolve::kOn));
    ++statuses[on.status];
    CHECK(check(model, on).reason == "");
    const bool agree =
        on.status == off.status && (on.status != Status::kOptimal || near(on.objective, off.objective, 1e-7));
    const bool restarts = on.status != Status::kOptimal || restarted(model, on).iterations == 0;
    if (!agree || !restarts) {
      // Rescaling rounds the data, and the exact answer of a degenerate model can turn on that rounding.
      CHECK(std::max({on.confirmation, off.confirmation, restarted(model, on).confirmation}) != Confirmation::kChecked);
      ++turned_on_rounding;
    }
    went_on += needs_the_simplex_again(model) ? 1 : 0;
  }
  fmt::print(
      "{} optimal, {} infeasible, {} unbounded; the simplex went on after postsolve in {}; {} turned on the last "
      "digits\n",
      statuses[Status::kOptimal], statuses[Status::kInfeasible], statuses[Status::kUnbounded], went_on,
      turned_on_rounding);
  CHECK(turned_on_rounding <= count / 5000);
  CHECK(std::min({statuses[Status::kOptimal], statuses[Status::kInfeasible], statuses[Status::kUnbounded]}) >
        count / 20);
  CHECK(went_on < count / 200);
}

TEST_CASE("Presolve on and off agree") { compare_on_and_off(5000); }
TEST_CASE("Presolve on and off agree on 100,000 LPs", "[.million]") { compare_on_and_off(100'000); }

/// Least absolute deviations, with -t <= Xw - y <= t.
Model epigraph(int points, int features, double lowest_error) {
  const Model data = bench::make_problem("quantile", points, features, 1);
  Model model(2 * points, features + points);
  std::fill_n(model.column_lower.begin(), features, -kInfinity);
  for (int i = 0; i < points; ++i) {
    for (int j = 0; j < features; ++j) model.at(points + i, j) = -(model.at(i, j) = data.at(i, j));
    model.at(i, features + i) = model.at(points + i, features + i) = -1;
    model.row_upper[points + i] = -(model.row_upper[i] = rules::scatter(i, 1));
    model.cost[features + i] = 1;
    model.column_lower[features + i] = lowest_error;
  }
  return model;
}

TEST_CASE("An epigraph is solved as its small dual, and everything still speaks of the original") {
  const Model model = epigraph(200, 5, GENERATE(0.0, -kInfinity));
  Solver solver(model);
  const Result result = solver.solve();
  REQUIRE(std::tuple(result.solved.rows, result.solved.columns, result.solved.dualised) == std::tuple(5, 200, true));
  REQUIRE(near(result.objective, solve(model, with(Presolve::kOff)).objective));
  REQUIRE(solver.tableau_row(0).size() == 205);
  REQUIRE(solver.ranging().bound.size() == 400);
  REQUIRE(solver.solve().iterations == 0);

  const Problem problem(model, 1);
  const Options options;
  const auto presolved = Presolved::make(problem, Limits(options));
  Context limits(options);
  const Result reduced = Session(presolved->problem(), limits, Backend::kCpu).solve(limits);
  REQUIRE(near(presolved->original_objective(reduced.objective), result.objective));
}

TEST_CASE("A dead zone and a penalty of four pieces each become one row") {
  Model model = epigraph(200, 5, 0);
  for (double& upper : model.row_upper) upper += 0.1;
  const bool steepens = GENERATE(false, true);
  for (int i = 0; i < 400 && steepens; ++i) {
    std::vector<double> row(&model.at(i, 0), &model.at(i, 0) + model.columns());
    row[5 + i % 200] /= 3;
    model.add_row(row, -kInfinity, model.row_upper[i] + 0.2);
  }
  const Result result = solve(model);
  REQUIRE(std::pair(result.solved.rows, result.solved.columns) == std::pair(5, steepens ? 800 : 400));
  REQUIRE(near(result.objective, solve(model, with(Presolve::kOff)).objective));
  REQUIRE(restarted(model, result).iterations == 0);
}

TEST_CASE("The largest of many absolute values needs none of their columns") {
  Model model = epigraph(200, 5, GENERATE(0.0, -kInfinity));
  std::ranges::fill(model.cost, 0);
  model.add_column(std::vector<double>(400), 1, -kInfinity);
  for (int i = 0; i < 200; ++i) {
    std::vector<double> row(206);
    row[5 + i] = 1;
    row[205] = -1;
    model.add_row(row, -kInfinity, 0);
  }
  const Result result = solve(model);
  REQUIRE(result.solved.rows * result.solved.columns == 6 * 400);
  REQUIRE(near(result.objective, solve(model, with(Presolve::kOff)).objective));
  REQUIRE(restarted(model, result).iterations == 0);
}

/// Counts the memory of the curves, which each merge copies.
class CountingResource : public std::pmr::memory_resource {
 public:
  std::size_t bytes = 0;

 private:
  void* do_allocate(std::size_t size, std::size_t alignment) override {
    bytes += size;
    return std::pmr::new_delete_resource()->allocate(size, alignment);
  }
  void do_deallocate(void* block, std::size_t size, std::size_t alignment) override {
    std::pmr::new_delete_resource()->deallocate(block, size, alignment);
  }
  bool do_is_equal(const memory_resource& other) const noexcept override { return this == &other; }
};

TEST_CASE("Presolve does linear work on chains, stars, trees and bands") {
  const int shape = GENERATE(0, 1, 2, 3);
  const double width = GENERATE(0.0, 3.0);
  const auto bytes_for = [&](int n) {
    SparseModel sparse = {Model(0, n), {}};
    sparse.model.cost.assign(n, 1);
    sparse.model.column_upper.assign(n, 1e4);
    for (int j = 1; j < n; ++j) {
      sparse.matrix.indices.insert(sparse.matrix.indices.end(), {j, shape == 1 ? 0 : shape == 2 ? (j - 1) / 2 : j - 1});
      sparse.matrix.values.insert(sparse.matrix.values.end(), {1, -1});
      if (shape == 3 && j > 1) sparse.matrix.indices.push_back(j - 2), sparse.matrix.values.push_back(0.5);
      sparse.matrix.starts.push_back(std::ssize(sparse.matrix.values));
      sparse.model.row_lower.push_back(std::floor(11 * rules::scatter(j, 0)) - 5);
      sparse.model.row_upper.push_back(sparse.model.row_lower.back() + width);
    }
    CountingResource counter;
    std::pmr::memory_resource* const usual = std::pmr::set_default_resource(&counter);
    Presolved::make(Problem(sparse, 1), Limits(with(Presolve::kOn)));
    std::pmr::set_default_resource(usual);
    return counter.bytes;
  };
  REQUIRE(bytes_for(10'000) <= 18 * bytes_for(1000));  // The store grows by half at a time, which can add that much.
}

TEST_CASE("A limit in the presolved model is a limit of the original") {
  Options options;
  options.iteration_limit = 2;
  const Model model = epigraph(200, 5, 0);
  const Result result = solve(model, options);
  REQUIRE(std::pair(result.status, result.iterations) == std::pair(Status::kIterationLimit, std::int64_t{2}));
  REQUIRE(std::ssize(result.values) == model.columns());
}

TEST_CASE("A trace turns presolve off") {
  Options options = with(Presolve::kOn);
  options.on_step = [](const TraceStep& step) { REQUIRE(step.values.size() == 32); };
  REQUIRE(solve(epigraph(10, 2, 0), options).solved.rows == 20);
}

TEST_CASE("The quick look passes over a bare dense matrix, and sees mirrored columns") {
  Model model = bench::make_problem("gauss", 100, 200, 1);
  REQUIRE_FALSE(may_pay(Problem(model, 1)));
  for (int i = 0; i < 100; ++i) {
    for (int j = 0; j < 100; ++j) model.at(i, 100 + j) = -3 * model.at(i, 99 - j);
  }
  REQUIRE(may_pay(Problem(model, 1)));
}

}  // namespace
}  // namespace denselp::test
