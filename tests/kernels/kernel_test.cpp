// Each engine's kernels against plain loops, at sizes on both sides of the vector, warp and block widths.
#include <functional>
#include <map>
#include <numeric>

#include "bench/families.hpp"
#include "cuda/engine.hpp"
#include "cuda/matrix.hpp"
#include "emulator.hpp"
#include "rules/weights.hpp"
#include "simplex/driver.hpp"
#include "support/catch.hpp"
#include "tableau/scaled_problem.hpp"

namespace denselp::test {
namespace {

using rules::Axis;
using Rows = std::vector<std::vector<double>>;
using MakeEngine = std::function<std::unique_ptr<Engine>(ScaledProblem&)>;

const std::vector<std::pair<int, int>> kShapes = {{1, 1},   {3, 5},   {7, 9},    {8, 8},   {9, 7},   {17, 25},
                                                  {31, 33}, {32, 32}, {33, 31},  {65, 63}, {255, 9}, {257, 8},
                                                  {9, 256}, {7, 257}, {5, 1601}, {1100, 5}};

/// The textbook's iteration for x >= 0 and Ax <= b, with Dantzig's rule and the immediate update.
struct Reference {
  Rows body;
  std::vector<double> basic, basic_lower, basic_upper, nonbasic, nonbasic_lower, nonbasic_upper, reduced_cost;

  explicit Reference(const Model& model)
      : basic(model.rows()),
        basic_lower(model.row_lower),
        basic_upper(model.row_upper),
        nonbasic(model.columns()),
        nonbasic_lower(model.column_lower),
        nonbasic_upper(model.column_upper) {
    for (int i = 0; i < model.rows(); ++i)
      body.emplace_back(ModelView(model).row(i).begin(), ModelView(model).row(i).end());
    for (const double cost : model.cost) reduced_cost.push_back(-cost);
  }

  int entering_column() const {
    int best = -1;
    for (int j = 0; j < std::ssize(nonbasic); ++j) {
      const bool can_move = reduced_cost[j] < 0 ? nonbasic[j] < nonbasic_upper[j] : nonbasic[j] > nonbasic_lower[j];
      if (can_move && std::abs(reduced_cost[j]) > (best < 0 ? 1e-9 : std::abs(reduced_cost[best]))) best = j;
    }
    return best;
  }

  /// The change of the entering variable at which row i reaches a bound.
  double step_to_bound(int i, int q) const {
    return ((body[i][q] * reduced_cost[q] < 0 ? basic_upper[i] : basic_lower[i]) - basic[i]) / body[i][q];
  }

  int leaving_row(int q) const {
    int best = 0;
    for (int i = 1; i < std::ssize(basic); ++i) {
      if (std::abs(step_to_bound(i, q)) < std::abs(step_to_bound(best, q))) best = i;
    }
    return best;
  }

  void pivot(int r, int q) {
    const double step = step_to_bound(r, q);
    const double bound = body[r][q] * reduced_cost[q] < 0 ? basic_upper[r] : basic_lower[r];
    for (int i = 0; i < std::ssize(basic); ++i) basic[i] += step * body[i][q];
    basic[r] = nonbasic[q] + step;
    nonbasic[q] = bound;
    std::swap(basic_lower[r], nonbasic_lower[q]);
    std::swap(basic_upper[r], nonbasic_upper[q]);
    std::vector<double> solved = body[r];  // The entering variable in terms of the new nonbasic ones.
    for (double& entry : solved) entry /= -body[r][q];
    solved[q] = 1 / body[r][q];
    const auto substitute = [&](std::vector<double>& row) {
      const double coefficient = std::exchange(row[q], 0);
      for (std::size_t j = 0; j < row.size(); ++j) row[j] += coefficient * solved[j];
    };
    for (auto& row : body) substitute(row);
    substitute(reduced_cost);
    body[r] = solved;
  }
};

void require_near(const double* found, const std::vector<double>& wanted, double tolerance = 1e-9) {
  REQUIRE(std::equal(wanted.begin(), wanted.end(), found, [&](double a, double b) { return near(b, a, tolerance); }));
}

struct Fixture {
  Model model;
  ScaledProblem problem;
  const rules::TableauView& view = problem.tableau.view();
  rules::SolveState& state = problem.tableau.state();
  std::unique_ptr<Engine> engine;
  Simplex simplex;

  static Options unscaled() {
    Options options;
    options.scale = false;
    return options;
  }

  Fixture(const Model& source, const cpu::Kernels& simd, const MakeEngine& make)
      : model(source),
        problem(Problem(model, 0, simd), Limits(unscaled())),
        engine(make(problem)),
        simplex(*engine, problem.tableau) {
    engine->push();
  }

  void iterate(int count) {
    state.event = rules::Event::kRunning;
    state.pause_at = state.iterations + count;
    while (state.event == rules::Event::kRunning) engine->iterate();
    engine->pull();
  }

