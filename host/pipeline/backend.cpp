#include "pipeline/backend.hpp"

#include <fmt/core.h>

#include "cuda/engine.hpp"
#include "denselp/error.hpp"

namespace denselp {

Backend backend_for(const Problem& problem, const Options& options) {
  return choose_backend(options, options.device, static_cast<double>(problem.matrix.entries()));
}

Backend choose_backend(const Options& options, int device, double entries) {
  const Backend requested = options.backend;
  if (requested == Backend::kCpu || (requested == Backend::kAuto && entries < options.smallest_gpu_job))
    return Backend::kCpu;
  const std::string reason = cuda::unavailable_reason(device);
  if (reason.empty()) return Backend::kCuda;
  if (requested == Backend::kAuto) return Backend::kCpu;
  throw ResourceError("the CUDA backend is unavailable: " + reason + "; the cpu and auto backends need no GPU");
}

Result run_simplex(const Problem& problem, const std::optional<Basis>& start, Limits& limits,
                   std::unique_ptr<Session>& session) {
  const Options& options = limits.options();
  const auto solve_on = [&](Backend backend) {
    try {
      if (!session) session = std::make_unique<Session>(problem, options, backend, start);
      return session->solve(limits);
    } catch (const std::bad_alloc&) {
      session.reset();
      throw OutOfMemory(fmt::format("out of memory for the {} x {} tableau", problem.rows(), problem.columns()));
    } catch (...) {
      session.reset();
      throw;
    }
  };
  const Backend backend = session ? session->backend() : backend_for(problem, options);
  if (backend == Backend::kCpu || options.backend == Backend::kCuda) return solve_on(backend);

  std::string fault = "it found no answer that passed the check";
  try {
    Result result = solve_on(Backend::kCuda);
    if (result.status != Status::kNumericalTrouble) return result;
  } catch (const ResourceError& error) {
    fault = error.what();
  }
  session.reset();
  Result result = solve_on(Backend::kCpu);
  result.warnings.push_back("the GPU failed (" + fault + "), so the CPU solved the model");
  return result;
}

std::unique_ptr<Session> session_at(const Problem& problem, const Basis& basis, const Options& options) {
  const auto install_on = [&](Backend backend) {
    auto session = std::make_unique<Session>(problem, options, backend, basis);
    session->install(options);
    return session;
  };
  const Backend backend = backend_for(problem, options);
  try {
    return install_on(backend);
  } catch (const ResourceError&) {
    if (backend == Backend::kCpu || options.backend == Backend::kCuda) throw;
    return install_on(Backend::kCpu);
  }
}

}  // namespace denselp
