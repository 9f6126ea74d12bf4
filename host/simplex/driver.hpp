#pragma once

#include <optional>

#include "engine.hpp"
#include "simplex/monitor.hpp"

namespace denselp {

/// The simplex method above the level of one iteration: phases, perturbation, drift checks and rebuilds. It sees
/// only the solve state, so on a GPU all of it stays on the device.
class Simplex {
 public:
  enum class Entry {
    kPlain,
    kPrepared,  ///< The host has just set up Phase I or II for the primal simplex.
    /// A given basis is likely to be nearly optimal. Dual Phase I would wander from it, so the costs are shifted
    /// instead.
    kInstalled,
    kRefined,  ///< The values were refined a few pivots ago, so an optimum comes back unrefined.
    kRewound,  ///< Both at once.
  };

  /// It has the limits, and hears of the progress. Without one, nothing stops a rebuild.
  Monitor* monitor = nullptr;

  Simplex(Engine& engine, Tableau& tableau) : engine_(engine), state_(tableau.state()), view_(tableau.view()) {
    engine.should_stop = [this] { return monitor != nullptr && monitor->context().should_stop(); };
  }
  Simplex(const Simplex&) = delete;
  Simplex& operator=(const Simplex&) = delete;
  ~Simplex() { engine_.should_stop = nullptr; }

  /// Iterates to a terminal state, which is still to be checked against the original data.
  /// - kInfeasible: the reduced costs are the Farkas multipliers.
  /// - kUnbounded: the state's pivot column is the ray.
  Status run(Method method, std::int64_t iteration_limit, Entry entry);

  /// Makes the variables marked in `weight` enter or leave the basis, starting from the slack basis.
  std::optional<Status> install_basis();
  /// Recomputes the tableau from the original data, for the current basis.
  std::optional<Status> rebuild();
  /// Goes back to the model's bounds and costs, and recomputes what that changes.
  void restore(bool recompute_all = false);
  /// Recomputes the basic values, or the reduced costs, from the tableau.
  void recompute(rules::Axis axis);
  /// Corrects the values and reduced costs against the original data. Returns the drift that it found.
  double refine();

  rules::Tally update(rules::VariableUpdate update);

  static bool is_refined(Entry entry) { return entry == Entry::kRefined || entry == Entry::kRewound; }
  /// Forgets the solves so far, after the tableau has gone back to an earlier one.
  void rewind() { rebuilt_at_ = state_.iterations; }

 private:
  /// How a phase, or a run of either method, has ended.
  struct Outcome {
    enum Kind {
      kFinished,  ///< It found nothing more to do, perhaps only for its perturbed or shifted model.
      kRepaired,  ///< A singular basis was repaired, which has moved the point.
      kInfeasible,
      kUnbounded,
      kStopped,  ///< For the reason in `stop`.
    };
    Kind kind;
    Status stop = Status::kNumericalTrouble;
  };

  Outcome primal(bool prepared);
  Outcome dual(bool shifts_costs);
  Outcome iterate(rules::Mode mode);
  std::optional<Status> refine_or_rebuild();
  void restore_costs();
  std::optional<Status> poll();
  bool has_blown_up();
  void show_step(bool starting);

  Engine& engine_;
  rules::SolveState& state_;
  const rules::TableauView& view_;
  std::int64_t iteration_limit_ = 0;
  std::int64_t give_up_at_ = 0;
  std::int64_t rebuilt_at_ = 0;
  std::int64_t drift_interval_ = 0;
  std::int64_t next_drift_check_ = 0;
  bool auxiliary_ = false;  ///< Whether dual Phase I is running.
};

/// The method that suits a start with this survey. It `is_warm` if its basis comes from an earlier solve.
Method choose_method(const rules::Tally& start, bool is_warm);

}  // namespace denselp