  /// By variable, so that the order of the rows and columns does not matter.
  std::map<std::pair<int, int>, double> entries() const {
    std::map<std::pair<int, int>, double> found;
    engine->pull();
    for (int i = 0; i < model.rows(); i += 1 + model.rows() / 40) {
      const std::vector<double> row = engine->read_vector(Axis::kRows, i);
      for (int j = 0; j < model.columns(); ++j) found[{view.rows.variable[i], view.columns.variable[j]}] = row[j];
    }
    return found;
  }
};

void test_iterations(Fixture& fixture) {
  Reference reference(fixture.model);
  fixture.state.pricing = Pricing::kDantzig;
  fixture.engine->reset_weights();
  for (const int count : {1, 2, 11}) {
    std::int64_t expected = fixture.state.iterations;
    for (int k = 0; k < count && reference.entering_column() >= 0; ++k, ++expected) {
      const int q = reference.entering_column();
      reference.pivot(reference.leaving_row(q), q);
    }
    fixture.iterate(count);
    REQUIRE(fixture.state.iterations == expected);
    require_near(fixture.view.rows.value, reference.basic);
    require_near(fixture.view.columns.value, reference.nonbasic);
    require_near(fixture.view.reduced_cost, reference.reduced_cost);
  }
  // The products must reproduce what the iterations left, with pairs still pending.
  fixture.simplex.recompute(Axis::kRows);
  fixture.simplex.recompute(Axis::kColumns);
  fixture.engine->pull();
  require_near(fixture.view.rows.value, reference.basic);
  require_near(fixture.view.reduced_cost, reference.reduced_cost);
  for (int i = 0; i < fixture.model.rows(); ++i)
    require_near(fixture.engine->read_vector(Axis::kRows, i).data(), reference.body[i]);
  REQUIRE(fixture.simplex.refine() < 1e-10);

  const auto before = fixture.entries();
  fixture.simplex.rebuild();
  REQUIRE(fixture.state.dependent == 0);
  int compared = 0;
  for (const auto& [place, entry] : fixture.entries()) {
    if (before.contains(place)) compared += near(entry, before.at(place)) ? 1 : -1'000'000;
  }
  REQUIRE(compared > 0);
}

/// After some pivots, the updated sketch must give the weights that its definition does.
void test_sketch(Fixture& fixture, rules::Mode mode) {
  const Axis axis = rules::priced_axis(mode);
  fixture.state.mode = mode;
  if (mode == rules::Mode::kDual) fixture.simplex.update(rules::VariableUpdate::kMakeDualFeasible);
  fixture.simplex.recompute(Axis::kRows);
  fixture.engine->reset_weights();
  fixture.iterate(5);
  const rules::VariableSet& set = rules::variables_of(fixture.view, axis);
  for (int k = 0; k < set.count; k += 1 + set.count / 20) {
    std::vector<double> sums(rules::kSketchSize);
    const std::vector<double> vector = fixture.engine->read_vector(axis, k);
    for (int l = 0; l < std::ssize(vector); ++l) sums[l % rules::kSketchSize] += rules::sketch_sign(l) * vector[l];
    REQUIRE(near(set.weight[k], std::inner_product(sums.begin(), sums.end(), sums.begin(), 1.0), 1e-3));
  }
  REQUIRE(fixture.simplex.refine() < 1e-10);  // In the dual, this also vouches for the flips.
}

void test_kernels(const cpu::Kernels& simd, const MakeEngine& make) {
  for (const auto& shape : kShapes) {
    CAPTURE(shape.first, shape.second);
    const Model model = bench::make_problem("gauss", shape.first, shape.second, 1);
    Fixture iterated(model, simd, make);
    test_iterations(iterated);
    Fixture primal(model, simd, make);
    test_sketch(primal, rules::Mode::kPhaseTwo);
    Fixture dual(bench::make_problem("quantile", shape.first, shape.second, 1), simd, make);
    test_sketch(dual, rules::Mode::kDual);
  }
}

TEST_CASE("The CPU kernels match the reference for each instruction set") {
  for (const cpu::Kernels* simd : cpu::supported_kernels()) {
    for (const int delay : {1, 4, 32}) {
      CAPTURE(simd->name, delay);
      test_kernels(*simd, [&](ScaledProblem& problem) {
        return problem.matrix->make_engine(problem.tableau, problem.scaled, delay);
      });
    }
  }
}

TEST_CASE("Products with the matrix keep what plain sums lose") {
  for (const cpu::Kernels* simd : cpu::supported_kernels()) {
    for (const int size : {3, 8, 9, 100}) {  // The last is sparse enough to be indexed.
      Model model(size, size);
      std::vector<double> vector(size, 1);
      vector[1] = 1 + 0x1p-30;
      model.at(0, 0) = 0x1p60;
      model.at(0, 1) = model.at(1, 0) = 1 + 0x1p-30;
      model.at(0, size - 1) = model.at(size - 1, 0) = -0x1p60;
      const MatrixProducts products = Problem(model, 1, *simd).matrix->multiply(vector, vector);
      REQUIRE(products.sums[0] == 1 + 0x1p-29);
      REQUIRE(products.sums[size] == 1 + 0x1p-29);
      REQUIRE(products.terms[size] == 0x1p61);
    }
  }
}

TEST_CASE("The CUDA kernels match the reference", "[gpu]") {
  for (const int delay : {1, 4, 5}) {
    CAPTURE(delay);
    emulator::reset({.order = static_cast<emulator::Order>(delay % 3), .has_cublas = delay == 4});
    test_kernels(cpu::kernels(), [&](ScaledProblem& problem) {
      const auto host = problem.matrix->on_host();
      if (delay == 5) {  // As the host builds it.
        host->fill(problem.tableau, problem.scaled);
        return cuda::make_engine(problem.tableau, 0, delay);
      }
      problem.matrix = cuda::upload_matrix(host, 0);
      return problem.matrix->make_engine(problem.tableau, problem.scaled, delay);
    });
  }
}

}  // namespace
}  // namespace denselp::test
