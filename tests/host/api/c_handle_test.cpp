#include <array>
#include <fstream>
#include <memory>
#include <vector>

#include "denselp/denselp.h"
#include "support/catch.hpp"
#include "support/scratch_file.hpp"

namespace denselp::test {
namespace {

/// Maximise 3x + 5y + 1, with x <= 4, 2y <= 12 and 3x + 2y <= 18.
struct Loaded {
  std::unique_ptr<denselp_handle, decltype(&denselp_destroy)> owner{denselp_create(), denselp_destroy};
  denselp_handle* handle = owner.get();

  explicit Loaded(bool sparse) {
    const std::array matrix = {1.0, 0.0, 0.0, 2.0, 3.0, 2.0};
    const std::array cost = {3.0, 5.0};
    const std::array zeros = {0.0, 0.0};
    const std::array above = {HUGE_VAL, HUGE_VAL};
    const std::array below = {-HUGE_VAL, -HUGE_VAL, -HUGE_VAL};
    const std::array sides = {4.0, 12.0, 18.0};
    const denselp_problem problem = {
        3, 2, 1, sparse ? nullptr : matrix.data(), cost.data(), zeros.data(), above.data(), below.data(), sides.data()};
    const std::array<std::int64_t, 3> starts = {0, 2, 4};
    const std::array indices = {0, 2, 1, 2};
    const std::array values = {1.0, 3.0, 2.0, 2.0};
    REQUIRE((sparse ? denselp_load_sparse(handle, &problem, 1, 1, starts.data(), indices.data(), values.data())
                    : denselp_load(handle, &problem, 1)) == DENSELP_OK);
  }

