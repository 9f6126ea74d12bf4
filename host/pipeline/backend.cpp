#include "pipeline/backend.hpp"

#include <fmt/core.h>

#include <atomic>

#include "cuda/engine.hpp"
#include "cuda/matrix.hpp"
#include "denselp/error.hpp"
#include "presolve/quick_look.hpp"

namespace denselp {
namespace {

std::atomic<double> forgone_so_far = 0;

/// The primal simplex from the slack basis works in the Phase I tableau that the host builds.
bool builds_on_host(const Options& options) {
  return options.method == Method::kPrimal && (options.start == Start::kAuto || options.start == Start::kSlack);
}

template <class Upload>
std::shared_ptr<const Matrix> timed(Context& context, Upload upload) {
  const InStage stage(Stage::kUpload);
  const Stopwatch clock;
  std::shared_ptr<const Matrix> matrix = upload();
  context.upload_seconds += clock.seconds();
  return matrix;
}

void give_up_gpu(const std::string& fault, Context& context) {
  if (std::exchange(context.gpu_has_failed, true)) return;
  context.warn("the GPU failed (" + fault + "), so the CPU solved the model");
  context.route.push_back({"GPU", "dropped", "it failed"});
}

/// The plan for a whole tableau whose start is settled.
Plan plan_for_tableau(const Problem& problem, const Context& context) {
  Plan plan = make_plan(summary_of(*problem.matrix), context.options(), this_machine(context.options()));
  plan.start.choice = Start::kSlack;
  return plan;
}

Backend available_backend(const Plan& plan, Context& context) {
  if (context.gpu_has_failed) return Backend::kCpu;
  const BackendChoice found = available(plan.backend, context.options(), context.options().device);
  context.warn(found.warning);
  if (found.backend.choice != plan.backend.choice && !std::exchange(context.gpu_has_failed, true))
    context.route.push_back({"GPU", "dropped", found.backend.reason});
  return found.backend.choice;
}

}  // namespace

Machine this_machine(const Options& options) {
  return {cpu::usable_threads(options.threads), cuda::has_started(), forgone_so_far};
}

void count_job(const BackendDecision& decision) { forgone_so_far += decision.forgone; }

void require_gpu(int device) {
  if (const std::string fault = cuda::availability(device).fault; !fault.empty())
    throw ResourceError("the CUDA backend is unavailable: " + fault + "; the cpu and auto backends need no GPU");
}

BackendChoice available(Decision<Backend> wanted, const Options& options, int device) {
  if (wanted.choice == Backend::kCpu) return {wanted};
  if (options.backend == Backend::kCuda) return require_gpu(device), BackendChoice{wanted};
  const cuda::Availability found = cuda::availability(device);
  if (found.fault.empty()) return {wanted};
  forgone_so_far = 0;  // So that only one job in many asks again.
  return {{Backend::kCpu, "no GPU is usable"}, found.has_gpu ? found.fault + ", so the CPU was used" : ""};
}

Problem validated_where_solved(const ModelView& model, const CallerMatrix& entries, Context& context) {
  const Options& options = context.options();
  validate_vectors(model);
  const Plan plan = make_plan({model.rows(), model.columns(), std::int64_t{model.rows()} * model.columns()}, options,
                              this_machine(options));
  const bool goes_up = plan.backend.choice == Backend::kCuda && !has_integers(model) && !builds_on_host(options) &&
                       !plan.presolve.choice && !presolve::may_pay(model, entries, Backend::kCuda) &&
                       available_backend(plan, context) == Backend::kCuda;
  try {
    auto matrix = goes_up
                      ? timed(context, [&] { return cuda::upload_matrix(entries, options.device, options.threads); })
                      : nullptr;
    if (matrix && matrix->is_finite()) return {model, std::move(matrix)};
  } catch (const OutOfMemory&) {  // NOLINT(bugprone-empty-catch): presolve or sifting may yet make it fit.
  } catch (const ResourceError& error) {
    if (options.backend == Backend::kCuda) throw;
    give_up_gpu(error.what(), context);
  }
  const InStage stage(Stage::kValidation);
  const auto matrix = cpu::Matrix::of(entries, options.threads);
  ModelView by_rows = model;
  by_rows.matrix = {matrix->row(0), static_cast<std::size_t>(matrix->entries())};
  if (!matrix->is_finite()) require_finite_matrix(by_rows);
  return {by_rows, matrix};
}

void on_backend(const Problem& problem, const Plan& plan, Context& context, std::unique_ptr<Session>& session,
                const std::function<bool(const Placed&)>& attempt) {
  const Options& options = context.options();
  const Matrix& matrix = *problem.matrix;
  const auto attempt_on = [&](Backend backend) {
    // Sifting prices a sparse matrix faster on the host than a device would price all of its zeros.
    const bool goes_up = backend == Backend::kCuda && matrix.backend() == Backend::kCpu && !builds_on_host(options) &&
                         !(matrix.is_sparse() && plan.start.choice == Start::kSifting) && !session;
    try {
      Placed placed = {problem, backend, plan.tableau.choice, context};
      if (backend == Backend::kCpu) placed.problem.matrix = matrix.on_host();
      try {
        if (goes_up)
          placed.problem.matrix = timed(context, [&] { return cuda::upload_matrix(matrix.on_host(), options.device); });
      } catch (const OutOfMemory&) {
        if (plan.start.choice == Start::kSlack) throw;  // Otherwise a working set may still fit.
      }
      return attempt(placed);
    } catch (...) {
      session.reset();
      throw;
    }
  };
  const Backend backend = session ? session->backend() : available_backend(plan, context);
  if (backend == Backend::kCpu || options.backend == Backend::kCuda) return void(attempt_on(backend));
  try {
    if (attempt_on(Backend::kCuda) || context.gpu_has_failed) return;
    give_up_gpu("it found no answer that passed the check", context);
  } catch (const ResourceError& error) {
    give_up_gpu(error.what(), context);
  }
  session.reset();
  attempt_on(Backend::kCpu);
}

Result Placed::simplex(const std::optional<Basis>& start, std::unique_ptr<Session>& session, Finish finish) const try {
  if (!session) session = std::make_unique<Session>(problem, context, backend, start, form);
  return session->solve(context, finish);
} catch (const std::bad_alloc&) {
  throw OutOfMemory(fmt::format("out of memory for the {} x {} tableau", problem.rows(), problem.columns()));
}

Result run_simplex(const Problem& problem, const std::optional<Basis>& start, Context& context,
                   std::unique_ptr<Session>& session, Finish finish) {
  Result result;
  on_backend(problem, plan_for_tableau(problem, context), context, session, [&](const Placed& placed) {
    return (result = placed.simplex(start, session, finish)).status != Status::kNumericalTrouble;
  });
  return result;
}

std::unique_ptr<Session> session_at(const Problem& problem, const Basis& basis, Context& context) {
  std::unique_ptr<Session> session;
  on_backend(problem, plan_for_tableau(problem, context), context, session, [&](const Placed& placed) {
    session = std::make_unique<Session>(placed.problem, context, placed.backend, basis, placed.form);
    return session->install(context), true;
  });
  return session;
}

}  // namespace denselp
