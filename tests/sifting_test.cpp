#include "core/sifting.hpp"

#include "bench/families.hpp"
#include "denselp/solver.hpp"
#include "denselp/transform.hpp"
#include "support/catch.hpp"
#include "support/random_lp.hpp"

namespace denselp::test {
namespace {

/// Returns whether sifting found the answer by itself.
bool require_same_answer(const Model& model) {
  Options whole;
  whole.method = Method::kDual;
  const Result wanted = solve(model, whole);
  for (const Result& result : {solve(model), Solver(model).solve()}) {
    REQUIRE(result.status == wanted.status);
    REQUIRE(check(model, result).reason == "");
    REQUIRE(result.warnings.empty());
    if (result.status != Status::kOptimal) continue;
    REQUIRE(near(result.objective, wanted.objective, 1e-7));
    Solver restarted(model);
    restarted.set_basis(result.basis);
    REQUIRE(near(restarted.solve().objective, wanted.objective, 1e-7));
  }
  const std::optional<Sifted> sifted = sift(model, {}, Stopwatch());
  return sifted && sifted->checked;
}

TEST_CASE("Sifting solves tall and wide models of every status", "[cpu-solve]") {
  for (const char* family : {"gauss", "game", "minimax"}) {
    Model tall = bench::make_problem(family, 4200, 12, 1);
    REQUIRE(require_same_answer(tall));
    REQUIRE(require_same_answer(dual_of(tall)));
    Model open = tall;
    open.add_column(std::vector<double>(4200), tall.sense == Sense::kMaximize ? 1 : -1);
    REQUIRE(require_same_answer(open));
    REQUIRE(require_same_answer(dual_of(open)));
    std::vector<double> unit(12);
    unit.back() = 1;
    tall.add_row(unit, -kInfinity, -1);
    REQUIRE(require_same_answer(tall));
    REQUIRE(require_same_answer(dual_of(tall)));
  }
}

TEST_CASE("Sifting settles when thousands of lines are violated on one side", "[cpu-solve]") {
  const Model tall = bench::make_problem("minimax", 100'000, 50, 3);
  std::vector<double> optima;
  for (const Model& model : {tall, dual_of(tall)}) {
    const Sifted sifted = sift(model, {}, Stopwatch()).value_or(Sifted{});
    REQUIRE(sifted.checked);
    REQUIRE(sifted.result.status == Status::kOptimal);
    optima.push_back(sifted.result.objective);
  }
  REQUIRE(near(optima[0], optima[1], 1e-7));
}

TEST_CASE("Sifting copes with every kind of row and bound", "[cpu-solve]") {
  for (int seed = 0; seed < 28; ++seed) {
    CAPTURE(seed);
    const Model tall = random_model(seed, 4100, 2 + seed % 9);
    require_same_answer(tall);
    require_same_answer(dual_of(tall));
  }
}

TEST_CASE("Sifting keeps to the iteration limit", "[cpu-solve]") {
  Options options;
  options.iteration_limit = GENERATE(0, 5, 30);
  const Result result = solve(bench::make_problem("minimax", 4200, 30, 1), options);
  REQUIRE(result.status == Status::kIterationLimit);
  REQUIRE(result.iterations == options.iteration_limit);
}

}  // namespace
}  // namespace denselp::test
