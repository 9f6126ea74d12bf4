// The calls of the C API that take the frozen structs.
#include "api/c_calls.hpp"
#include "batch/batch_job.hpp"
#include "batch_arrays.hpp"

namespace denselp {
namespace {

Options options_from(const denselp_options* given) {
  const denselp_options from = given != nullptr ? *given : denselp_default_options();
  if (from.backend < DENSELP_AUTO || from.backend > DENSELP_CUDA)
    throw InputError("backend must be DENSELP_AUTO, DENSELP_CPU or DENSELP_CUDA");
  Options options;
  options.backend = static_cast<Backend>(from.backend);
  options.threads = from.threads;
  options.tolerance = from.tolerance;
  options.time_limit = from.time_limit;
  options.iteration_limit = from.iteration_limit;
  return options;
}

BatchView batch_from(std::int64_t count, const denselp_problem& from, std::uint32_t shared) {
  BatchView batch = {count,
                     from.rows,
                     from.columns,
                     from.maximize != 0 ? Sense::kMaximize : Sense::kMinimize,
                     {from.matrix},
                     {from.cost},
                     {from.column_lower},
                     {from.column_upper},
                     {from.row_lower},
                     {from.row_upper}};
  for_each_input(
      [&](const char*, std::int64_t vectors, int length, BatchArray& array) {
        array.problem_stride = (shared & 1U) != 0 ? 0 : vectors * length;
        array.row_stride = length;
        shared >>= 1U;
      },
      batch);
  return batch;
}

BatchOutput output_from(const denselp_solution& to) {
  return {reinterpret_cast<Status*>(to.status),
          to.objective,
          to.iterations,
          to.values,
          to.duals,
          reinterpret_cast<BasisStatus*>(to.column_basis),
          reinterpret_cast<BasisStatus*>(to.row_basis)};
}

}  // namespace
}  // namespace denselp

using namespace denselp;

denselp_options denselp_default_options() {
  const Options options;
  return {DENSELP_AUTO, options.threads, options.tolerance, options.time_limit, options.iteration_limit};
}

int denselp_solve(const denselp_problem* problem, const denselp_options* options, const denselp_solution* solution,
                  double* ray) {
  return guarded([&] {
    const BatchView one = batch_from(1, required(problem, "problem"), 0);
    BatchOutput output = output_from(required(solution, "solution"));
    output.rays = ray;
    validate(one, output);
    const std::size_t m = one.rows;
    const std::size_t n = one.columns;
    const ModelView model = {one.sense,
                             0,
                             {one.matrix.data, m * n},
                             {one.cost.data, n},
                             {one.column_lower.data, n},
                             {one.column_upper.data, n},
                             {one.row_lower.data, m},
                             {one.row_upper.data, m}};
    const Result result = solve(model, options_from(options));
    store_result(result, model, output, 0);
  });
}

int denselp_solve_batch(int64_t count, const denselp_problem* problems, uint32_t shared, const denselp_options* options,
                        const denselp_solution* solutions) {
  return guarded([&] {
    BatchOptions batch_options;
    batch_options.solve = options_from(options);
    solve_batch(batch_from(count, required(problems, "problems"), shared),
                output_from(required(solutions, "solutions")), batch_options);
  });
}

int denselp_solve_batch_from(int64_t count, const denselp_problem* problems, uint32_t shared,
                             const int8_t* column_basis, const int8_t* row_basis, const denselp_options* options,
                             const denselp_solution* solutions) {
  return guarded([&] {
    BatchView batch = batch_from(count, required(problems, "problems"), shared);
    batch.basis = {reinterpret_cast<const BasisStatus*>(&required(column_basis, "column_basis")),
                   reinterpret_cast<const BasisStatus*>(row_basis), (shared & DENSELP_SHARE_BASIS) != 0};
    solve_batch(batch, output_from(required(solutions, "solutions")), {options_from(options), {}, 0, {}});
  });
}

const char* denselp_last_error() { return last_error.c_str(); }

const char* denselp_version() { return DENSELP_VERSION; }
