#include <array>

#include "bench/families.hpp"
#include "denselp/io.hpp"
#include "denselp/transform.hpp"
#include "support/catch.hpp"
#include "support/random_lp.hpp"
#include "support/scratch_file.hpp"

namespace denselp::test {
namespace {

Model read_back(const Model& model, FileFormat format, std::vector<std::string>* warnings = nullptr) {
  const ScratchFile file("model");
  write_model(file.path, model, format, warnings);
  return read_model(file.path);
}

Model unnamed(const Model& model) { return Model(static_cast<ModelView>(model)); }

TEST_CASE("A written model reads back the same, and GLPK reads our LP files") {
  const ScratchFile file("glpk.lp");
  for (int seed = 0; seed < 300; ++seed) {
    CAPTURE(seed);
    const RandomLp problem = random_lp(seed, seed % 30 == 0 ? 40 : 6);
    REQUIRE(unnamed(read_back(problem.model, FileFormat::kMps)) == problem.model);
    write_model(file.path, problem.model, FileFormat::kLp);
    REQUIRE(unnamed(read_model(file.path)) == problem.model);
    if (seed % 7 == 3) continue;  // GLPK's exact simplex rounds badly scaled data.
    const Answer answer = solve_lp_file_with_glpk(file.path);
    REQUIRE(answer.status == problem.answer.status);
    if (answer.status == Status::kOptimal) REQUIRE(near(answer.objective, problem.answer.objective));
  }
  const Model irrational = bench::make_problem("quantile", 5, 9, 1);
  for (const FileFormat format : {FileFormat::kMps, FileFormat::kLp})
    REQUIRE(unnamed(read_back(irrational, format)) == irrational);
}

TEST_CASE("Names that a format cannot hold are changed, and stay distinct") {
  Model model(0, 0);
  for (const char* name : {"x[1]", "x(1)", "2x", "end", "a b", "a_b", "a_b", "~constant", "$", "inf", "größe", "e1"})
    model.add_column({}, 1, -1, 2, name);
  for (const char* name : {"obj", "st", "~none", "'MARKER'", "RHS", "a-b"})
    model.add_row(std::vector(model.columns(), 1.0), 1, 3, name);
  for (const FileFormat format : {FileFormat::kMps, FileFormat::kLp}) {
    std::vector<std::string> warnings;
    const Model found = read_back(model, format, &warnings);
    REQUIRE(unnamed(found) == unnamed(model));
    REQUIRE(found.column_names[1] == "x(1)");
    REQUIRE(found.column_names[5] == "a_b");
    REQUIRE(found.row_names[0] == "obj");
    REQUIRE_THAT(warnings.at(0), says("were changed"));
  }
}

TEST_CASE("Crossed bounds survive, or are refused") {
  Model model(0, 1);
  model.column_upper[0] = -1;
  REQUIRE(unnamed(read_back(model, FileFormat::kMps)) == model);
  model.add_row(std::array{1.0}, 3, 2);
  REQUIRE(unnamed(read_back(model, FileFormat::kLp)) == model);
  REQUIRE_THROWS_WITH(read_back(model, FileFormat::kMps), says("crossed bounds"));
}

TEST_CASE("The dual and the standard form have the model's optimum") {
  for (int seed = 0; seed < 1400; ++seed) {
    CAPTURE(seed);
    const auto [model, answer] = random_lp(seed, 9);
    const Model form = standard_form(model);
    REQUIRE(form.sense == Sense::kMinimize);
    REQUIRE(form.row_lower == form.row_upper);
    REQUIRE(form.column_lower == std::vector(form.columns(), 0.0));
    REQUIRE(form.column_upper == std::vector(form.columns(), kInfinity));
    const Result standard = solve(form);
    const Result dual = solve(dual_of(model));
    REQUIRE(standard.status == answer.status);
    REQUIRE((dual.status == Status::kOptimal) == (answer.status == Status::kOptimal));
    if (answer.status == Status::kUnbounded) REQUIRE(dual.status == Status::kInfeasible);
    if (answer.status != Status::kOptimal) continue;
    REQUIRE(near(dual.objective, answer.objective, 1e-7));
    REQUIRE(near(standard.objective * (model.sense == Sense::kMaximize ? -1 : 1), answer.objective, 1e-7));
  }
}

}  // namespace
}  // namespace denselp::test