  double number(const char* name) const {
    double value = 0;
    REQUIRE(denselp_get_number(handle, name, &value) == DENSELP_OK);
    return value;
  }
  std::vector<double> array(const char* name, int count) const {
    std::vector<double> numbers(count);
    REQUIRE(denselp_get_array(handle, name, numbers.data(), count) == DENSELP_OK);
    for (double& number : numbers) number = std::round(number * 1e9) / 1e9;
    return numbers;
  }
  int status() const { return static_cast<int>(number("status")); }
  double solved() const {
    REQUIRE(denselp_run(handle) == DENSELP_OK);
    REQUIRE(status() == DENSELP_OPTIMAL);
    return number("objective");
  }
};

std::string error_of(int code) { return code == DENSELP_BAD_INPUT ? denselp_last_error() : "no error"; }

TEST_CASE("A C handle solves, ranges, and goes on from its basis") {
  const Loaded model(GENERATE(false, true));
  REQUIRE(near(model.solved(), 37));
  REQUIRE(model.array("values", 2) == std::vector{2.0, 6.0});
  REQUIRE(model.array("duals", 3) == std::vector{0.0, 1.5, 1.0});
  REQUIRE(model.array("cost_ranges", 4) == std::vector{0.0, 7.5, 2.0, HUGE_VAL});
  REQUIRE(model.array("bound_ranges", 6)[4] == 12);

  std::array<std::int8_t, 5> basis = {};
  REQUIRE(denselp_get_basis(model.handle, basis.data(), basis.data() + 2) == DENSELP_OK);
  const Loaded other(true);
  REQUIRE(denselp_set_basis(other.handle, basis.data(), basis.data() + 2) == DENSELP_OK);
  REQUIRE((near(other.solved(), 37) && other.number("iterations") == 0));

  REQUIRE(denselp_set_column_bounds(model.handle, 1, 0, 5) == DENSELP_OK);
  REQUIRE((near(model.solved(), 34) && model.number("iterations") == 1));
  REQUIRE(model.array("reduced_costs", 2) == std::vector{0.0, 3.0});
  REQUIRE(denselp_add_row(model.handle, std::array{1.0, 1.0}.data(), -HUGE_VAL, 6) == DENSELP_OK);
  REQUIRE(denselp_add_column(model.handle, std::array{0.0, 0.0, 0.0, 1.0}.data(), 4, 0, 0.5) == DENSELP_OK);
  REQUIRE((near(model.solved(), 29.5) && model.number("rows") == 4 && model.number("columns") == 3));
}

TEST_CASE("A C handle takes named options, integers and files") {
  const Loaded model(GENERATE(false, true));
  REQUIRE(denselp_set_choice(model.handle, "pricing", "dantzig") == DENSELP_OK);
  REQUIRE(denselp_set_row_bounds(model.handle, 2, -HUGE_VAL, 17) == DENSELP_OK);
  REQUIRE(denselp_set_cost(model.handle, 0, 1) == DENSELP_OK);
  REQUIRE(denselp_set_number(model.handle, "exact", 1) == DENSELP_OK);
  model.solved();
  REQUIRE(denselp_get_exact_objective(model.handle) == std::string("98/3"));
  REQUIRE(denselp_set_number(model.handle, "exact", 0) == DENSELP_OK);
  REQUIRE(denselp_set_number(model.handle, "node_limit", HUGE_VAL) == DENSELP_OK);
  REQUIRE(denselp_set_integer(model.handle, std::array<std::uint8_t, 2>{1, 0}.data()) == DENSELP_OK);
  REQUIRE((model.solved() == 32 && model.number("bound") == 32 && model.number("has_solution") == 1));

  const ScratchFile file("handle.lp");
  std::ofstream(file.path) << "Minimize\n x\nSubject To\n r: x >= 1\n r: x <= 0\nEnd\n";
  REQUIRE(denselp_read(model.handle, file.path.c_str()) == DENSELP_OK);
  REQUIRE_THAT(denselp_get_warnings(model.handle), says("\"r\""));
  REQUIRE((denselp_run(model.handle) == DENSELP_OK && model.status() == DENSELP_INFEASIBLE));
  REQUIRE(model.array("ray", 2)[0] > 0);
  REQUIRE(denselp_version() == std::string(DENSELP_VERSION));
}

TEST_CASE("A C handle adds and deletes rows and columns, and finds extents") {
  const Loaded model(GENERATE(false, true));
  REQUIRE(near(model.solved(), 37));
  const std::array rows = {0.0, 1.0, 1.0, 1.0};
  const std::array below = {-HUGE_VAL, -HUGE_VAL};
  const std::array sides = {5.0, 7.0};
  REQUIRE(denselp_add_rows(model.handle, 2, rows.data(), below.data(), sides.data()) == DENSELP_OK);
  REQUIRE(near(model.solved(), 32));
  const int last = 4;
  REQUIRE(denselp_delete_rows(model.handle, 1, &last) == DENSELP_OK);
  REQUIRE(denselp_set_coefficient(model.handle, 2, 0, 4) == DENSELP_OK);
  REQUIRE(near(model.solved(), 32));
  std::array<double, 2> least = {};
  std::array<double, 2> greatest = {};
  std::int8_t status = -1;
  REQUIRE(denselp_get_extents(model.handle, 2, nullptr, least.data(), greatest.data(), &status) == DENSELP_OK);
  REQUIRE((status == DENSELP_OPTIMAL && least == std::array{0.0, 0.0} && greatest == std::array{4.0, 5.0}));

  const std::array<std::int64_t, 2> starts = {0, 1};
  const std::array numbers = {1.0, 0.0, 9.0};
  const double* const one = numbers.data();
  const int first = 0;
  const int third = 2;
  REQUIRE(denselp_add_sparse_columns(model.handle, 1, starts.data(), &first, one, one, one + 1, one + 2) == DENSELP_OK);
  REQUIRE(near(model.solved(), 34));
  REQUIRE(denselp_add_sparse_rows(model.handle, 1, starts.data(), &third, one, one + 1, one) == DENSELP_OK);
  REQUIRE(near(model.solved(), 33));
  REQUIRE(denselp_delete_columns(model.handle, 1, &third) == DENSELP_OK);
  REQUIRE(denselp_add_columns(model.handle, 1, std::array<double, 5>{}.data(), one, one + 1, one + 2) == DENSELP_OK);
  REQUIRE(near(model.solved(), 41));
  REQUIRE_THAT(error_of(denselp_delete_columns(model.handle, 1, &last)), says("no column 4"));
  REQUIRE_THAT(error_of(denselp_delete_rows(model.handle, -1, &last)), says("-1 entries"));
  REQUIRE_THAT(error_of(denselp_add_rows(model.handle, 1, nullptr, one, one)), says("matrix is null"));
}

TEST_CASE("A C batch starts from the bases that it overwrites") {
  constexpr int kSide = 20;
  std::vector<double> matrix(std::size_t{kSide} * kSide, 0.01);
  for (int k = 0; k < kSide; ++k) matrix[k * kSide + k] = 1;
  const std::vector ones(kSide, 1.0);
  const std::vector zeros(kSide, 0.0);
  const std::vector none(kSide, HUGE_VAL);
  const denselp_problem problem = {kSide,       kSide,        1,          matrix.data(), ones.data(), zeros.data(),
                                   none.data(), zeros.data(), ones.data()};
  std::int8_t status = -1;
  double objective = 0;
  std::int64_t iterations = 0;
  std::array<std::array<double, kSide>, 2> numbers = {};
  std::array<std::array<std::int8_t, kSide>, 2> basis = {};
  const denselp_solution out = {&status,           &objective,      &iterations,    numbers[0].data(),
                                numbers[1].data(), basis[0].data(), basis[1].data()};
  REQUIRE(denselp_solve_batch(1, &problem, 0, nullptr, &out) == DENSELP_OK);
  REQUIRE(iterations >= kSide);
  REQUIRE(denselp_solve_batch_from(1, &problem, 0, out.column_basis, out.row_basis, nullptr, &out) == DENSELP_OK);
  REQUIRE((status == DENSELP_OPTIMAL && iterations == 0 && near(objective, kSide / 1.19)));
}

TEST_CASE("A C call that fails says why, and changes nothing") {
  const Loaded model(GENERATE(false, true));
  double number = 0;
  REQUIRE_THAT(error_of(denselp_run(nullptr)), says("handle is null"));
  REQUIRE_THAT(error_of(denselp_get_number(model.handle, "objective", &number)), says("no result"));
  REQUIRE_THAT(error_of(denselp_set_choice(model.handle, "method", "best")), says("primal"));
  REQUIRE_THAT(error_of(denselp_set_number(model.handle, "tol", 1)), says("tolerance"));
  REQUIRE_THAT(error_of(denselp_set_number(model.handle, "tolerance", 1)), says("must lie between"));
  REQUIRE_THAT(error_of(denselp_set_number(model.handle, "threads", 1.5)), says("whole number"));
  REQUIRE_THAT(error_of(denselp_set_cost(model.handle, 2, 1)), says("no column 2"));
  REQUIRE_THAT(error_of(denselp_set_row_bounds(model.handle, 0, NAN, 1)), says("NaN"));
  REQUIRE_THAT(error_of(denselp_read(model.handle, "missing.lp")), says("missing.lp"));
  const denselp_problem empty = {1, 1, 0, nullptr, nullptr, nullptr, nullptr, nullptr, nullptr};
  REQUIRE_THAT(error_of(denselp_load(model.handle, &empty, 0)), says("cost is null"));
  REQUIRE(near(model.solved(), 37));
  REQUIRE_THAT(error_of(denselp_get_array(model.handle, "duals", &number, 1)), says("room for 1"));
  REQUIRE_THAT(error_of(denselp_get_array(model.handle, "ray", &number, 1)), says("no ray"));
}

}  // namespace
}  // namespace denselp::test
