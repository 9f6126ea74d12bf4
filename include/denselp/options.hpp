#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <vector>

#include "denselp/model.hpp"
#include "denselp/result.hpp"

namespace denselp {

enum class Method { kAuto, kPrimal, kDual };

enum class Pricing { kDantzig, kBland, kDevex, kSteepestEdge };

/// kAuto takes the presolved model only where that is clearly smaller; kOn takes it whenever it differs.
enum class Presolve { kAuto, kOn, kOff };

/// Where the simplex starts if no basis is given. kFirstOrder guesses the basis with a few hundred steps of PDHG.
/// kSifting solves on a changing working set of the longer side's rows or columns.
enum class Start { kAuto, kSlack, kFirstOrder, kSifting };

struct Progress {
  int phase = 1;
  bool dual = false;  ///< Whether the dual simplex is running.
  std::int64_t iterations = 0;
  double objective = 0;
  double infeasibility = 0;  ///< The sum of the bound violations.
  double seconds = 0;
  std::int64_t first_order_steps = 0;  ///< Those taken so far. A first-order start reports phase 1.
  // Branch and cut reports these, and its best solution's objective, which is NaN until it has one.
  std::int64_t nodes = 0;
  double bound = 0;
};

/// The engine's state before one iteration, or at the end of a phase. Variable j is column j of the model, and
/// variable columns() + i is the activity of row i. The basic variables equal `tableau` times the nonbasic ones.
struct TraceStep {
  Progress progress;
  std::vector<int> basic;
  std::vector<int> nonbasic;
  std::vector<double> values;         ///< By variable.
  std::vector<double> costs;          ///< By variable: what this phase minimises.
  std::vector<double> reduced_costs;  ///< By nonbasic position.
  std::vector<double> tableau;        ///< Row after row; empty when it exceeds kLargestTracedTableau entries.
  int pivot_row = -1;                 ///< -1 for a bound flip, and at the end of a phase.
  int pivot_column = -1;              ///< -1 at the end of a phase.
  bool auxiliary = false;             ///< Dual Phase I: the values belong to the auxiliary boxed problem.
};

inline constexpr int kLargestTracedTableau = 2500;

struct Options {
  Backend backend = Backend::kAuto;
  Method method = Method::kAuto;
  Pricing pricing = Pricing::kSteepestEdge;
  int threads = 0;  ///< 0 allows every core.
  int device = 0;   ///< The GPU for a single problem.
  /// Backend::kAuto takes a GPU from this many matrix entries, and for a batch from 50 times as many in all. If it is
  /// negative, there is no fixed size: the GPU is taken where it is expected to save time (docs/design.md).
  double smallest_gpu_job = -1;
  double tolerance = 1e-7;
  double time_limit = kInfinity;  ///< Seconds.
  std::int64_t iteration_limit = std::numeric_limits<std::int64_t>::max();
  bool scale = true;

  /// Polled on the calling thread every few milliseconds. True ends the solve as Status::kInterrupted.
  std::function<bool()> interrupted;
  std::function<void(const Progress&)> on_progress;
  /// Seconds between calls of `on_progress`. 0 reports every iteration, which is slower.
  double progress_interval = 0.1;
  /// Called for every iteration. It turns scaling off and slows the solve.
  std::function<void(const TraceStep&)> on_step;

  /// Proves the status and the optimum in rational arithmetic, and fills Result::exact. See docs/answers.md for the
  /// limit.
  bool exact = false;
  /// For that proof: each number is the shortest decimal that rounds to it, as in a text file, so that 0.1 is 1/10.
  bool decimal_data = false;
  /// A given basis, a trace, reports of every iteration and Method::kPrimal turn kAuto off, in both of these.
  Presolve presolve = Presolve::kAuto;
  Start start = Start::kAuto;

  /// An integer solution is optimal once the bound is within this share of its objective.
  double gap = 1e-6;
  std::int64_t node_limit = std::numeric_limits<std::int64_t>::max();
  /// Bytes for the open nodes. Beyond them the search goes depth first, which opens next to no more.
  double node_memory = 1e9;
  /// kAuto chooses by the estimated cost of a pivot, and goes over to kStored if the factors fill in. A GPU has only
  /// kStored.
  TableauForm tableau = TableauForm::kAuto;
};

}  // namespace denselp
