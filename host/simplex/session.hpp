#pragma once

#include <memory>

#include "simplex/driver.hpp"
#include "verify/confirm.hpp"

namespace denselp {

/// A problem's tableau on one engine, from the first solve to the last. Nothing leaves it as an answer unless it has
/// passed the check.
class Session {
 public:
  /// `backend` is that of the problem's matrix, or kCuda for a tableau that the host builds and uploads. For
  /// `form`, see cpu::make_engine().
  Session(const Problem& problem, const Limits& limits, Backend backend, std::optional<Basis> start = {},
          TableauForm form = TableauForm::kStored);

  /// Solves from the basis that the tableau has, and spends its iterations from `limits`.
  Result solve(Context& context, Finish finish = Finish::kOrdinary);
  /// In place of the first solve: installs the starting basis, and takes no iteration. A limit cuts that short.
  void install(Context& context);

  /// A nonbasic variable has moved or joined, so the next solve must recompute the values and reduced costs.
  void mark_stale() { stale_ = true; }

  /// Takes the costs and the bounds of another model that has the same matrix.
  void load_vectors(const ModelView& model);

  /// After install(): remembers the tableau, for many solves that differ in their costs and bounds.
  void mark();
  /// Goes back to that tableau, and takes the costs and bounds that the model's arrays hold now.
  void rewind();

  Backend backend() const { return backend_; }
  ScaledProblem& problem() { return problem_; }
  /// Exists from the first solve on.
  Engine& engine() { return *engine_; }
  /// How the starting basis was repaired, if it was.
  const std::optional<std::string>& repair() const { return repair_; }

 private:
  /// How the next run of the driver begins. If there is a `stop`, it does not begin.
  struct Opening {
    Method method = Method::kAuto;
    Simplex::Entry entry = Simplex::Entry::kPlain;
    std::optional<Status> stop = {};
  };

  Opening start_engine(const Options& options, Monitor* monitor);
  Opening resume(const Options& options, Monitor& monitor);
  bool run_and_check(const Opening& opening, std::int64_t iteration_limit, Result& result);

  ScaledProblem problem_;
  Backend backend_;
  TableauForm form_;
  std::optional<Basis> start_;
  std::optional<std::string> repair_;
  bool stale_ = false;
  bool rewound_ = false;
  std::unique_ptr<Engine> engine_;
  std::unique_ptr<Simplex> simplex_;
};

}  // namespace denselp
