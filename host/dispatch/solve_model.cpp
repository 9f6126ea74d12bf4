#include "dispatch/solve_model.hpp"

#include "integer/branch_and_cut.hpp"
#include "pipeline/backend.hpp"
#include "pipeline/pipeline.hpp"

namespace denselp {
namespace {

Problem problem_of(const ModelView& model, Context& context) { return validated_where_solved(model, context); }
Problem problem_of(const SparseModelView& sparse, const Context& context) {
  return {sparse, context.options().threads};
}

template <class View>
Result solve_view(const View& view, const Options& options) {
  const StageLog log;
  Context context(options);
  validate(options);
  const Problem problem = problem_of(view, context);
  std::unique_ptr<Session> session;
  Result result = has_integers(problem.model) ? branch_and_cut(problem, context)
                                              : run_pipeline(problem, std::nullopt, context, session);
  result.stages = log.times();
  return result;
}

}  // namespace

Result solve_model(const ModelView& model, const Options& options) { return solve_view(model, options); }
Result solve_model(const SparseModelView& sparse, const Options& options) { return solve_view(sparse, options); }

}  // namespace denselp
