#include "dispatch/solve_model.hpp"

#include "integer/branch_and_cut.hpp"
#include "pipeline/backend.hpp"
#include "pipeline/pipeline.hpp"

namespace denselp {
namespace {

template <class Validated>
Result solve_validated(const Options& options, Validated validated) {
  const StageLog log;
  Context context(options);
  validate(options);
  const Problem problem = validated(context);
  std::unique_ptr<Session> session;
  Result result = has_integers(problem.model) ? branch_and_cut(problem, context)
                                              : run_pipeline(problem, std::nullopt, context, session);
  result.stages = log.times();
  return result;
}

}  // namespace

Result solve_model(const ModelView& model, const Options& options) {
  return solve_validated(options, [&](Context& context) {
    validate_matrix_size(model);
    return validated_where_solved(model, CallerMatrix::by_rows(model.matrix.data(), model.rows(), model.columns()),
                                  context);
  });
}

Result solve_model(const ModelView& vectors, const CallerMatrix& entries, const Options& options) {
  return solve_validated(options, [&](Context& context) { return validated_where_solved(vectors, entries, context); });
}

Result solve_model(const SparseModelView& sparse, const Options& options) {
  return solve_validated(options, [&](Context&) { return Problem(sparse, options.threads); });
}

}  // namespace denselp
