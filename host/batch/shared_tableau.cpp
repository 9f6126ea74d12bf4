// A shared start for problems that are too large for a batch engine.
#include <atomic>

#include "batch/batch_job.hpp"
#include "batch/plan.hpp"
#include "batch/shortcut.hpp"
#include "pipeline/backend.hpp"
#include "pipeline/pipeline.hpp"
#include "rules/batch/sample.hpp"

namespace denselp {
namespace {

struct Reference {
  Model vectors;
  std::shared_ptr<const Matrix> matrix;
  Basis basis;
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
      : vectors_(reference.vectors),
        problem_(vectors_, reference.matrix),
        session_(problem_, Limits(options), reference.matrix->backend(), reference.basis) {
    Limits limits(options);
    session_.install(limits);
    session_.mark();
  }

  std::optional<Result> solve(const BatchView& batch, std::int64_t problem, const Options& options) {
    load_vectors(batch, problem, vectors_);
    try {
      validate_vectors(vectors_);
    } catch (const InputError&) {
      return std::nullopt;
    }
    Limits limits(options);
    session_.rewind();
    Result result = session_.solve(limits);
    if (!is_answer(result.status)) return std::nullopt;
    confirm_in(&session_, problem_, limits, result);
    result.iterations = limits.iterations();
    return is_answer(result.status) && result.warnings.empty() ? std::optional(std::move(result)) : std::nullopt;
  }

  bool operator()(const rules::BatchJob& job, std::int64_t problem, const Options& options) {
    const InStage stage(Stage::kBatchSharedTableau);
    const std::optional<Result> result = solve(job.batch, problem, options);
    if (result) store_result(*result, problem_.model, job.output, problem);
    return result.has_value();
  }

 private:
  Model vectors_;  ///< Each problem overwrites them in place.
  Problem problem_;
  Session session_;
};

}  // namespace

ShortcutMaker share_tableau(const BatchView& batch, const std::shared_ptr<const Matrix>& matrix, const Options& options,
                            int threads_each) {
  // The shared tableau costs a cold solve, which a few problems must repay.
  constexpr std::int64_t kFewestProblems = 4;
  if (batch.count < kFewestProblems) return {};
  const std::vector<std::int64_t> sample = draw_sample(batch, rules::kSampleBuckets);
  std::optional<Model> typical = typical_problem(batch, sample);
  if (!typical) return {};
  Options unlimited = options;
  unlimited.iteration_limit = Options{}.iteration_limit;
  const Result cold = solve_on_matrix(*typical, matrix, unlimited);
  if (!is_answer(cold.status)) return {};
  const auto reference = std::make_shared<const Reference>(Reference{std::move(*typical), matrix, cold.basis});

  // A warm start must take less work than that cold one, whose pivots presolve may have made cheaper.
  const double share =
      (cold.solved.rows + 1.0) * (cold.solved.columns + 1.0) / ((batch.rows + 1.0) * (batch.columns + 1.0));
  const std::int64_t installing = cold.first_order_steps > 0 ? std::min(batch.rows, batch.columns) / 2 : 0;
  Options trial = options;
  trial.threads = threads_each;
  trial.iteration_limit =
      std::llround(share * static_cast<double>(cold.iterations + cold.first_order_steps + installing)) +
      batch.rows / 10;
  auto first = std::make_shared<WarmSolver>(*reference, trial);
  if (!first->solve(batch, sample.front(), trial) && !first->solve(batch, sample.back(), trial)) return {};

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
