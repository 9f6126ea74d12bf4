#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <vector>

#include "denselp/model.hpp"
#include "denselp/result.hpp"

namespace denselp {
/// @addtogroup options
/// @{

/// Which simplex method runs.
enum class Method {
  kAuto,    ///< The primal simplex runs from a feasible basis, and otherwise mostly the dual.
  kPrimal,  ///< The two-phase primal simplex runs, with artificial variables.
  kDual,    ///< The dual simplex runs.
};

/// How the entering variable is chosen, or the leaving one in the dual simplex.
enum class Pricing {
  kDantzig,       ///< The largest reduced cost wins.
  kBland,         ///< The lowest index wins, which is slow but cannot cycle.
  kDevex,         ///< Harris's Devex weights approximate the lengths of the edges.
  kSteepestEdge,  ///< The lengths of the edges are estimated with a CountSketch.
};

/// Whether the model is reduced, or replaced by its dual, before the simplex runs.
enum class Presolve {
  kAuto,  ///< The presolved model is taken if it is clearly smaller.
  kOn,    ///< The presolved model is taken whenever it differs.
  kOff,   ///< The model is solved as it is given.
};

/// Where the simplex starts if no basis is given.
enum class Start {
  kAuto,        ///< One of the others is chosen by the model's size and shape.
  kSlack,       ///< It starts from the basis of all the logical variables.
  kFirstOrder,  ///< A few hundred steps of PDHG guess the basis.
  kSifting,     ///< It solves on a changing working set of the longer side's rows or columns.
};

/// What Options::on_progress is told of a running solve.
struct Progress {
  int phase = 1;                ///< 1 while a feasible basis is sought, and then 2.
  bool dual = false;            ///< Whether the dual simplex is running.
  std::int64_t iterations = 0;  ///< The simplex iterations so far.
  /// The objective at the current point. In branch and cut it is that of the best solution, or NaN until there is one.
  double objective = 0;
  double infeasibility = 0;            ///< The sum of the bound violations.
  double seconds = 0;                  ///< The time since the solve began.
  std::int64_t first_order_steps = 0;  ///< The steps of a first-order start, which reports phase 1.
  std::int64_t nodes = 0;              ///< The nodes that branch and cut has solved.
  double bound = 0;                    ///< Branch and cut's bound on the optimum.
};

/// The engine's state before one iteration, or at the end of a phase. Variable j is column j of the model, and
/// variable columns() + i is the activity of row i. The basic variables equal `tableau` times the nonbasic ones.
struct TraceStep {
  Progress progress;                  ///< The phase, the iteration and the objective.
  std::vector<int> basic;             ///< The variable of each row of the tableau.
  std::vector<int> nonbasic;          ///< The variable of each column of the tableau.
  std::vector<double> values;         ///< The value of each variable.
  std::vector<double> costs;          ///< The cost of each variable in what this phase minimises.
  std::vector<double> reduced_costs;  ///< One for each column of the tableau.
  /// The entries, row after row. It is empty if there are more than kLargestTracedTableau.
  std::vector<double> tableau;
  int pivot_row = -1;      ///< The leaving row, or -1 for a bound flip and at the end of a phase.
  int pivot_column = -1;   ///< The entering column, or -1 at the end of a phase.
  bool auxiliary = false;  ///< Whether the values belong to the boxed problem of dual Phase I.
};

/// The most entries of a tableau that a TraceStep holds.
inline constexpr int kLargestTracedTableau = 2500;

/// The settings of a solve. The manual's table of options has them beside those of the other interfaces.
struct Options {
  Backend backend = Backend::kAuto;          ///< Whether the CPU or a GPU solves.
  Method method = Method::kAuto;             ///< Which simplex method runs.
  Pricing pricing = Pricing::kSteepestEdge;  ///< The pricing rule.
  int threads = 0;                           ///< The most CPU threads to use, where 0 allows every core.
  int device = 0;                            ///< The number of the GPU for a single problem.
  /// Backend::kAuto takes a GPU from this many matrix entries, and for a batch from 50 times as many in all. If it is
  /// negative, the GPU is taken where it is expected to save time.
  double smallest_gpu_job = -1;
  double tolerance = 1e-7;        ///< The largest relative error that the check accepts.
  double time_limit = kInfinity;  ///< The seconds after which the solve stops.
  /// The simplex iterations after which the solve stops.
  std::int64_t iteration_limit = std::numeric_limits<std::int64_t>::max();
  bool scale = true;  ///< Whether rows and columns are scaled by powers of two.

  /// It is polled on the calling thread every few milliseconds, and ends the solve as Status::kInterrupted by returning
  /// true.
  std::function<bool()> interrupted;
  /// It is called on the calling thread while the solve runs.
  std::function<void(const Progress&)> on_progress;
  /// The seconds between calls of `on_progress`. 0 reports every iteration, which is slower.
  double progress_interval = 0.1;
  /// It is called for every iteration, which turns scaling off and slows the solve.
  std::function<void(const TraceStep&)> on_step;

  /// Whether the status and the optimum are proved in rational arithmetic, which fills Result::exact.
  bool exact = false;
  /// Whether that proof reads each number as the shortest decimal that rounds to it, so that 0.1 is 1/10.
  bool decimal_data = false;
  /// Whether to presolve. Presolve::kAuto means off with a given basis, a trace, reports of every iteration or
  /// Method::kPrimal.
  Presolve presolve = Presolve::kAuto;
  /// Where the simplex starts. Start::kAuto means the slack basis in those same cases, unless a basis is given.
  Start start = Start::kAuto;

  /// An integer solution is optimal once the bound is within this share of its objective.
  double gap = 1e-6;
  /// The nodes after which the search of an integer program stops.
  std::int64_t node_limit = std::numeric_limits<std::int64_t>::max();
  /// The bytes for the open nodes. Beyond them the search goes depth first, which opens hardly any more.
  double node_memory = 1e9;
  /// How the CPU engine keeps the tableau. A GPU has only TableauForm::kStored.
  TableauForm tableau = TableauForm::kAuto;
};

/// @}
}  // namespace denselp
