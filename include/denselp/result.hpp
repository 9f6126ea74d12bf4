#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "denselp/version.h"

namespace denselp {
/// @addtogroup results
/// @{

/// How a solve ended. The first three are answers, each checked against the original data. The numbers are stable.
enum class Status : std::int8_t {
  kOptimal = 0,           ///< `values` is an optimum.
  kInfeasible = 1,        ///< `ray` holds a Farkas multiplier for each row, unless only the integers are at fault.
  kUnbounded = 2,         ///< `values` is feasible, and `ray` is a direction that improves it without end.
  kIterationLimit = 3,    ///< Options::iteration_limit was reached.
  kTimeLimit = 4,         ///< Options::time_limit was reached.
  kInterrupted = 5,       ///< Options::interrupted returned true.
  kNumericalTrouble = 6,  ///< No answer passed the check.
  kInvalidInput = 7,      ///< This problem of a batch holds a NaN or an infinite coefficient.
  kNodeLimit = 8,         ///< Options::node_limit was reached.
};

/// The status of a column or a row in a basis.
enum class BasisStatus : std::int8_t {
  kBasic = 0,    ///< It is basic.
  kAtLower = 1,  ///< It is nonbasic at its lower bound.
  kAtUpper = 2,  ///< It is nonbasic at its upper bound.
  kFree = 3,     ///< It is nonbasic, and on neither bound.
};

/// Where a problem is solved.
enum class Backend {
  kAuto,  ///< A GPU is taken if there is one and it is expected to save time.
  kCpu,   ///< The CPU engine solves it.
  kCuda,  ///< A GPU solves it, and the call throws a ResourceError if none is usable.
};

/// How the CPU engine keeps the tableau.
enum class TableauForm {
  kAuto,      ///< A large sparse model starts factored, and changes to stored if the factors fill in.
  kStored,    ///< All of its entries are in memory.
  kFactored,  ///< Its rows and columns are computed from the matrix and an LU factorisation of the basis.
};

/// A basis, as a status for each variable. As many of them are basic as there are rows.
struct Basis {
  std::vector<BasisStatus> columns;  ///< The status of each column.
  std::vector<BasisStatus> rows;     ///< The status of each row's activity.

  /// Compares all the statuses.
  bool operator==(const Basis&) const = default;
};

/// The largest relative errors of an answer in the original data, as the check measures them.
struct Residuals {
  double primal = 0;  ///< The violation of a bound of a row or a column.
  double dual = 0;    ///< A dual or a reduced cost that has the wrong sign for its variable's position.
  double gap = 0;     ///< The difference between the primal and the dual objective.
};

/// What an answer rests on. A suspect is one that passes the check, but may be far from the true answer because the
/// model is ill-conditioned.
enum class Confirmation : std::int8_t {
  kChecked = 0,   ///< It passed the check in double precision, and gave no cause for doubt.
  kExact = 1,     ///< It was confirmed or corrected in rational arithmetic.
  kExtended = 2,  ///< It was confirmed or corrected in quadruple precision.
  kSuspect = 3,   ///< It passed the check, but is in doubt and could not be confirmed. It comes with a warning.
};

/// An answer in fractions, each written as "-7/2" or "3". Only Options::exact fills it.
struct ExactAnswer {
  std::string objective;            ///< The optimum, if the status is optimal.
  std::vector<std::string> values;  ///< The value of each column.
  std::vector<std::string> duals;   ///< The dual of each row.
  std::vector<std::string> ray;     ///< The ray of an infeasible or unbounded model.
};

/// The model that was left for the simplex after presolve.
struct SolvedSize {
  int rows = 0;                                ///< Its number of rows.
  int columns = 0;                             ///< Its number of columns.
  bool dualised = false;                       ///< Whether it is the dual of the given model.
  TableauForm tableau = TableauForm::kStored;  ///< The form that the simplex ended in.
};

/// What branch and cut has found. With a solution, the duals and the basis are those of the linear program in which the
/// integer columns are fixed at their values.
struct Search {
  bool has_solution = false;  ///< Whether `values` is a checked integer solution. It may be, even after a limit.
  double bound = 0;           ///< No solution has a better objective.
  double gap = 0;             ///< It is |objective - bound| / |objective|, or infinity without a solution.
  std::int64_t nodes = 0;     ///< The nodes that were solved.
};

/// The time that one stage of a solve took, without that of the stages inside it.
struct StageTime {
  std::string_view name;  ///< The stage, such as "presolve", "simplex" or "check".
  double seconds = 0;     ///< Its wall-clock time.
};

/// One decision about how to solve a model, or the abandoning of a shortcut. The texts are static.
struct RouteStep {
  std::string_view topic;   ///< What was decided, such as "presolve".
  std::string_view choice;  ///< The decision, such as "off".
  std::string_view reason;  ///< Why it was taken.
};

/// What a solve found. Unless the status is an answer, the vectors only say where the solve stopped.
struct Result {
  Status status = Status::kNumericalTrouble;  ///< How the solve ended.
  double objective = 0;                       ///< The objective at `values`, whatever the status.
  std::vector<double> values;                 ///< The value of each column.
  /// For each column, its cost less the product of its entries with the duals.
  std::vector<double> reduced_costs;
  std::vector<double> activities;  ///< The value of each row.
  std::vector<double> duals;       ///< The change in the objective for a unit increase of the row's active bound.
  /// A Farkas multiplier for each row of an infeasible model, or an improving direction with an entry for each column
  /// of an unbounded one. Otherwise it is empty.
  std::vector<double> ray;
  Basis basis;                        ///< The last basis, from which another solve can start.
  Residuals residuals;                ///< The errors that the check measured.
  Backend backend = Backend::kCpu;    ///< The engine that ran.
  std::int64_t iterations = 0;        ///< The pivots and bound flips of the simplex.
  double seconds = 0;                 ///< The wall-clock time from the model in memory to the checked answer.
  double transfer_seconds = 0;        ///< The part of `seconds` spent on copies to and from a GPU.
  std::vector<std::string> warnings;  ///< What the user should know of this solve.
  Confirmation confirmation = Confirmation::kChecked;  ///< What the answer rests on.
  ExactAnswer exact = {};                              ///< The answer in fractions, if Options::exact has proved it.
  SolvedSize solved = {};                              ///< The model that the simplex worked on.
  std::int64_t first_order_steps = 0;                  ///< The steps of a first-order start.
  std::optional<Search> search = {};   ///< The outcome of branch and cut, if the model has integer columns.
  std::vector<StageTime> stages = {};  ///< The stages that ran. A problem of a batch has none.
  std::vector<RouteStep> route = {};   ///< How the model was solved, and why.
};

/// Returns whether the status is optimal, infeasible or unbounded.
constexpr bool is_answer(Status status) { return status <= Status::kUnbounded; }

/// Returns the status as the command line prints it, such as "time_limit".
DENSELP_API std::string_view to_string(Status status);
/// Returns "basic", "lower", "upper" or "free".
DENSELP_API std::string_view to_string(BasisStatus status);
/// Returns "auto", "cpu" or "cuda".
DENSELP_API std::string_view to_string(Backend backend);
/// Returns "auto", "stored" or "factored".
DENSELP_API std::string_view to_string(TableauForm form);
/// Returns "checked", "exact", "extended" or "suspect".
DENSELP_API std::string_view to_string(Confirmation confirmation);

/// @}
}  // namespace denselp
