#include "pipeline/plan.hpp"

#include "pipeline/thresholds.hpp"
#include "presolve/quick_look.hpp"
#include "start/sifting.hpp"

namespace denselp {
namespace {

using namespace thresholds;

Decision<bool> decide_presolve(const Summary& model, const Options& options) {
  if (options.presolve == Presolve::kOff) return {false, "it was turned off"};
  if (is_watched(options)) return {false, "the pivots that are being followed must be those of the whole model"};
  if (model.has_crossed_bounds) return {false, "the model has crossed bounds"};
  if (options.presolve == Presolve::kOn) return {true, "it was asked for"};
  if (options.method == Method::kPrimal) return {false, "the primal method is the plain two-phase simplex"};
  return {model.invites_presolve, model.invites_presolve
                                      ? "a quick look found structure"
                                      : "the model is small, or a quick look found nothing to reduce"};
}

Decision<TableauForm> decide_tableau(const Summary& model, const Options& options) {
  if (options.backend == Backend::kCuda || model.is_on_device) return {TableauForm::kStored, "a GPU has no other form"};
  if (options.tableau != TableauForm::kAuto) return {options.tableau, "it was asked for"};
  if (model.entries() < 2 * kCachedEntries) return {TableauForm::kStored, "it fits the cache"};
  if (model.entries() < kEntriesPerNonzero * model.nonzeros) return {TableauForm::kStored, "the matrix is dense"};
  return {TableauForm::kAuto, "the matrix is large and sparse"};
}

double work_on_tableau(const Summary& model, const Options& options) {
  return work_of_pivot(decide_tableau(model, options).choice, model.rows, model.columns, model.nonzeros);
}

Decision<Start> decide_start(const Summary& model, const Options& options, bool is_factored) {
  const int shorter = std::min(model.rows, model.columns);
  if (shorter == 0 || model.has_crossed_bounds) return {Start::kSlack, "there is nothing to solve"};
  if (is_watched(options) && options.start != Start::kFirstOrder)
    return {Start::kSlack, "every pivot is being followed"};
  if (options.start != Start::kAuto) return {options.start, "it was asked for"};
  if (options.method == Method::kPrimal) return {Start::kSlack, "the primal method is the plain two-phase simplex"};
  if (is_long_and_thin(model, options) && !model.flips_in_bulk)
    return {Start::kSifting, "one side is much longer than the other"};
  if (model.entries() < kCachedEntries || shorter < kShortestSideForSteps)
    return {Start::kSlack, "the model is small or thin"};
  if (!model.has_costs) return {Start::kSlack, "every feasible point is optimal, so steps would not lead to a vertex"};
  const bool suits_steps = is_factored ? model.nonzeros >= kNonzerosPerVariableForSteps * (model.rows + model.columns)
                                       : suits_dense_storage(model.nonzeros, model.entries());
  if (!suits_steps) return {Start::kSlack, "the matrix is so sparse that a pivot costs less than a step"};
  return {Start::kFirstOrder, "the model is large, and a step costs no more than a pivot"};
}

}  // namespace

bool is_long_and_thin(const Summary& model, const Options& options) {
  const auto [shorter, longer] = std::minmax(model.rows, model.columns);
  if (longer < kShortestSiftedSide) return false;
  if (model.columns > model.rows) return longer >= kSiftedColumnsPerRow * shorter;
  const double share = std::min(5.0 * shorter / longer, 1.0);
  const double on_set = work_on_tableau(
      {shorter, static_cast<int>(share * longer), std::llround(share * static_cast<double>(model.nonzeros))}, options);
  return work_on_tableau(model, options) >= kSiftingGain * on_set;
}

Summary summary_of(const Matrix& matrix) {
  return {matrix.rows(), matrix.columns(), matrix.nonzeros(), matrix.backend() == Backend::kCuda};
}

Summary summary_of(const Problem& problem, bool is_presolved) {
  Summary model = summary_of(*problem.matrix);
  model.has_crossed_bounds = has_empty_range(problem.model);
  model.has_costs = has_costs(problem.model);
  model.invites_presolve = !is_presolved && presolve::may_pay(problem);
  model.flips_in_bulk = model.columns > model.rows && is_long_and_thin(model, {}) && flips_in_bulk(problem);
  return model;
}

BackendDecision decide_backend(const GpuJob& job, const Options& options, const Machine& machine) {
  if (options.backend != Backend::kAuto) return {{options.backend, "it was asked for"}};
  if (options.smallest_gpu_job >= 0)
    return {{job.size >= options.smallest_gpu_job ? Backend::kCuda : Backend::kCpu, "smallest_gpu_job says so"}};
  const double saving =
      job.cpu_work / machine.threads - kGpuWorkPerEntry * job.entries_sent - kGpuWorkPerWait * job.waits;
  if (saving <= 0) return {{Backend::kCpu, "a GPU would save no time on a job of this size"}};
  if (machine.gpu_has_started || machine.forgone + saving >= kGpuWorkToStart)
    return {{Backend::kCuda, "a GPU is expected to save time"}};
  return {{Backend::kCpu, "the jobs so far would not have repaid starting a GPU"}, saving};
}

Plan make_plan(const Summary& model, const Options& options, const Machine& machine) {
  const Decision<TableauForm> tableau = decide_tableau(model, options);
  const bool is_factored = tableau.choice != TableauForm::kStored;
  const double shorter = std::min(model.rows, model.columns);
  const auto entries = static_cast<double>(model.entries());
  // After its start, a solve makes about one pivot for each row of the shorter side, and waits for a GPU as often.
  const GpuJob job = {entries, entries * shorter, model.is_on_device ? 0 : entries, shorter};
  const BackendDecision backend = is_factored ? BackendDecision{{Backend::kCpu, "a factored tableau runs only there"}}
                                              : decide_backend(job, options, machine);
  return {decide_presolve(model, options),
          decide_start(model, options, is_factored),
          tableau,
          backend,
          kPlainPivots * shorter * work_on_tableau(model, options),
          options.start == Start::kAuto};
}

}  // namespace denselp
