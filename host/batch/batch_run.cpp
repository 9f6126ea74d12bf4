#include "batch/batch_run.hpp"

#include <fmt/core.h>

#include "dispatch/solve_model.hpp"
#include "pipeline/pipeline.hpp"

namespace denselp {

BatchRun::BatchRun(const BatchView& batch, const BatchOutput& output, const BatchOptions& given)
    : Executor(given), job(make_batch_job(batch, output, given.solve)), varying_(batch) {
  job.varying = varying_.table();
}

void BatchRun::solve_alone(const rules::BatchJob& part, std::int64_t problem, const Options& single,
                           const std::shared_ptr<const Matrix>& matrix) {
  const InStage stage(Stage::kBatchFallback);
  const BatchView& batch = part.batch;
  Model model = matrix || is_sparse(batch) ? Model() : member_of(batch, problem);
  if (matrix || is_sparse(batch)) load_vectors(batch, problem, model);
  try {
    Result result = [&] {
      const std::optional<Basis> start = basis_of(batch, problem);
      if (matrix) return solve_linear(problem_on(model, matrix), single, start);
      const auto solve_own = [&](const auto& view) {
        return start ? solve_linear(Problem(view, single.threads), single, start) : solve_model(view, single);
      };
      return is_sparse(batch) ? solve_own(SparseModelView{model, batch.sparse_matrix}) : solve_own(ModelView(model));
    }();
    ++solved_again_;
    if (result.backend == Backend::kCuda) ++solved_on_gpu_;
    for (const std::string& warning : result.warnings) {
      const std::lock_guard lock(mutex_);
      ++warnings_[warning];
    }
    const bool stopped = result.status == Status::kInterrupted;
    if (stopped) result.status = stop();
    // A linear program that was cut short is reported as those not yet begun are; a search keeps its best solution.
    if (stopped && !result.search) return store_blank(result.status, batch, part.output, problem);
    store_result(result, model, part.output, problem);
  } catch (const InputError&) {
    store_blank(Status::kInvalidInput, batch, part.output, problem);
  }
}

int BatchRun::workers_for(const Members& members) const {
  const bool is_sparse = members.matrix && members.matrix->is_sparse();
  return Executor::workers_for(
      members.count, members.backend,
      is_sparse ? members.matrix->nonzeros() : std::int64_t{job.batch.rows} * job.batch.columns);
}

void BatchRun::take_start(const BatchRoute& route) {
  if (!route.is_warm.reason.empty())  // There is nothing to decide unless bases were given.
    summary.route.push_back({"start", route.is_warm.choice ? "the given bases" : "cold", route.is_warm.reason});
  job.batch.basis = route.job.batch.basis;
}

void BatchRun::place_bet(const BatchRoute& route, const rules::BatchJob& part, Members& members) {
  if (route.bet.choice == SharedStart::kNone) return;
  const int threads = cpu::usable_threads(options.solve.threads);
  const Options preparing = single_options(members.backend, true, threads);
  const bool sifts = route.bet.choice == SharedStart::kWorkingSet;
  summary.route.push_back({"shared start", sifts ? "working set" : "tableau", route.bet.reason});
  if (sifts) members.make_shortcut = share_working_set(part, preparing);
  if (!sifts && members.matrix && members.matrix->is_finite())
    members.make_shortcut =
        share_tableau(part.batch, members.matrix, preparing, workers_for(members) > 1 ? 1 : threads);
  if (!members.make_shortcut)
    summary.route.push_back({"shared start", "dropped", "a sample of the members gained nothing by it"});
}

void BatchRun::one_by_one(const rules::BatchJob& part, const Members& members) {
  const auto problem_at = [&](std::int64_t place) { return members.listed != nullptr ? members.listed[place] : place; };
  std::int64_t taken = run(members.count, workers_for(members), members.backend, [&](const Options& single) -> Worker {
    return [&, shortcut = members.make_shortcut ? members.make_shortcut() : Shortcut()](std::int64_t place) {
      if (!shortcut || !shortcut(part, problem_at(place), single))
        solve_alone(part, problem_at(place), single, members.matrix);
    };
  });
  for (; taken < members.count; ++taken) store_blank(stop(), part.batch, part.output, problem_at(taken));
}

void BatchRun::note_engine(const BatchRoute& route) {
  used_engine_ = route.engine.choice;
  summary.route.push_back({"engine", used_engine_ ? "batch" : "single-problem", route.engine.reason});
  const Options& asked = options.solve;
  const Method method =
      route.job.starts_dual || route.job.sharing == rules::Sharing::kOptimum ? Method::kDual : Method::kPrimal;
  for (const auto& [name, differs] : {std::pair("method", asked.method != Method::kAuto && asked.method != method),
                                      {"pricing", asked.pricing != Pricing::kSteepestEdge},
                                      {"presolve", asked.presolve == Presolve::kOn},
                                      {"start", asked.start == Start::kFirstOrder || asked.start == Start::kSifting},
                                      {"tableau", asked.tableau == TableauForm::kFactored}}) {
    if (differs && used_engine_) {
      summary.warnings.push_back(fmt::format(
          "the batch engine ignores the option {}: it runs the {} simplex with steepest edge on a stored tableau", name,
          method == Method::kDual ? "dual" : "primal"));
    }
  }
}

void BatchRun::start_again() {
  finished = solved_again_ = 0;
  warnings_.clear();
}

BatchSummary BatchRun::summarise() {
  rethrow();
  summary.solved_again = solved_again_;
  if (summary.backend == Backend::kCuda && used_engine_ && solved_again_ > solved_on_gpu_)
    summary.warnings.push_back(
        fmt::format("the GPU found no checked answer to {} of the problems, so the CPU solved those",
                    solved_again_ - solved_on_gpu_));
  if (!used_engine_ && solved_on_gpu_ == 0 && solved_again_ == job.batch.count && solved_again_ > 0)
    summary.backend = Backend::kCpu;
  for (const auto& [warning, count] : warnings_)
    summary.warnings.push_back(fmt::format("in {} of the problems, {}", count, warning));
  return summary;
}

}  // namespace denselp
