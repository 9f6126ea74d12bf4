// A shared start for problems that are too large for a batch engine.
#include <atomic>

#include "batch/batch_job.hpp"
#include "batch/shortcut.hpp"
#include "cpu/batch/batch.hpp"
#include "pipeline/backend.hpp"
#include "pipeline/pipeline.hpp"
#include "pipeline/thresholds.hpp"
#include "rules/batch/sample.hpp"

namespace denselp {
namespace {

struct Reference {
  Model vectors;
  std::shared_ptr<const Matrix> matrix;
  Basis basis;
  double cold_work;  ///< The work of a cold solve of it, which is taken for that of each member too.
};

/// The mean of the sample, which is nearer to most problems than any of them is. It has no matrix.
std::optional<Model> typical_problem(const BatchView& batch, std::span<const std::int64_t> sample) {
  std::optional<Model> mean;
  double members = 0;
  for (const std::int64_t problem : sample) {
    Model own;
    load_vectors(batch, problem, own);
    try {
      validate_vectors(own);
    } catch (const InputError&) {
      continue;
    }
    if (has_empty_range(own)) continue;
    if (++members == 1) mean = own;
    for (const auto vector :
         {&Model::cost, &Model::column_lower, &Model::column_upper, &Model::row_lower, &Model::row_upper}) {
      for (std::size_t k = 0; k < (own.*vector).size(); ++k) {
        double& entry = (*mean.*vector)[k];
        const double step = ((own.*vector)[k] - entry) / members;
        if (std::isfinite(step)) entry += step;
      }
    }
  }
  return mean;
}

/// One thread's tableau.
class WarmSolver {
 public:
  WarmSolver(const Reference& reference, const Options& options)
      : vectors_(reference.vectors), problem_(vectors_, reference.matrix), cold_work_(reference.cold_work) {
    Context context(options);
    session_ = session_at(problem_, reference.basis, context);
    session_->mark();
  }

  /// Solves one problem from the marked tableau. Returns nothing if that takes more than `times_cold` times the work of
  /// a cold solve.
  std::optional<Result> solve(const BatchView& batch, std::int64_t problem, const Options& options, double times_cold) {
    load_vectors(batch, problem, vectors_);
    try {
      validate_vectors(vectors_);
    } catch (const InputError&) {
      return std::nullopt;
    }
    Context context(options);
    context.work_ceiling = times_cold * cold_work_;
    session_->rewind();
    Result result = session_->solve(context);
    context.work_ceiling = kInfinity;
    if (!is_answer(result.status)) return std::nullopt;
    confirm_in(session_.get(), problem_, context, result);
    result.iterations = context.iterations();
    return is_answer(result.status) && result.warnings.empty() ? std::optional(std::move(result)) : std::nullopt;
  }

  bool operator()(const rules::BatchJob& job, std::int64_t problem, const Options& options) {
    const InStage stage(Stage::kBatchSharedTableau);
    const std::optional<Result> result = solve(job.batch, problem, options, thresholds::kBetCeiling);
    if (result) store_result(*result, problem_.model, job.output, problem);
    return result.has_value();
  }

 private:
  Model vectors_;  ///< The costs and the bounds, which each problem overwrites with its own.
  Problem problem_;
  double cold_work_;
  std::unique_ptr<Session> session_;
};

}  // namespace

ShortcutMaker share_tableau(const BatchView& batch, const std::shared_ptr<const Matrix>& matrix, const Options& options,
                            int threads_each) {
  const std::vector<std::int64_t> sample = cpu::draw_sample(batch, rules::kSampleBuckets);
  std::optional<Model> typical = typical_problem(batch, sample);
  if (!typical) return {};
  Options unlimited = options;
  unlimited.iteration_limit = Options{}.iteration_limit;
  const Problem problem = problem_on(*typical, matrix);
  const std::optional<Basis> given = basis_of(batch, 0);
  Context context(unlimited);
  std::unique_ptr<Session> session;
  const Result cold = given ? Result() : run_pipeline(problem, std::nullopt, context, session);
  session.reset();
  if (!given && !is_answer(cold.status)) return {};
  // A cold solve also passes over the matrix, to presolve, scale and check it, and a warm one has that behind it.
  const double cold_work =
      (given ? make_plan(summary_of(*matrix), options, this_machine(options)).plain_work : context.work()) +
      thresholds::kFixedPasses * static_cast<double>(matrix->is_sparse() ? matrix->nonzeros() : matrix->entries());
  const auto reference =
      std::make_shared<const Reference>(Reference{std::move(*typical), matrix, given.value_or(cold.basis), cold_work});
  Options trial = unlimited;
  trial.threads = threads_each;
  auto first = std::make_shared<WarmSolver>(*reference, trial);
  if (!given && !first->solve(batch, sample.front(), trial, 1) && !first->solve(batch, sample.back(), trial, 1))
    return {};

  const auto spare = std::make_shared<std::atomic<std::shared_ptr<WarmSolver>>>(std::move(first));
  return [reference, trial, spare]() -> Shortcut {
    std::shared_ptr<WarmSolver> own = spare->exchange(nullptr);
    if (!own) own = std::make_shared<WarmSolver>(*reference, trial);
    return [own](const rules::BatchJob& job, std::int64_t problem, const Options& single) {
      return (*own)(job, problem, single);
    };
  };
}

}  // namespace denselp
