#pragma once

#include <memory>

#include "core/monitor.hpp"

namespace denselp {

/// A problem on one engine, from the first solve to the last. Nothing leaves it as an answer unless it is checked.
class Session {
 public:
  /// `backend` is kCpu or kCuda. `start`, if given, must outlive the first solve.
  Session(const ModelView& model, const Options& options, Backend backend, const Basis* start = nullptr,
          const cpu::Kernels& simd = cpu::kernels());

  /// Solves from the basis that the tableau has.
  Result solve(const Options& options, const Stopwatch& clock);

  /// A nonbasic variable has moved or joined, so the next solve must recompute the values and reduced costs.
  void mark_stale() { stale_ = true; }

  Backend backend() const { return backend_; }
  ScaledProblem& problem() { return problem_; }
  /// Exists from the first solve on.
  Engine& engine() { return *engine_; }

 private:
  void start_engine(const Options& options);
  void try_precisely(Result& result, const Options& options);
  bool certify(Result& result, double tolerance);
  bool certify_ray(Result& result, std::vector<double> scaled_ray, int first_variable, double tolerance);
  std::vector<double> scaled_direction();

  ScaledProblem problem_;
  Backend backend_;
  const Basis* start_;
  bool stale_ = false;
  std::unique_ptr<Engine> engine_;
  std::unique_ptr<Simplex> simplex_;
  std::optional<Monitor> monitor_;
};

/// Whether the caller needs the session afterwards. Sifting can find an answer without one.
enum class Keep { kNothing, kTableau };

/// Solves in `session`, which it makes if there is none. Under Backend::kAuto, a GPU that fails or finds no checked
/// answer gives way to the CPU, with a warning.
Result solve_in(std::unique_ptr<Session>& session, const ModelView& model, const Options& options,
                const Basis* start = nullptr, Keep keep = Keep::kTableau);

}  // namespace denselp
