// Carries out a plan's choice of backend.
#pragma once

#include "pipeline/plan.hpp"
#include "simplex/session.hpp"

namespace denselp {

Machine this_machine(const Options& options);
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

/// Validates a dense model. If a GPU is to solve it without presolve, its `entries` go there at once, and the host
/// makes no other pass over them.
Problem validated_where_solved(const ModelView& model, const CallerMatrix& entries, Context& context);

/// A problem whose matrix is where its plan wants it.
struct Placed {
  Problem problem;
  Backend backend;
  TableauForm form;
  Context& context;

  /// The tableau simplex in `session`, which it makes from `start` if there is none.
  Result simplex(const std::optional<Basis>& start, std::unique_ptr<Session>& session, Finish finish = {}) const;
};

/// Makes an `attempt` on the plan's backend, or on that of `session`. Under Backend::kAuto, a GPU that fails or whose
/// attempt returns false gives way to the CPU, with a warning. An exception leaves no session.
void on_backend(const Problem& problem, const Plan& plan, Context& context, std::unique_ptr<Session>& session,
                const std::function<bool(const Placed&)>& attempt);

/// Placed::simplex() like that, for a model that needs no other stage.
Result run_simplex(const Problem& problem, const std::optional<Basis>& start, Context& context,
                   std::unique_ptr<Session>& session, Finish finish = Finish::kOrdinary);

/// A session that holds the tableau of `basis`, unless the limits have stopped it.
std::unique_ptr<Session> session_at(const Problem& problem, const Basis& basis, Context& context);

}  // namespace denselp
