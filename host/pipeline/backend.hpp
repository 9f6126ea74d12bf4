#pragma once

#include "simplex/session.hpp"

namespace denselp {

struct BackendChoice {
  Backend backend;
  std::string warning = {};  ///< If a GPU is there, and would have been taken but for a fault.
};

/// The engine for a job whose tableaux hold `entries` numbers. Throws a ResourceError if CUDA is demanded and absent.
BackendChoice choose_backend(const Options& options, int device, double entries);
BackendChoice backend_for(const Problem& problem, const Options& options);

/// Runs the tableau simplex in `session`, which it makes from `start` if there is none. Under Backend::kAuto, a GPU
/// that fails or finds no checked answer gives way to the CPU, with a warning. An exception leaves no session.
Result run_simplex(const Problem& problem, const std::optional<Basis>& start, Limits& limits,
                   std::unique_ptr<Session>& session);

/// A session that holds the tableau of `basis`, unless the limits have stopped it.
std::unique_ptr<Session> session_at(const Problem& problem, const Basis& basis, Limits& limits);

}  // namespace denselp
