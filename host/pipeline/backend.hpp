// Carries out a plan's choice of backend.
#pragma once

#include "pipeline/plan.hpp"
#include "simplex/session.hpp"

namespace denselp {

Machine this_machine(const Options& options, bool gpu_has_failed = false);
/// Counts a job towards starting a GPU.
void count_job(const BackendDecision& decision);

/// Throws a ResourceError that says why, unless this GPU works.
void require_gpu(int device);

struct BackendChoice {
  Decision<Backend> backend;
  std::string warning = {};  ///< If a GPU is there, and would have been taken but for a fault.
};
/// The `wanted` backend, if it works. Throws a ResourceError if the options demand CUDA and it is absent.
BackendChoice available(Decision<Backend> wanted, const Options& options, int device);

/// Validates a dense model. If a GPU is to solve it, the matrix goes there at once, and the host makes no pass over it.
Problem validated_where_solved(const ModelView& model, Context& context);

/// Calls `solve` on the problem with its matrix moved to the plan's backend. Under Backend::kAuto, a GPU that fails or
/// finds no checked answer gives way to the CPU, with a warning. An exception leaves no session.
Result solve_on_backend(const Problem& problem, const Plan& plan, Context& context, std::unique_ptr<Session>& session,
                        const std::function<Result(const Problem&, Backend)>& solve);

/// Runs the tableau simplex like that, in `session`, which it makes from `start` if there is none.
Result run_simplex(const Problem& problem, const std::optional<Basis>& start, Context& context,
                   std::unique_ptr<Session>& session, Finish finish = Finish::kOrdinary);

/// A session that holds the tableau of `basis`, unless the limits have stopped it.
std::unique_ptr<Session> session_at(const Problem& problem, const Basis& basis, Context& context);

}  // namespace denselp
