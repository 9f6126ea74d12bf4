// What crosses the link in a large solve.
#include <numeric>

#include "bench/families.hpp"
#include "cuda/batch/batch.hpp"
#include "cuda/matrix.hpp"
#include "denselp/solve.hpp"
#include "emulator.hpp"
#include "stages.hpp"
#include "support/catch.hpp"
#include "support/options.hpp"

namespace denselp::test {
namespace {

std::size_t largest_download() { return std::ranges::max(emulator::counters().copies_to_host); }
std::size_t pinned_uploads() {
  return emulator::counters().bytes_uploaded - emulator::counters().pageable_bytes_uploaded;
}
/// The first-order start's vectors are the most that travel together: ten floats for each variable, with padding.
std::size_t vector_bytes(const Model& model) { return std::size_t{48} * (model.rows() + model.columns() + 64); }

Options starting_with(Start start) {
  Options options = on(Backend::kCuda);
  options.start = start;
  return options;
}

TEST_CASE("A host's matrix goes up once, from pinned memory, and only vectors come back", "[gpu][emulator]") {
  const Start start = GENERATE(Start::kFirstOrder, Start::kSifting, Start::kSlack);
  const Model model =
      bench::make_problem("gauss", start == Start::kSifting ? 700 : 70, start == Start::kSifting ? 9 : 90, 1);
  emulator::reset();
  const StageLog log;
  const Result result = solve(model, starting_with(start));
  REQUIRE(log.entries(Stage::kValidation) == 0);
  REQUIRE(log.entries(Stage::kUpload) == 1);
  REQUIRE(log.entries(Stage::kSifting) == (start == Start::kSlack ? 0 : 1));
  REQUIRE(result.backend == Backend::kCuda);
  REQUIRE(near(result.objective, solve(model, on(Backend::kCpu)).objective));
  REQUIRE(pinned_uploads() == model.matrix.size() * sizeof(double));
  REQUIRE(largest_download() <= vector_bytes(model));
}

TEST_CASE("An upload of several chunks arrives whole", "[gpu][emulator]") {
  Model model(1, 2'200'001);
  std::iota(model.matrix.begin(), model.matrix.end(), 1.0);
  emulator::reset({.checks_races = false});
  const auto matrix = cuda::upload_matrix(CallerMatrix::by_rows(model.matrix.data(), 1, model.columns()), 0, 2);
  REQUIRE(std::ranges::equal(matrix->column_largest(), model.matrix));
}

TEST_CASE("A sparse model goes up sparse", "[gpu][emulator]") {
  Model model(300, 300);
  for (int j = 0; j < 300; ++j) {
    model.at(j, j) = model.at(j, (j + 1) % 300) = model.row_upper[j] = 1;
    model.cost[j] = j % 100 == 0 ? -1 : 0;
  }
  Options options = on(Backend::kCuda);
  options.presolve = Presolve::kOff;
  emulator::reset();
  REQUIRE(solve(model, options).objective == -3);
  REQUIRE(emulator::counters().bytes_uploaded < model.matrix.size() * sizeof(double) / 4);
}

TEST_CASE("A large matrix on the device is read where it lies, in either layout", "[gpu][emulator]") {
  Model model = bench::make_problem("gauss", 8500, 12, 1);
  const bool by_columns = GENERATE(false, true);
  const bool valid = GENERATE(true, false);
  const double objective = solve(model, on(Backend::kCpu)).objective;
  if (!valid) model.at(8499, 11) = NAN;
  std::vector<double> entries = model.matrix;
  for (int k = 0; k < std::ssize(entries) && by_columns; ++k) entries[k] = model.at(k % model.rows(), k / model.rows());
  emulator::reset();
  std::vector<std::shared_ptr<void>> arrays;
  const auto on_device = [&](const std::vector<double>& numbers) {
    return static_cast<double*>(arrays.emplace_back(cuda::upload(numbers, 0)).get());
  };
  BatchView batch;
  batch.count = 1, batch.rows = model.rows(), batch.columns = model.columns(), batch.sense = model.sense;
  batch.matrix = {on_device(entries), 0, by_columns ? model.rows() : 1, by_columns ? 1 : model.columns()};
  batch.cost = {on_device(model.cost)};
  batch.column_lower = {on_device(model.column_lower)}, batch.column_upper = {on_device(model.column_upper)};
  batch.row_lower = {on_device(model.row_lower)}, batch.row_upper = {on_device(model.row_upper)};
  BatchOutput output;
  output.status = reinterpret_cast<Status*>(on_device({0}));
  output.objective = on_device({0});
  output.iterations = reinterpret_cast<std::int64_t*>(on_device({0}));
  const std::size_t earlier = pinned_uploads();
  solve_batch_on_device(batch, output, nullptr, {});
  REQUIRE(pinned_uploads() == earlier);
  REQUIRE(largest_download() <= vector_bytes(model));
  Status status = {};
  double found = 0;
  cudaMemcpyAsync(&status, output.status, sizeof status, cudaMemcpyDeviceToHost, nullptr);
  cudaMemcpyAsync(&found, output.objective, sizeof found, cudaMemcpyDeviceToHost, nullptr);
  REQUIRE(status == (valid ? Status::kOptimal : Status::kInvalidInput));
  REQUIRE((!valid || near(found, objective)));
}

TEST_CASE("An entry that the device finds not to be finite is named", "[gpu]") {
  Model model = bench::make_problem("gauss", 40, 33, 1);
  model.at(39, 32) = GENERATE(NAN, INFINITY);
  emulator::reset();
  REQUIRE_THROWS_WITH(solve(model, on(Backend::kCuda)), says("matrix[39][32]"));
}

TEST_CASE("A matrix goes up once, whatever presolve could find in it", "[gpu][emulator]") {
  Model model = bench::make_problem("game", 40, 200, 1);
  std::fill(model.cost.begin() + 2, model.cost.end(), -1);
  const bool has_singletons = GENERATE(false, true);
  for (int i = 20; i < model.rows(); ++i) std::ranges::copy(ModelView(model).row(i - 20), &model.at(i, 0));
  for (int j = 150; j < model.columns() && has_singletons; ++j) {
    for (int i = 0; i < model.rows(); ++i) model.at(i, j) *= i == j % 40 ? 1 : 0;
  }
  emulator::reset();
  const Result found = solve(model, on(Backend::kCuda));
  REQUIRE(near(found.objective, solve(model).objective));
  REQUIRE((found.solved.columns < model.columns()) == has_singletons);
  const emulator::Counters& counters = emulator::counters();  // Only a matrix crosses through pinned memory.
  REQUIRE(counters.bytes_uploaded - counters.pageable_bytes_uploaded ==
          sizeof(double) * found.solved.rows * found.solved.columns);
}

}  // namespace
}  // namespace denselp::test
