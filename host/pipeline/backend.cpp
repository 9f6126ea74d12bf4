#include "pipeline/backend.hpp"

#include <fmt/core.h>

#include "cpu/engine.hpp"
#include "cuda/engine.hpp"
#include "cuda/matrix.hpp"
#include "denselp/error.hpp"
#include "start/sifting.hpp"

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

struct Job {
  int rows;
  int columns;
  bool is_dense;
  bool on_device;
  bool needs_tableau;  ///< Otherwise a start may yet solve it on a working set.
};

/// How much more a GPU gains on this job than on a sparse one of its size, whose pivots cost the CPU little. The
/// factors follow from the model in docs/performance.md.
double advantage_of(const Job& job, const Options& options) {
  if (job.on_device) return 8;  // It has no upload ahead of it.
  if (options.smallest_gpu_job != Options{}.smallest_gpu_job) return 1;
  if (cuda::has_started()) return job.is_dense ? 4 : 1;
  // Sifting makes only a few passes over a long, thin matrix, so it takes a far larger one to pay for starting CUDA.
  return !job.needs_tableau && is_long_and_thin(job.rows, job.columns) ? 1.0 / 8 : 1;
}

Backend backend_for(const Job& job, Limits& limits) {
  if (limits.gpu_has_failed) return Backend::kCpu;
  const Options& options = limits.options();
  const BackendChoice choice =
      choose_backend(options, options.device, advantage_of(job, options) * job.rows * job.columns);
  limits.warn(choice.warning);
  return choice.backend;
}

/// The primal simplex from the slack basis works in the Phase I tableau that the host builds.
bool builds_on_host(const Options& options) {
  return options.method == Method::kPrimal && (options.start == Start::kAuto || options.start == Start::kSlack);
}

/// Whether a sample has so few zeros that presolve is unlikely to want the matrix on the host.
bool looks_dense(std::span<const double> entries) {
  constexpr int kSamples = 256;
  int zeros = 0;
  for (int k = 0; k < kSamples && !entries.empty(); ++k)
    zeros += entries[static_cast<std::size_t>(rules::scatter(k, 0) * static_cast<double>(entries.size()))] == 0 ? 1 : 0;
  return zeros < kSamples / 8;
}

template <class Upload>
std::shared_ptr<const Matrix> timed(Limits& limits, Upload upload) {
  const InStage stage(Stage::kUpload);
  const Stopwatch clock;
  std::shared_ptr<const Matrix> matrix = upload();
  limits.upload_seconds += clock.seconds();
  return matrix;
}

void give_up_gpu(const std::string& fault, Limits& limits) {
  if (!std::exchange(limits.gpu_has_failed, true))
    limits.warn("the GPU failed (" + fault + "), so the CPU solved the model");
}

}  // namespace

bool wants_gpu(const Options& options, double entries) {
  return options.backend == Backend::kCuda ||
         (options.backend == Backend::kAuto && entries >= options.smallest_gpu_job &&
          entries >= smallest_gpu_job(options));
}

BackendChoice choose_backend(const Options& options, int device, double entries) {
  if (!wants_gpu(options, entries)) return {Backend::kCpu};
  const cuda::Availability found = cuda::availability(device);
  if (found.fault.empty()) return {Backend::kCuda};
  if (options.backend == Backend::kAuto)
    return {Backend::kCpu, found.has_gpu ? found.fault + ", so the CPU was used" : ""};
  throw ResourceError("the CUDA backend is unavailable: " + found.fault + "; the cpu and auto backends need no GPU");
}

Problem validated_where_solved(const ModelView& model, Limits& limits) {
  const Options& options = limits.options();
  const Job job = {model.rows(), model.columns(), true, false, false};
  const bool goes_up = !has_integers(model) && !builds_on_host(options) && options.presolve != Presolve::kOn &&
                       options.tableau != TableauForm::kFactored &&
                       wants_gpu(options, advantage_of(job, options) * job.rows * job.columns) &&
                       looks_dense(model.matrix) && backend_for(job, limits) == Backend::kCuda;
  if (goes_up) validate(model);
  try {
    const cpu::DenseMatrix dense = {model.matrix.data(), model.rows(), model.columns()};
    auto matrix =
        goes_up ? timed(limits, [&] { return cuda::upload_matrix(dense, options.device, options.threads); }) : nullptr;
    if (matrix && matrix->is_finite()) return {model, std::move(matrix)};
  } catch (const OutOfMemory&) {  // NOLINT(bugprone-empty-catch): presolve or sifting may yet make it fit.
  } catch (const ResourceError& error) {
    if (options.backend == Backend::kCuda) throw;
    give_up_gpu(error.what(), limits);
  }
  return {model, options.threads};
}

Result solve_where_it_suits(const Problem& problem, Limits& limits, std::unique_ptr<Session>& session,
                            bool needs_tableau, const std::function<Result(const Problem&, Backend)>& solve) {
  const Options& options = limits.options();
  const Matrix& matrix = *problem.matrix;
  const auto solve_on = [&](Backend backend) {
    // Sifting prices a sparse matrix faster on the host than a device would price all of its zeros.
    const bool goes_up = backend == Backend::kCuda && matrix.backend() == Backend::kCpu && !builds_on_host(options) &&
                         (needs_tableau || !matrix.is_sparse() || options.start == Start::kFirstOrder);
    try {
      Problem placed = problem;
      if (backend == Backend::kCpu) placed.matrix = matrix.on_host();
      try {
        if (goes_up && !session)
          placed.matrix = timed(limits, [&] { return cuda::upload_matrix(matrix.on_host(), options.device); });
      } catch (const OutOfMemory&) {
        if (needs_tableau) throw;  // A working set may still fit.
      }
      return solve(placed, backend);
    } catch (...) {
      session.reset();
      throw;
    }
  };
  const Job job = {matrix.rows(), matrix.columns(), suits_dense_storage(matrix.nonzeros(), matrix.entries()),
                   matrix.backend() == Backend::kCuda, needs_tableau};
  const bool factored = options.backend != Backend::kCuda && cpu::is_factored(matrix, options.tableau);
  const Backend backend = session ? session->backend() : factored ? Backend::kCpu : backend_for(job, limits);
  if (backend == Backend::kCpu || options.backend == Backend::kCuda) return solve_on(backend);
  try {
    Result result = solve_on(Backend::kCuda);
    if (result.status != Status::kNumericalTrouble || limits.gpu_has_failed) return result;
    give_up_gpu("it found no answer that passed the check", limits);
  } catch (const ResourceError& error) {
    give_up_gpu(error.what(), limits);
  }
  session.reset();
  return solve_on(Backend::kCpu);
}

Result run_simplex(const Problem& problem, const std::optional<Basis>& start, Limits& limits,
                   std::unique_ptr<Session>& session, Finish finish) {
  return solve_where_it_suits(problem, limits, session, true, [&](const Problem& placed, Backend backend) {
    try {
      if (!session) session = std::make_unique<Session>(placed, limits, backend, start);
      return session->solve(limits, finish);
    } catch (const std::bad_alloc&) {
      throw OutOfMemory(fmt::format("out of memory for the {} x {} tableau", problem.rows(), problem.columns()));
    }
  });
}

std::unique_ptr<Session> session_at(const Problem& problem, const Basis& basis, Limits& limits) {
  std::unique_ptr<Session> session;
  solve_where_it_suits(problem, limits, session, true, [&](const Problem& placed, Backend backend) {
    session = std::make_unique<Session>(placed, limits, backend, basis);
    session->install(limits);
    Result installed;
    installed.status = Status::kOptimal;
    return installed;
  });
  return session;
}

}  // namespace denselp
