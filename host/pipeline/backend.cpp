#include "pipeline/backend.hpp"

#include <fmt/core.h>

#include "cuda/engine.hpp"
#include "denselp/error.hpp"

namespace denselp {

namespace {

/// The default is for one core against a GPU that has been started. More cores gain about as their square root.
/// Starting CUDA and cuBLAS takes about a second, in which one core solves a model several times as large.
double smallest_gpu_job(const Options& options) {
  constexpr double kColdStart = 6;
  if (options.smallest_gpu_job != Options{}.smallest_gpu_job) return options.smallest_gpu_job;
  return options.smallest_gpu_job * std::sqrt(cpu::usable_threads(options.threads)) *
         (cuda::has_started() ? 1 : kColdStart);
}

}  // namespace

BackendChoice backend_for(const Problem& problem, const Options& options) {
  return choose_backend(options, options.device, static_cast<double>(problem.matrix.entries()));
}

BackendChoice choose_backend(const Options& options, int device, double entries) {
  const Backend requested = options.backend;
  if (requested == Backend::kCpu ||
      (requested == Backend::kAuto && (entries < options.smallest_gpu_job || entries < smallest_gpu_job(options))))
    return {Backend::kCpu};
  const cuda::Availability found = cuda::availability(device);
  if (found.fault.empty()) return {Backend::kCuda};
  if (requested == Backend::kAuto) return {Backend::kCpu, found.has_gpu ? found.fault + ", so the CPU was used" : ""};
  throw ResourceError("the CUDA backend is unavailable: " + found.fault + "; the cpu and auto backends need no GPU");
}

Result run_simplex(const Problem& problem, const std::optional<Basis>& start, Limits& limits,
                   std::unique_ptr<Session>& session) {
  const Options& options = limits.options();
  const auto solve_on = [&](Backend backend) {
    try {
      if (!session) session = std::make_unique<Session>(problem, limits, backend, start);
      return session->solve(limits);
    } catch (const std::bad_alloc&) {
      session.reset();
      throw OutOfMemory(fmt::format("out of memory for the {} x {} tableau", problem.rows(), problem.columns()));
    } catch (...) {
      session.reset();
      throw;
    }
  };
  const BackendChoice choice = session ? BackendChoice{session->backend()} : backend_for(problem, options);
  limits.warn(choice.warning);
  if (choice.backend == Backend::kCpu || options.backend == Backend::kCuda) return solve_on(choice.backend);

  std::string fault = "it found no answer that passed the check";
  try {
    Result result = solve_on(Backend::kCuda);
    if (result.status != Status::kNumericalTrouble) return result;
  } catch (const ResourceError& error) {
    fault = error.what();
  }
  session.reset();
  limits.warn("the GPU failed (" + fault + "), so the CPU solved the model");
  return solve_on(Backend::kCpu);
}

std::unique_ptr<Session> session_at(const Problem& problem, const Basis& basis, Limits& limits) {
  const Options& options = limits.options();
  const auto install_on = [&](Backend backend) {
    auto session = std::make_unique<Session>(problem, limits, backend, basis);
    session->install(limits);
    return session;
  };
  const Backend backend = backend_for(problem, options).backend;
  try {
    return install_on(backend);
  } catch (const ResourceError&) {
    if (backend == Backend::kCpu || options.backend == Backend::kCuda) throw;
    return install_on(Backend::kCpu);
  }
}

}  // namespace denselp
