#pragma once

#include "simplex/session.hpp"

namespace denselp {

struct BackendChoice {
  Backend backend;
  std::string warning = {};  ///< If a GPU is there, and would have been taken but for a fault.
};

/// Whether a job whose tableaux hold `entries` numbers should go to a GPU, if there is one.
bool wants_gpu(const Options& options, double entries);
/// The engine for such a job. Throws a ResourceError if CUDA is demanded and absent.
BackendChoice choose_backend(const Options& options, int device, double entries);

/// Validates a dense model. If a GPU is to solve it, the matrix goes there at once, and the host makes no pass over it.
Problem validated_where_solved(const ModelView& model, Limits& limits);

/// Calls `solve` on the problem with its matrix moved to the backend that suits it. Under Backend::kAuto, a GPU that
/// fails or finds no checked answer gives way to the CPU, with a warning. An exception leaves no session.
Result solve_where_it_suits(const Problem& problem, Limits& limits, std::unique_ptr<Session>& session,
                            bool needs_tableau, const std::function<Result(const Problem&, Backend)>& solve);

/// Runs the tableau simplex like that, in `session`, which it makes from `start` if there is none.
Result run_simplex(const Problem& problem, const std::optional<Basis>& start, Limits& limits,
                   std::unique_ptr<Session>& session, Finish finish = Finish::kOrdinary);

/// A session that holds the tableau of `basis`, unless the limits have stopped it.
std::unique_ptr<Session> session_at(const Problem& problem, const Basis& basis, Limits& limits);

}  // namespace denselp
